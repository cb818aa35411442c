"""One draw as the teams carry it out, whether it came from a game or from an allocation.

Sheets, tracks and the maps of who goes where read this, and nothing else.
"""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from srgame._numeric.numbers import Array
from srgame.io.write.columns import own_names, titles
from srgame.model.attributes import Attributes
from srgame.model.names import Names

if TYPE_CHECKING:
    from srgame.io.write.maps.places import Places

# The first six are Okabe and Ito's, which every common kind of colour blindness tells apart.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c510a"),
    *("#b2182b", "#4d9221", "#c51b7d", "#01665e", "#253494", "#999933", "#f4777f", "#525252"),
    *("#9d7fe0", "#1fb5ad", "#7f0d3f", "#7fb800"),
)


class Piece(NamedTuple):
    """A team searches one location, passes one, or travels where there is none."""

    location: int | None
    step: int | None
    """Its place in the search, from 1, or None if the team only travels."""
    hours: float | None = None
    way: Array | None = None
    """Rows of longitude and latitude in the order walked, or the one point that stands for an area.

    It is None for what has no place on Earth.
    """
    is_backward: bool = False
    """Whether it goes from the end of a line to its start."""
    detection: float | None = None
    """The chance that this search finds someone who is there, if that was given."""
    home: float | None = None
    """With travel, the hours of the quickest way from its end to the team's finish."""
    farthest: float = 0
    """The most that `home` would be anywhere along it, where that may be between its ends."""
    destination: str = ""
    """With travel, the name of the place where it ends."""
    is_choice: bool = True
    """Whether the team may have had another way on where it begins, besides going back."""


@dataclass(frozen=True, eq=False)
class Assignment:
    """What one team or resource does in one round. All three numbers count from 1."""

    name: str
    team: int
    pieces: Sequence[Piece]
    hours: float | None = None
    """Its whole time, with any travel."""
    limit: float | None = None
    """The hours that it may take."""
    ends: tuple[str, str] | None = None
    """With travel, the names of its base and its finish. Every piece then has its hours."""
    lines: Sequence[Array] | None = None
    """Its `track`, where that is not just its pieces' ways in a row."""
    notes: Sequence[tuple[str, str]] = ()
    """Further lines for its sheet, each a label and a text, such as a resource's sweep width."""
    plan: int = 1
    round: int = 1

    @property
    def colour(self) -> str:
        return team_colour(self.team)

    @cached_property
    def searches(self) -> list[Piece]:
        return [piece for piece in self.pieces if piece.step]

    @property
    def searching(self) -> float:
        """Its hours without the travel."""
        return math.fsum(piece.hours or 0 for piece in self.searches)

    @property
    def terminals(self) -> tuple[Array, Array] | None:
        """Where its first piece begins and its last one ends, if both are on Earth."""
        ways = [piece.way for piece in (*self.pieces[:1], *self.pieces[-1:])]
        return (
            (ways[0][0], ways[1][-1])
            if ways and ways[0] is not None and ways[1] is not None
            else None
        )

    @cached_property
    def times(self) -> list[float]:
        """The hours from setting out to the start of each piece, and to the end of the last."""
        return list(accumulate((piece.hours or 0 for piece in self.pieces), initial=0.0))

    @cached_property
    def track(self) -> Sequence[Array]:
        """The lines to follow, in degrees. With travel there is one, from base to finish."""
        if self.lines is not None:
            return self.lines
        ways = [piece.way for piece in self.pieces if piece.way is not None]
        if not ways:
            return []
        line = end_to_end(ways)
        # A team may search where it stands, and a line needs two points.
        return [line if len(line) > 1 else line[[0, 0]]]


@dataclass(frozen=True, eq=False)
class Draw:
    locations: Names
    attributes: Attributes
    """With the map's `shapes` and the `incident`."""
    assignments: Sequence[Assignment]
    """One for each team in each round, even if it has nothing to search."""
    searched: Array | None = None
    """At each location, the chance that earlier searches would have found someone there."""
    is_routed: bool = True
    """Whether each piece leads on to the next. If not, teams find their own way between them."""
    links: Array | None = None
    """Rows of two locations that are joined, for a map of points, which does not show that."""
    noun: str = "location"
    """What teams call one of the locations."""
    origin: str = ""
    """How it came about, such as "drawn by lot"."""
    seed: int | None = None
    """What draws it again, if it was drawn by lot."""

    @property
    def source(self) -> str:
        """A sentence by which a sheet is matched with its report.

        The seed would not do for that: two solves may give two strategies, if time runs out.
        """
        searches = [[(x.location, x.hours) for x in each.searches] for each in self.assignments]
        code = hashlib.sha256(json.dumps(searches).encode()).hexdigest()[:6]
        return f"Plan {code}{self.origin and ', '}{self.origin}."

    @property
    def teams(self) -> int:
        return max((each.team for each in self.assignments), default=0)

    @property
    def busy(self) -> list[Assignment]:
        """The assignments that have something to search."""
        return [each for each in self.assignments if each.searches]

    @cached_property
    def own_names(self) -> list[str]:
        return own_names(self.locations, self.attributes)

    @cached_property
    def titles(self) -> list[str]:
        return titles(self.locations, self.attributes)

    @cached_property
    def places(self) -> "Places":
        """Only for a draw whose `attributes` have shapes."""
        from srgame.io.write.maps.places import Places

        assert self.attributes.shapes is not None
        return Places(self.attributes.shapes)


def team_colour(team: int) -> str:
    return _COLOURS[(team - 1) % len(_COLOURS)]


def end_to_end(ways: Sequence[Array]) -> Array:
    """The points of these ways in a row, none of them twice running."""
    line = np.concatenate(ways)
    return np.asarray(line[np.diff(line, axis=0, prepend=np.nan).any(axis=1)])
