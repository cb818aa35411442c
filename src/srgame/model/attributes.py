"""What a game's source says of its locations besides the game. Solvers never look at it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from srgame._numeric.numbers import Array
from srgame.model.incident import Incident


@dataclass(frozen=True, eq=False)
class Course:
    """Where a game's travel lies on the map, in rows of longitude and latitude."""

    places: Array
    legs: Sequence[Array] = ()
    """The points along each leg of a network, from its first place to its second."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """Where the locations of a map are. Arrays have an entry for each location."""

    geometry: Array
    """Shapely's shapes in two dimensions. A line runs the way that the game's edges do."""
    crs: str | None
    """What the coordinates mean, as pyproj reads it, or None if the map does not say."""
    feature: Array
    """The number of the feature that it comes from, which the pieces of a cut line share."""
    ways: Mapping[tuple[int, int], Any] = field(default_factory=dict)
    """Where locations are points: the line from one to another, if the source has it."""
    course: Course | None = None
    gaps: Array | None = None
    """The points at which a line stops just short of another."""
    apart: Array | None = None
    """A mask of the lines that are not joined to the largest part of their network."""


class Attributes(Mapping[str, Sequence[Any]]):
    """The locations' columns, each with a value or None for every location, in their order.

    They are read when somebody first looks, so a large table does not pay for them. The cells
    of a file are text, and those of a data frame or a networkx graph keep their types.

    Attributes:
        used: The headers that gave the names, the edges or the probabilities, and so say nothing
            that the game does not.
        incident: What the options said besides the game.
    """

    def __init__(
        self,
        read: Callable[[], Mapping[str, Sequence[Any]]] = dict,
        shapes: Callable[[], Shapes | None] | None = None,
        used: Iterable[str] = (),
        incident: Incident | None = None,
    ) -> None:
        self._read, self._shapes, self.used = read, shapes, frozenset(used)
        self.incident = incident or Incident()

    def using(self, headers: Iterable[str]) -> "Attributes":
        return Attributes(self._read, self._shapes, self.used.union(headers), self.incident)

    def shaped(self, shapes: Callable[[], Shapes | None]) -> "Attributes":
        """With these shapes, unless it has its own."""
        return Attributes(lambda: self, self._shapes or shapes, self.used, self.incident)

    def reshaped(self, shapes: Shapes) -> "Attributes":
        return Attributes(lambda: self, lambda: shapes, self.used, self.incident)

    def of(self, incident: Incident) -> "Attributes":
        return Attributes(lambda: self, lambda: self.shapes, self.used, incident)

    @cached_property
    def shapes(self) -> Shapes | None:
        return self._shapes() if self._shapes else None

    @cached_property
    def _columns(self) -> dict[str, tuple[Any, ...]]:
        return {header: tuple(values) for header, values in self._read().items()}

    def __getitem__(self, header: str) -> Sequence[Any]:
        return self._columns[header]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<Attributes: {', '.join(self) or 'none'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy holds the columns themselves, as a reader may not survive pickling."""
        shapes = self.shapes and partial(Shapes, *vars(self.shapes).values())
        return Attributes, (partial(dict, self._columns), shapes, self.used, self.incident)
