"""Distances from the place last seen, as a map shows them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from pyproj import Proj

from srgame._numeric.numbers import Array
from srgame.io.read.bases.on_map import DETOUR_DOWNSTREAM
from srgame.io.read.incidents.downstream import Downstream
from srgame.io.write.maps.places import AREA, LINE, Places, middles_of

_QUARTER = 512
"""The sides of a quarter of a circle, which then strays by about a millionth of its radius."""

_TOUCH_KM = 0.001


@dataclass(frozen=True, eq=False)
class Straight:
    shapes: Array
    """In kilometres east and north of the place, so that distances from it are true."""

    @classmethod
    def around(cls, degrees: Array, chart: Places) -> Self:
        flat = Proj(proj="aeqd", lon_0=degrees[0], lat_0=degrees[1], ellps="WGS84", units="km")
        shapes = shapely.transform(chart.degrees, lambda x: np.column_stack(flat(*x.T.tolist())))
        is_area = chart.kind == AREA
        shapes[is_area] = shapely.make_valid(shapes[is_area])
        return cls(shapes)

    @cached_property
    def nearest(self) -> Array:
        return np.asarray(shapely.distance(self.shapes, shapely.Point(0, 0)).round(6))

    @cached_property
    def kind(self) -> int:
        return int(shapely.get_dimensions(self.shapes).max())

    @property
    def preposition(self) -> str:
        """For a place that is no distance from a location."""
        return ("at", "on", "in")[self.kind]

    def amounts(self, radius: float) -> Array:
        if self.kind < LINE:
            return np.asarray(1.0 * (self.nearest <= radius))
        disc, parts = _disc(radius), self.shapes.copy()
        parts[self.nearest >= radius] = None
        shapely.prepare(disc)
        is_cut = (self.nearest < radius) & ~shapely.contains(disc, parts)
        parts[is_cut] = shapely.intersection(parts[is_cut], disc)
        measure = shapely.area if self.kind == AREA else shapely.length
        return np.asarray(np.nan_to_num(measure(parts)))

    def whole(self, radius: float) -> float:
        return float(_disc(radius).area if self.kind == AREA else self.amounts(radius).sum())


def _disc(radius: float) -> shapely.Polygon:
    return shapely.Point(0, 0).buffer(radius, quad_segs=_QUARTER)


def down_the_map(straight: Straight, edges: Array) -> Downstream:
    """From the nearest point of the network. What is not a line lies at its centroid."""
    shapes, nearest = straight.shapes, int(straight.nearest.argmin())
    if straight.kind != LINE:
        gaps = shapely.distance(*shapely.centroid(shapes)[edges.T])
        return Downstream.below({nearest: 0}, np.zeros(len(shapes)), edges, gaps)
    is_line, lengths = shapely.get_dimensions(shapes) == LINE, shapely.length(shapes)
    entry = _entry(shapes[nearest])
    entries = {}
    for location in np.flatnonzero(shapely.distance(shapes, entry) <= _TOUCH_KM).tolist():
        along = shapes[location].project(entry) if is_line[location] else 0
        entries[location] = along if along < lengths[location] - _TOUCH_KM else lengths[location]
    return Downstream.below(entries, lengths, edges, np.zeros(len(edges)))


def _entry(line: Any) -> Any:
    """Where the place joins a line: at an end if that is nearly as near, as a launch does."""
    here = shapely.Point(0, 0)
    tip = min(shapely.points(shapely.get_coordinates(line)[[0, -1]]), key=here.distance)
    if here.distance(tip) <= here.distance(line) + DETOUR_DOWNSTREAM / 1e3:
        return tip
    return line.interpolate(line.project(here))


def point_of(chart: Places, locations: Sequence[int], tips: Sequence[tuple[int, int]]) -> Array:
    """The longitude and latitude of the first of the `tips`, or of the locations' middle."""
    if tips:
        location, side = tips[0]
        if len(tips) == 1 or chart.kind[location] != LINE:
            return np.asarray(chart.way(location)[-side])
        # Where lines meet, it does not matter which way each was drawn.
        ends = chart.way(location)[[-side, side - 1]]
        away = shapely.distance(shapely.points(chart.projected(ends)), chart.flat[tips[1][0]])
        return np.asarray(ends[away.round().argmin()])
    shapes = chart.flat[list(locations)]
    if len(shapes) > 1:
        shapes = np.array([shapely.line_merge(shapely.union_all(shapes))])
    if chart.kind[locations[0]] == AREA:
        shapes = shapely.centroid(shapes)
    return np.asarray(chart.from_flat(middles_of(shapes))[0])
