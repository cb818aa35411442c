"""What a planner's report opens with, for a game and an allocation alike: one plan."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from srgame.errors import count_text
from srgame.io.read.gazetteer import position_text
from srgame.io.write.assignments import Assignment, Draw, Piece
from srgame.io.write.columns import place_names
from srgame.io.write.positions import mgrs_text
from srgame.io.write.times import span_text
from srgame.report.assumptions import CAVEAT
from srgame.report.bases import base_letters
from srgame.report.prospects import Prospects

if TYPE_CHECKING:
    from srgame.report.maps.overview import Overview

_TEAMS = 200
"""The most teams that get a line."""

_IN_ORDER, _LONGEST = 12, 4
"""A line names up to this many places in order, or else this many of those that take longest."""


class Stay(NamedTuple):
    """Locations of one name that a team searches."""

    name: str
    size: int
    hours: float


class TeamLine(NamedTuple):
    assignment: Assignment
    stays: list[Stay]
    more: int
    """The locations besides those."""
    extent: str
    ends: str
    """Such as "A to C", where teams do not all have one base."""
    travel: float
    """In hours."""
    poa: float


@dataclass(frozen=True, eq=False)
class Opening:
    draw: Draw
    prospects: Prospects | None
    has_rings: bool = True
    """Whether the rings are circles, and not distances down a network."""

    caveat = CAVEAT
    span_text = staticmethod(span_text)

    @cached_property
    def maps(self) -> "Overview | None":
        if self.draw.attributes.shapes is None:
            return None
        from srgame.report.maps.overview import Overview

        return Overview(self.draw, self.prospects, self.has_rings)

    def briefing(self) -> list[tuple[str, str]]:
        """Labels and texts: the planner's own, and then the place last seen."""
        incident = self.draw.attributes.incident
        rows = [
            (key[:1].upper() + key[1:].replace("_", " "), text)
            for key, text in incident.briefing.items()
            if key != "incident"  # That is the heading.
        ]
        if (seen := incident.last_seen) is not None:
            rows.append(("Last seen at", f"{mgrs_text(seen)} ({position_text(seen)})"))
        if incident.rings_km:
            rings = ", ".join(f"{km:g}" for km in incident.rings_km)
            along = "" if self.has_rings else " down the network"
            rows.append(("Rings", f"{rings} km{along}, for 25, 50, 75 and 95%"))
        return rows

    def bases(self) -> list[tuple[str, str]]:
        """The letter of each start and finish, with its name and where it is."""
        where = {
            name: f" ({mgrs_text(point)})"
            for each in self.draw.assignments
            if each.ends and each.terminals
            for name, point in zip(each.ends, each.terminals, strict=True)
        }
        return [(letter, name + where.get(name, "")) for name, letter in self._letters.items()]

    @cached_property
    def _letters(self) -> dict[str, str]:
        return base_letters(self.draw)

    def position(self, location: int) -> str:
        """The grid reference of its middle, if it has one."""
        shapes = self.draw.attributes.shapes
        if shapes is None or shapes.crs is None or self.draw.places.kind[location] < 0:
            return ""
        return mgrs_text(self.draw.places.from_flat(self.draw.places.middles[[location]])[0])

    def teams(self) -> list[TeamLine]:
        return [self._line(each) for each in self.draw.assignments[:_TEAMS]]

    def _line(self, assignment: Assignment) -> TeamLine:
        searches, hours = assignment.searches, assignment.hours
        locations = sorted({x.location for x in searches if x.location is not None})
        on_map = self.draw.attributes.shapes is not None
        km = float(self.draw.places.kilometres[locations].sum()) if on_map else 0
        stays = self._stays(searches, km > 0)
        travel = (hours or 0) - assignment.searching if assignment.ends else 0
        return TeamLine(
            assignment,
            stays,
            len(searches) - sum(stay.size for stay in stays),
            f"{km:,.1f} km" if km >= 0.05 else count_text(len(locations), self.draw.noun),
            " to ".join(self._letters[x] for x in assignment.ends or () if self._letters),
            round(travel, 9),
            float(self.prospects.poa[locations].sum()) if self.prospects else 0,
        )

    def _stays(self, searches: Sequence[Piece], are_lines: bool) -> list[Stay]:
        """In order, if there are few. Otherwise the longest, by name where there are names."""
        draw, where = self.draw, [piece.location or 0 for piece in searches]
        own = dict(zip(where, place_names(draw.locations, draw.attributes, where), strict=True))

        def name(piece: Piece) -> str:
            return own[piece.location or 0] or draw.locations[piece.location or 0]

        def stay(text: str, pieces: Iterable[Piece]) -> Stay:
            hours = [piece.hours or 0 for piece in pieces]
            return Stay(text, len(hours), sum(hours))

        stays = [stay(*run) for run in groupby(searches, name)]
        named = [piece for piece in searches if own[piece.location or 0]] or searches
        # Among named lines, the others have mere codes.
        if len(stays) <= _IN_ORDER and not (are_lines and len(named) < len(searches)):
            return stays
        totals = (stay(*run) for run in groupby(sorted(named, key=name), name))
        return sorted(totals, key=lambda each: (-each.hours, -each.size))[:_LONGEST]
