"""A map's shapes in the two forms that outputs need: in WGS 84, and flat in metres."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from pyproj import Transformer

from srgame._numeric.numbers import Array
from srgame.errors import InputError
from srgame.io.read.maps.geometry import joined, unwrapped, wrapped
from srgame.io.read.maps.ground import DEGREES, Ground
from srgame.model.attributes import Shapes

POINT, LINE, AREA = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Places:
    """Arrays have an entry for each location. One that the map does not place has None or NaN."""

    shapes: Shapes

    @cached_property
    def _ground(self) -> Ground:
        return Ground(self.shapes.crs)

    @cached_property
    def _given(self) -> Array:
        """The shapes, with the parts of a line run together where they meet."""
        given = joined(self.shapes.geometry)
        given[shapely.is_empty(given)] = None
        return given

    @cached_property
    def kind(self) -> Array:
        """POINT, LINE or AREA, and -1 for none."""
        return np.asarray(shapely.get_dimensions(self._given))

    @cached_property
    def degrees(self) -> Array:
        """The shapes in longitude and latitude on WGS 84."""
        return np.asarray(shapely.transform(self._given, self.to_degrees))

    def to_degrees(self, points: Array) -> Array:
        """Rows of the map's own coordinates, as rows of longitude and latitude."""
        if self.shapes.crs is None:
            raise InputError(
                f"the map does not say what its coordinates mean; give --crs, such as {DEGREES}"
            )
        return wrapped(np.column_stack(self._ground.degrees(points)))

    @cached_property
    def flat(self) -> Array:
        """The shapes in metres east and north of their middle, or as given if there is no CRS."""
        return np.asarray(shapely.transform(self._given, self.to_flat))

    def to_flat(self, points: Array) -> Array:
        if self.shapes.crs is None:
            return points
        return self.projected(self.to_degrees(points))

    def projected(self, degrees: Array) -> Array:
        """Rows of longitude and latitude, on the flat ground."""
        # As lists, since pyproj takes an array of one number for that number.
        return np.column_stack(self._projection.transform(*degrees.T.tolist()))

    def from_flat(self, points: Array) -> Array:
        """Rows of the flat ground, as rows of longitude and latitude."""
        x, y = points.T.tolist()
        return np.column_stack(self._projection.transform(x, y, direction="INVERSE"))

    @cached_property
    def _projection(self) -> Transformer:
        longitude, latitude = np.radians(shapely.get_coordinates(self.degrees)).T
        # A mean of directions is right across the 180th meridian too.
        east = np.degrees(np.angle(np.exp(1j * longitude).sum()))
        north = np.degrees(latitude.min() + latitude.max()) / 2
        return Transformer.from_pipeline(f"+proj=aeqd +lon_0={east} +lat_0={north} +ellps=WGS84")

    @cached_property
    def extent(self) -> Array:
        """West, south, east and north of the `flat` shapes, and of any bases beside them."""
        course = self.shapes.course
        beside = [] if course is None else [shapely.multipoints(self.projected(course.places))]
        return np.asarray(shapely.total_bounds([*self.flat, *beside] if beside else self.flat))

    @cached_property
    def largest(self) -> Array:
        """The locations that are on the map, by falling length or way round."""
        placed = np.flatnonzero(self.kind >= 0)
        return placed[np.argsort(-self.lengths[placed], kind="stable")]

    @cached_property
    def middles(self) -> Array:
        """Rows of x and y: a point on each of the `flat` shapes that stands for it."""
        return middles_of(self.flat)

    def way(self, location: int) -> Array:
        """Rows of longitude and latitude: along a line, or the middle of any other shape."""
        shapes = self.degrees[[location]]
        if self.kind[location] != LINE:
            return wrapped(middles_of(unwrapped(shapes)))
        return np.asarray(shapely.get_coordinates(shapes))

    def road(self, start: int, end: int) -> Array | None:
        """The points of the way between two locations, in the map's own system, if it has one."""
        ways = self.shapes.ways
        if (start, end) in ways:
            return np.asarray(shapely.get_coordinates(ways[start, end]))
        return shapely.get_coordinates(ways[end, start])[::-1] if (end, start) in ways else None

    def distance(self, start: int, end: int) -> float:
        """From the middle of one location to that of the next, on the flat ground."""
        if self.kind[start] == self.kind[end] == LINE:
            return float(self.lengths[start] + self.lengths[end]) / 2
        if (road := self.road(start, end)) is not None:
            return float(shapely.LineString(self.to_flat(road)).length)
        return float(np.nan_to_num(math.dist(self.middles[start], self.middles[end])))

    @cached_property
    def lengths(self) -> Array:
        """Along each of the `flat` shapes, or round it."""
        return np.asarray(shapely.length(self.flat))

    @cached_property
    def areas(self) -> Array:
        """Of each of the `flat` shapes."""
        return np.asarray(np.nan_to_num(shapely.area(self.flat)))

    @cached_property
    def sizes(self) -> tuple[Array, str]:
        """What to divide a chance by, for its density, and the words for that, as " per km"."""
        for kind, measure, metres, unit in (
            (LINE, shapely.length, 1e3, " per km"),
            (AREA, shapely.area, 1e6, " per km\u00b2"),
        ):
            if self.shapes.crs is not None and (self.kind == kind).all():
                return np.maximum(measure(self.flat), 1) / metres, unit
        return np.ones(len(self.kind)), ""

    @cached_property
    def kilometres(self) -> Array:
        """The length of each line on the ellipsoid. It is 0 for other shapes, and with no CRS."""
        lengths, is_line = np.zeros(len(self.kind)), self.kind == LINE
        if self.shapes.crs is not None:
            lengths[is_line] = self._ground.lengths_km(self._given[is_line])
        return lengths


def middles_of(shapes: Array) -> Array:
    """Rows of x and y: halfway along each line, and well inside each area."""
    is_line = shapely.get_dimensions(shapes) == LINE
    points = np.empty(len(shapes), object)
    points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    points[~is_line] = shapely.point_on_surface(shapes[~is_line])
    return np.asarray(shapely.bounds(points)[:, :2])
