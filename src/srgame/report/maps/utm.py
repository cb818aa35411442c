"""The UTM grid, which is also that of MGRS and USNG, as it falls within a frame.

Each zone has its own lines, which stop at its edge. All lengths but steps are the frame's own.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import Transformer

from srgame._numeric.numbers import Array
from srgame.io.write.positions import mgrs_text

_STEPS = [digit * 10**power for power in range(5) for digit in (1, 2, 5)]
_APART, _ROUND_APART = 56, 38
"""The least room between lines, and between those of 1 km and the like, which read more easily."""

_BANDS = [*range(-80, 73, 8), 84]
_SQUARE = 100_000
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class Line(NamedTuple):
    shape: Any
    is_easting: bool
    metres: int


class Grid(NamedTuple):
    step: int
    """In metres."""
    lines: list[Line]
    squares: dict[str, Any]
    """The part of the frame in each square of 100 km, by a name such as "35V MH"."""

    def label(self, line: Line) -> str:
        """As on a printed map: the digits that a square's letters stand for are small."""
        square, rest = divmod(line.metres, _SQUARE)
        return str(square).translate(_RAISED) + f"{rest:05}"[: 5 if self.step < 1000 else 2]


def grid_in(
    frame: Any, scale: float, degrees: Callable[[Array], Array], placed: Callable[[Array], Array]
) -> Grid | None:
    """`scale` is points to a metre. `placed` takes degrees to the frame, and `degrees` undoes it.

    There is no grid on a map so wide that its lines would crowd, or beyond UTM, near a pole.
    """
    fits = (x for x in _STEPS if x * scale >= (_APART if math.log10(x) % 1 else _ROUND_APART))
    if (step := next(fits, None)) is None:
        return None
    edge = degrees(shapely.get_coordinates(shapely.segmentize(frame, frame.length / 32)))
    edge[:, 0] = np.unwrap(edge[:, 0], period=360)
    if not np.isfinite(edge).all() or np.ptp(edge[:, 0]) > 90:
        return None
    grid = Grid(step, [], {})
    for (zone, band), part in _zones(shapely.Polygon(edge)).items():
        utm = Transformer.from_pipeline(
            f"+proj=utm +zone={zone} +ellps=WGS84" + " +south" * (band < "N")
        )

        def back(points: Array, utm: Transformer = utm) -> Array:
            x, y = points.T.tolist()
            return np.column_stack(utm.transform(x, y, direction="INVERSE"))

        outline = shapely.segmentize(part, part.length / 32)
        ground = shapely.transform(outline, utm.transform, interleaved=False)
        for is_easting, metres, line in _lines(ground.bounds, step):
            if (piece := line.intersection(ground)).length:
                piece = shapely.segmentize(piece, step)
                shape = shapely.transform(piece, lambda points: placed(back(points)))
                grid.lines.append(Line(shape, is_easting, metres))
        west, south, east, north = ground.bounds
        for x, y in product(_multiples(west, east, _SQUARE), _multiples(south, north, _SQUARE)):
            if (piece := shapely.box(x, y, x + _SQUARE, y + _SQUARE).intersection(ground)).area:
                inner = back(shapely.get_coordinates(piece.point_on_surface()))[0]
                name = " ".join(_reference(*inner)[:2])
                grid.squares[name] = shapely.transform(piece, lambda points: placed(back(points)))
    return grid if grid.squares else None


def _zones(area: Any) -> dict[tuple[int, str], Any]:
    """An area in degrees, cut by zone and band. Even Norway's odd zones end at multiples of 3°."""
    west, _, east, _ = area.bounds
    cells = defaultdict(list)
    for x, (south, north) in product(_multiples(west, east, 3), pairwise(_BANDS)):
        if (cell := shapely.box(x, south, x + 3, north)).intersects(area):
            name = _reference(x + 1.5, (south + north) / 2)[0]
            cells[int(name[:-1]), name[-1]].append(cell)
    parts = {key: shapely.union_all(some).intersection(area) for key, some in cells.items()}
    return {key: part for key, part in parts.items() if part.area}


def _reference(longitude: float, latitude: float) -> list[str]:
    return mgrs_text(np.array([longitude, latitude])).split()


def _lines(bounds: tuple[float, ...], step: int) -> Iterator[tuple[bool, int, Any]]:
    west, south, east, north = bounds
    for x in _multiples(west, east, step):
        yield True, x, shapely.LineString([(x, south), (x, north)])
    for y in _multiples(south, north, step):
        yield False, y, shapely.LineString([(west, y), (east, y)])


def _multiples(low: float, high: float, step: int) -> range:
    """From the last at or below `low` to the last below `high`."""
    return range(math.floor(low / step) * step, math.ceil(high), step)
