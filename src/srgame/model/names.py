"""The names of a game's locations. Everything inside srgame works on their positions."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from srgame._numeric.frozen import SetOnce, cached_property
from srgame.errors import InputError, quoted, suggestion


class Names(SetOnce, Sequence[str]):
    """Distinct names as text, made from their source only when somebody looks."""

    def __init__(self, source: Any) -> None:
        """`source` is anything with a length and an index: a list, a range, a table column."""
        self._source = source

    def __len__(self) -> int:
        return len(self._source)

    @overload
    def __getitem__(self, position: int) -> str: ...
    @overload
    def __getitem__(self, position: slice) -> list[str]: ...
    def __getitem__(self, position: int | slice) -> str | list[str]:
        if isinstance(position, slice):
            return self.pick(range(len(self))[position])
        return str(self._source[int(position)])

    def __iter__(self) -> Iterator[str]:
        return iter(self.array)

    def __contains__(self, name: object) -> bool:
        return str(name) in self._positions

    def __repr__(self) -> str:
        return f"Names({list(self)!r})" if len(self) <= 20 else f"<{len(self):,} names>"

    def pick(self, positions: Iterable[int]) -> list[str]:
        return [self[position] for position in positions]

    def position(self, name: object) -> int:
        """Where `name` stands. An unknown name is an input error that suggests a known one."""
        try:
            return self._positions[str(name)]
        except KeyError:
            raise InputError(f"unknown location {quoted(name)}{suggestion(name, self)}") from None

    @cached_property
    def array(self) -> NDArray[np.object_]:
        """All the names, for picking many at once."""
        source = self._source.to_list() if hasattr(self._source, "to_list") else self._source
        return np.fromiter(map(str, source), object, len(self))

    @cached_property
    def encoded(self) -> tuple[bytes, ...]:
        """All the names in UTF-8, in which a table's column of text has them already."""
        if str(getattr(self._source, "dtype", None)) == "String":
            return tuple(self._source.cast(bytes).to_list())
        return tuple(name.encode("utf-8", "surrogatepass") for name in self)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self)}
