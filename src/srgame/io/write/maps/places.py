"""A map's shapes in the two forms that outputs need: in WGS 84, and flat in metres."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer

from srgame._numeric.numbers import Array
from srgame.errors import InputError
from srgame.model.attributes import Shapes

POINT, LINE, AREA = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Places:
    """Arrays have an entry for each location. One that the map does not place has None or NaN."""

    shapes: Shapes

    @cached_property
    def _given(self) -> Array:
        """The shapes, with the parts of a line run together where they meet."""
        given = self.shapes.geometry.copy()
        parted = shapely.get_type_id(given) == shapely.GeometryType.MULTILINESTRING
        parted &= shapely.length(given) > 0
        given[parted] = shapely.line_merge(given[parted], directed=True)
        given[shapely.is_empty(given)] = None
        return given

    @cached_property
    def kind(self) -> Array:
        """POINT, LINE or AREA, and -1 for none."""
        return np.asarray(shapely.get_dimensions(self._given))

    @cached_property
    def degrees(self) -> Array:
        """The shapes in longitude and latitude on WGS 84."""
        if self.shapes.crs is None:
            raise InputError("the map does not say what its coordinates mean; give --crs")
        return _moved(self._given, self.shapes.crs, "EPSG:4326")

    @cached_property
    def flat(self) -> Array:
        """The shapes in metres east and north of their middle, or as given if there is no CRS."""
        if self.shapes.crs is None:
            return self._given
        longitude, latitude = np.radians(shapely.get_coordinates(self.degrees)).T
        # A mean of directions is right across the 180th meridian too.
        east = np.degrees(np.angle(np.exp(1j * longitude).sum()))
        north = np.degrees(latitude.min() + latitude.max()) / 2
        local = CRS(proj="aeqd", lon_0=east, lat_0=north, datum="WGS84")
        return _moved(self.degrees, "EPSG:4326", local)

    @cached_property
    def middles(self) -> Array:
        """Rows of x and y: a point on each of the `flat` shapes that stands for it."""
        return middles_of(self.flat)

    def kilometres(self, location: int) -> float:
        """The length of a line on the ellipsoid, and 0 for any other shape or with no CRS."""
        if self.kind[location] != LINE or self.shapes.crs is None:
            return 0
        return Geod(ellps="WGS84").geometry_length(self.degrees[location]) / 1000


def middles_of(shapes: Array) -> Array:
    """Rows of x and y: halfway along each line, and well inside each area."""
    is_line = shapely.get_dimensions(shapes) == LINE
    points = np.empty(len(shapes), object)
    points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    points[~is_line] = shapely.point_on_surface(shapes[~is_line])
    return np.asarray(shapely.bounds(points)[:, :2])


def _moved(shapes: Array, source: str | CRS, target: str | CRS) -> Array:
    transformer = Transformer.from_crs(source, target, always_xy=True)

    def move(points: Array) -> Array:
        moved = np.column_stack(transformer.transform(*points.T.tolist()))
        if not np.isfinite(moved).all():
            raise InputError("some coordinates are nowhere on Earth; say what they mean with --crs")
        return moved

    return np.asarray(shapely.transform(shapes, move))
