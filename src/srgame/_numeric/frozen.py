"""Keeping games and solutions as they were made: read-only arrays, and attributes set once."""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

_FEW = 8
"""A longer tuple holds plans, names or numbers, and no arrays."""


def freeze(owner: object) -> None:
    """Put read-only views in place of the arrays that `owner`'s public attributes lead to."""
    own = vars(owner)
    own.update({name: frozen(part) for name, part in own.copy().items() if name[0] != "_"})


def frozen(value: Any) -> Any:
    """`value` with read-only views of its arrays. Nothing is copied but tuples and dicts."""
    if isinstance(value, np.ndarray) and value.flags.writeable:
        value = value.view()
        value.flags.writeable = False
    elif isinstance(value, tuple) and len(value) <= _FEW:
        return tuple.__new__(type(value), map(frozen, value))
    elif type(value) is dict:
        return {key: frozen(part) for key, part in value.items()}
    elif type(value).__module__.startswith("srgame.") and hasattr(value, "__dict__"):
        freeze(value)
    return value


class SetOnce:
    """For a class that cannot be a frozen dataclass: its public attributes never change."""

    def __setattr__(self, name: str, value: object) -> None:
        if name[0] != "_" and (name in vars(self) or hasattr(type(self), name)):
            raise AttributeError(f"cannot change {name!r}: a game is immutable")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"cannot delete {name!r}: a game is immutable")


if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):  # noqa: N801
        """functools', but what it keeps is `frozen`.

        It also does without the lock that Python 3.11 shares among all instances, behind which
        a thread would wait for another's game, and a forked process for ever.
        """

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            return vars(instance).setdefault(self.attrname, frozen(self.func(instance)))
