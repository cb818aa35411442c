"""A file of finished runs, each under a digest of everything that went into it."""

import hashlib
import io
import json
import os
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from srgame._numeric.numbers import Numbers
from srgame.errors import InputError
from srgame.model.names import Names
from srgame.model.risks.function import Function

_HEADER = b'"srgame journal 1"\n'


class Journal:
    """One line of JSON for each run. Lines are only ever added, so a crash tears at most one."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.results: dict[str, Any] = {}
        with self._open() as file:
            file.seek(0)
            start = line = file.read(len(_HEADER))
            if not _HEADER.startswith(start):
                raise InputError(f"{path}: this is not a journal of srgame's; choose another name")
            for line in file:
                with suppress(ValueError, TypeError, RecursionError):
                    key, self.results[key] = json.loads(line)
            file.write(_HEADER[len(start) :] or b"\n" * (not line.endswith(b"\n")))

    def record(self, key: str, result: Any) -> None:
        with self._open() as file:
            file.write(json.dumps([key, result]).encode() + b"\n")

    @contextmanager
    def _open(self) -> Iterator[io.BufferedRandom]:
        try:
            with self.path.open("a+b") as file:
                yield file
        except OSError as error:
            raise InputError(f"{self.path}: cannot write: {error.strerror or error}") from None


def digest(inputs: object) -> str | None:
    """A key for a run, or None if it rests on a user's function, which may have been edited.

    Unlike a game's fingerprint, this changes with the last digit of any number in the model.
    """
    from srgame import __version__

    content = io.BytesIO()
    pickler = _Contents(content, protocol=5)
    pickler.fast = True  # With no memo, the bytes do not depend on which objects are shared.
    pickler.dump((__version__, inputs))
    return None if pickler.is_opaque else hashlib.sha256(content.getbuffer()).hexdigest()


class _Contents(pickle.Pickler):
    """Writes what a model says, and nothing that it has cached."""

    is_opaque = False

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if isinstance(value, Function):
            self.is_opaque = True
            return tuple, ()
        if isinstance(value, Names):
            return list, (list(value),)
        if isinstance(value, Numbers):
            return list, ([value.floats, [] if value.written is None else [*value.written]],)
        if kind.__module__.startswith("srgame.") and not isinstance(value, tuple):
            given = {
                name: part
                for name, part in vars(value).items()
                if name[0] != "_" and not isinstance(getattr(kind, name, None), cached_property)
            }
            return list, ([kind.__name__, given],)
        return NotImplemented
