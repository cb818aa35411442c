"""What a planner's report opens with, for a game and an allocation alike: one plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from srgame.errors import count_text
from srgame.io.write.assignments import Assignment, Draw, Piece
from srgame.io.write.positions import mgrs_text
from srgame.report.assumptions import CAVEAT
from srgame.report.clock import span_text
from srgame.report.prospects import Prospects

if TYPE_CHECKING:
    from srgame.report.maps.overview import Overview

_TEAMS, _RUNS = 200, 12
"""The most teams that get a line, and the most places that one names."""


class Run(NamedTuple):
    """Locations of one name that a team searches in a row."""

    name: str
    size: int
    time: str


class TeamLine(NamedTuple):
    assignment: Assignment
    runs: list[Run]
    more: int
    """The locations after those."""
    extent: str
    time: str
    travel: str
    poa: float


@dataclass(frozen=True, eq=False)
class Opening:
    draw: Draw
    prospects: Prospects | None
    has_rings: bool = True
    """Whether the rings are circles, and not distances down a network."""

    caveat = CAVEAT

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
            rows.append(("Last seen at", f"{mgrs_text(seen)} ({seen[1]:.5f}, {seen[0]:.5f})"))
        if incident.rings_km:
            rings = ", ".join(f"{km:g}" for km in incident.rings_km)
            along = "" if self.has_rings else " down the network"
            rows.append(("Rings", f"{rings} km{along}, for 25, 50, 75 and 95%"))
        return rows

    def teams(self) -> list[TeamLine]:
        return [self._line(each) for each in self.draw.assignments[:_TEAMS]]

    def _line(self, assignment: Assignment) -> TeamLine:
        searches, hours = assignment.searches, assignment.hours
        locations = sorted({x.location for x in searches if x.location is not None})
        runs = self._runs(searches)
        travel = (hours or 0) - assignment.searching if assignment.ends else 0
        return TeamLine(
            assignment,
            runs,
            len(searches) - sum(run.size for run in runs),
            self._extent(locations),
            span_text(hours) if hours else "",
            span_text(travel) if travel > 1e-9 else "",
            float(self.prospects.poa[locations].sum()) if self.prospects else 0,
        )

    def _runs(self, searches: Sequence[Piece]) -> list[Run]:
        def name(piece: Piece) -> str:
            location = piece.location or 0
            return self.draw.own_names[location] or self.draw.locations[location]

        runs = []
        for (text, together), _ in zip(groupby(searches, name), range(_RUNS), strict=False):
            hours = [piece.hours or 0 for piece in together]
            runs.append(Run(text, len(hours), span_text(sum(hours)) if sum(hours) else ""))
        return runs

    def _extent(self, locations: list[int]) -> str:
        """The length that a team searches, or else the count."""
        on_map = self.draw.attributes.shapes is not None
        km = self.draw.places.kilometres[locations].sum() if on_map else 0
        return f"{km:,.1f} km" if km >= 0.05 else count_text(len(locations), "location")
