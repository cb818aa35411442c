"""Travel on a map: along its lines, or straight between its polygons or points."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np
import shapely
from shapely.ops import substring

from srgame._numeric.numbers import Array
from srgame.errors import InputError, listing, quoted
from srgame.io.read.bases.stretches import Stretches, Trails, distinct_names
from srgame.io.read.gazetteer import Spot, distance_text, position_text
from srgame.io.read.maps.ground import DEGREES, Ground, kilometres_along
from srgame.io.read.maps.network import TOUCH
from srgame.io.read.text import note
from srgame.io.write.maps.places import Places
from srgame.model.attributes import Course, Shapes
from srgame.model.game import Game
from srgame.model.ground import Plane
from srgame.model.names import Names
from srgame.model.travel import Travel

_DETOUR, DETOUR_DOWNSTREAM = 5.0, 50.0
"""Metres that a place may be farther from a junction than from a line, and still join it there.

Downstream, a launch just below a junction would otherwise lose the whole of its stretch.
"""


def checked_map(locations: Names, shapes: Shapes, purpose: str = "--base") -> Places:
    """The map, which must place every location on the Earth."""
    Ground(shapes.crs).require(purpose)
    chart = Places(shapes)
    if len(lost := np.flatnonzero(chart.kind < 0)):
        names = listing(locations.pick(lost[:6]), 5)
        raise InputError(f"{purpose} needs every location on the map, and nothing places {names}")
    return chart


def open_places(
    locations: Names, chart: Places, bases: Mapping[str, Spot], ends: Mapping[str, Spot]
) -> tuple[Names, Array, Array, Array]:
    """The centroids and then the other places: their names and metres, the starts and the ends.

    The flat ground overstates distances slightly, if at all, so a route fits on the Earth.
    """
    centroids = shapely.get_coordinates(shapely.centroid(chart.flat))
    names, points = [*locations], [*centroids]
    found: dict[str, int] = {}
    for text, spot in {**bases, **ends}.items():
        said = f"the {'base' if text in bases else 'finish'} {quoted(text)} is at "
        if spot.degrees is None:
            found[text] = spot.locations[0]
            note(said + position_text(chart.from_flat(centroids[[found[text]]])[0]))
            continue
        found[text] = len(names)
        names.append(text)
        points.append(chart.projected(spot.degrees[None])[0])
        away = shapely.distance(chart.flat, shapely.Point(points[-1]))
        near = f"{distance_text(away.min() / 1e3)} from" if away.min() else "in"
        note(f"{said}{position_text(spot.degrees)}, {near} {quoted(locations[away.argmin()])}")
    starts, stops = (np.unique([found[text] for text in some]) for some in (bases, ends or bases))
    return distinct_names(names), np.array(points), starts, stops


def on_open_ground(
    game: Game, chart: Places, kmh: Fraction, bases: Mapping[str, Spot], ends: Mapping[str, Spot]
) -> tuple[Travel, Shapes]:
    names, points, starts, stops = open_places(game.locations, chart, bases, ends)
    millimetres = np.round(points * 1e3).astype(np.int64)
    plane = Plane(millimetres.astype(object) * Fraction(1, 10**6), kmh)
    own = np.repeat(np.arange(game.size), 2).reshape(-1, 2)
    travel = Travel(names, plane, starts, stops, own, np.zeros(0, int))
    return travel, replace(chart.shapes, course=Course(chart.from_flat(millimetres / 1e3)))


def on_lines(
    game: Game,
    chart: Places,
    stretches: Stretches,
    kmh: Fraction,
    is_quicker: bool,
    bases: Mapping[str, Spot],
    finishes: Mapping[str, Spot],
) -> tuple[Travel, Shapes]:
    """If travel `is_quicker` than searching, only a map's own lengths can make it seem slower."""
    geometry = chart.shapes.geometry.copy()
    is_turned = _drawn_backwards(chart.flat, stretches.ends)
    geometry[is_turned] = shapely.reverse(_in_one_piece(geometry[is_turned]))
    chart = Places(replace(chart.shapes, geometry=geometry)) if is_turned.any() else chart
    ways = [chart.way(location) for location in range(game.size)]
    passing = [_hours(way, kmh) for way in ways]
    for location, searching in enumerate(game.timetable.durations.array(exact=True)):
        if is_quicker or passing[location] <= searching + Fraction(1, 10**6):
            passing[location] = min(passing[location], searching)
    trails = _DrawnTrails(game, stretches, passing, chart, ways, kmh)
    travel = trails.travel(bases, finishes)
    points = np.array([trails.points[x] for x in range(len(travel.places))])
    return travel, replace(chart.shapes, course=Course(points, trails.courses))


class _DrawnTrails(Trails):
    """Every place has its point, and every leg its course."""

    def __init__(
        self,
        game: Game,
        stretches: Stretches,
        passing: list[Fraction],
        chart: Places,
        ways: list[Array],
        kmh: Fraction,
    ) -> None:
        super().__init__(game, stretches, passing)
        self.chart, self.ways, self.kmh = chart, ways, kmh
        self.points: dict[int, Array] = defaultdict(lambda: np.full(2, np.nan))
        self.courses: list[Array] = []
        self._bridge_gaps()

    def _bridge_gaps(self) -> None:
        """A junction is where most of its lines end. Any other has a straight leg to it."""
        tips = np.array([way[[0, -1]] for way in self.ways])
        votes = Counter((self.ends[x], *tips[x]) for x in np.ndindex(self.ends.shape))
        for junction, *point in sorted(votes, key=lambda vote: (votes[vote], vote)):
            self.points[int(junction)] = np.array(point)
        meeting = np.array([self.points[x] for x in self.ends.ravel().tolist()])
        gaps = Ground(DEGREES).metres(tips.reshape(-1, 2), meeting).reshape(-1, 2)
        for location, side in np.argwhere(gaps > TOUCH).tolist():
            own = self._add(self.tip(location, side), tips[location, side])
            junction, self.ends[location, side] = int(self.ends[location, side]), own
            self._join(*((own, junction) if side else (junction, own)))

    def enter(self, text: str, spot: Spot, role: str) -> int:
        if spot.degrees is None:
            return super().enter(text, spot, role)
        point = shapely.Point(self.chart.projected(spot.degrees[None])[0])
        location = int(shapely.distance(self.chart.flat, point).argmin())
        entry, own = self._entry(location, point), self._add(text, spot.degrees)
        self._join(own, entry)
        if self.one_way:
            self._join(entry, own)
        kilometres = kilometres_along(self.courses[-1])
        near = f"{distance_text(kilometres)} from" if kilometres >= 0.0005 else "on"
        added = f"; the straight way adds {60 * kilometres / self.kmh:.2g} min each time"
        note(
            f"the {role} {quoted(text)} is at {position_text(spot.degrees)}, {near} "
            f"{quoted(self.game.locations[location])}{added * (kilometres >= 0.0005)}"
        )
        return own

    def where(self, junction: int) -> str:
        return f"{position_text(self.points[junction])}, {super().where(junction)}"

    def _entry(self, location: int, point: shapely.Point) -> int:
        """The place on a line that is nearest to a point. Legs lead from there to its ends."""
        flat, (first, last) = (
            self.chart.projected(self.ways[location]),
            self.ends[location].tolist(),
        )
        away = np.hypot(*(flat[[0, -1]] - point.coords[0]).T)
        line = shapely.LineString(flat) if len(flat) > 1 else shapely.Point(flat[0])
        if away.min() <= line.distance(point) + (DETOUR_DOWNSTREAM if self.one_way else _DETOUR):
            return int(self.ends[location, away.argmin()])
        along = line.project(point)
        parts = substring(line, 0, along), substring(line, along, line.length)
        before, after = (self.chart.from_flat(shapely.get_coordinates(part)) for part in parts)
        before[0], after[-1] = self.ways[location][[0, -1]]
        foot = self._add(f"a point on {self.game.locations[location]}", after[0])
        self._join(first, foot, before)
        self._join(foot, last, after)
        return foot

    def _add(self, name: str, point: Array) -> int:
        self.points[place := self.add_place(name)] = point
        return place

    def _join(self, tail: int, head: int, course: Array | None = None) -> None:
        course = np.array([self.points[tail], self.points[head]]) if course is None else course
        # A line that is passed whole is then a little quicker than its two parts.
        self.legs.append((tail, head, _hours(course, self.kmh) + Fraction(1, 10**7)))
        self.courses.append(course)


def _hours(way: Array, kmh: Fraction) -> Fraction:
    return Fraction(math.ceil(kilometres_along(way) / kmh * 10**9), 10**9)


def _drawn_backwards(flat: Array, ends: Array) -> Array:
    """Which lines run against the junctions that a map's columns give them."""
    meeting: dict[int, list[int]] = defaultdict(list)
    for (location, _), junction in np.ndenumerate(ends):
        meeting[int(junction)].append(location)
    meeting[-1], lean = [], np.zeros(len(flat))
    for (location, side), junction in np.ndenumerate(ends):
        if others := [x for x in meeting[int(junction)][:2] if x != location]:
            tips = shapely.points(shapely.get_coordinates(flat[location])[[0, -1]])
            start, end = shapely.distance(tips, flat[others[0]])
            lean[location] += end - start if side else start - end
    return np.asarray((lean > 2 * TOUCH) & (shapely.get_dimensions(flat) == 1))


def _in_one_piece(lines: Array) -> Array:
    """`shapely.reverse` turns each part of a line, and leaves the parts in their order."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    return np.asarray(shapely.linestrings(points, indices=line)) if len(lines) else lines
