"""A team's route laid on the ground, with each line turned the way that the team goes along it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from srgame._numeric.numbers import Array
from srgame.io.write.assignments import end_to_end
from srgame.io.write.maps.places import AREA, LINE, POINT, Places
from srgame.io.write.routes import Routes, Stop
from srgame.model.game import Game
from srgame.model.routes import Stage, timed_route
from srgame.model.rules import Search

_TOUCHING = 1.0
"""Metres within which two ends count as one place."""


class Leg(NamedTuple):
    """The team goes once over one location."""

    location: int
    step: int | None
    """As in a `Stop`."""
    is_backward: bool = False
    """Whether it goes from the end of a line to its start."""


@dataclass(frozen=True, eq=False)
class Tracks:
    game: Game
    places: Places

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.game, self.places.distance)

    @property
    def are_timed(self) -> bool:
        """Whether the game has travel, and the map knows where that lies."""
        return self.game.travel is not None and self.places.shapes.course is not None

    def along(self, stage: Stage) -> Array | None:
        """The longitudes and latitudes along a stage of a timed route, if the map has them."""
        course, travel = self.places.shapes.course, self.game.ways.travel
        if course is None:
            x, is_on_earth = stage.location, self.places.shapes.crs is not None
            is_placed = is_on_earth and x is not None and self.places.kind[x] >= 0
            return self.way(Leg(x or 0, stage.step, stage.backwards)) if is_placed else None
        if stage.leg is not None:
            points = course.legs[stage.leg]
        elif stage.location is not None and len(travel.lines):
            points = self.places.way(stage.location)
        else:
            ends = stage.origin, stage.destination
            points = course.places[[*map(travel.places.position, ends)]]
        return np.asarray(points[::-1] if stage.backwards else points)

    def legs(self, search: Search) -> list[Leg]:
        """The route of a search, as far as it lies on locations."""
        if self.are_timed:
            route = timed_route(self.game, search)
            return [Leg(x.location, x.step, x.backwards) for x in route if x.location is not None]
        stops = self.routes.of(search)
        ends = [self._ends(stop.location) for stop in stops]
        legs: list[Leg] = []
        at: list[Array] = []
        for stop, own, onward in zip(stops, ends, [*ends[1:], []], strict=False):
            going = self._one_way if self.game.rules.directed else self._either_way
            for leg in going(stop, own, at, onward) if len(own) == 2 else [Leg(*stop)]:
                legs.append(leg)
                at = own[:1] if leg.is_backward else own[-1:]
        return legs

    def placed(self, legs: Iterable[Leg]) -> list[Leg]:
        """Those of `legs` that are on the map. A table may give a location no coordinates."""
        return [leg for leg in legs if self.places.kind[leg.location] >= 0]

    def _one_way(
        self, stop: Stop, ends: list[Array], at: list[Array], onward: list[Array]
    ) -> Iterator[Leg]:
        """A line runs as it was drawn, unless it joins its neighbours only the other way round."""
        forward, backward = (_gap(a, at) + _gap(b, onward) for a, b in (ends, ends[::-1]))
        yield Leg(*stop, backward < min(forward, _TOUCHING))

    def _either_way(
        self, stop: Stop, ends: list[Array], at: list[Array], onward: list[Array]
    ) -> Iterator[Leg]:
        """Enter by the nearer end. If the way on is from there too, a search goes out and back."""
        start, end = ends
        backward = (
            _gap(end, at) < _gap(start, at) if at else _gap(start, onward) < _gap(end, onward)
        )
        near, far = (end, start) if backward else (start, end)
        turns_back = _gap(near, onward) < _gap(far, onward)
        if stop.step or not turns_back:
            yield Leg(*stop, backward)
        if stop.step and turns_back:
            yield Leg(stop.location, None, not backward)

    def _ends(self, location: int) -> list[Array]:
        if self.places.kind[location] != LINE:
            return [self.places.middles[location]] if self.places.kind[location] >= 0 else []
        return list(shapely.get_coordinates(self.places.flat[location])[[0, -1]])

    def shape(self, leg: Leg) -> Any:
        """The location in degrees. A line is in one piece, and runs the way that the team goes."""
        is_line = self.places.kind[leg.location] == LINE
        return shapely.LineString(self.way(leg)) if is_line else self.places.degrees[leg.location]

    def way(self, leg: Leg) -> Array:
        """`Places.way`, in the direction that the team goes."""
        return self.places.way(leg.location)[:: -1 if leg.is_backward else 1]

    def track(self, legs: Sequence[Leg]) -> list[Array]:
        """A team's track as pieces of `way`. It is one piece where the rules give a route.

        Where they do not, it has the outline of each area, and breaks between lines that do not
        meet.
        """
        pieces: list[list[Array]] = []
        at: list[Array] = []
        for before, leg in zip([None, *legs], legs, strict=False):
            kind, ends = self.places.kind[leg.location], self._ends(leg.location)
            entry, leaving = ends[-1 if leg.is_backward else 0], ends[0 if leg.is_backward else -1]
            if at and (self.routes.exist or (kind == LINE and _gap(entry, at) < _TOUCHING)):
                road = before and self.places.road(before.location, leg.location)
                pieces[-1] += [] if road is None else [self.places.to_degrees(road)]
                pieces[-1].append(self.way(leg))
            elif kind == AREA and not (self.routes.exist and len(legs) > 1):
                rings = shapely.get_rings(shapely.get_parts(self.places.degrees[leg.location]))
                pieces += ([shapely.get_coordinates(ring)] for ring in rings)
            elif kind != POINT or self.routes.exist:
                pieces.append([self.way(leg)])
            at = [leaving] if self.routes.exist or kind == LINE else []
        return [line for line in map(end_to_end, pieces) if len(line) > 1]


def _gap(point: Array, others: Sequence[Array]) -> float:
    """How far it is to the nearest of `others`, or 0 if there are none."""
    return min((math.dist(point, other) for other in others), default=0)
