"""The chance that pieces of track would have found someone in a polygon, on a line or at a point.

Shapes and pieces are on flat ground, in metres. `tracks` gives the track that each piece is of.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import shapely

from srgame._numeric.numbers import Array
from srgame.io.read.incidents.tracks.matching import Matcher
from srgame.io.read.incidents.tracks.passes import ROUNDING, passes
from srgame.io.read.maps.geometry import near_pairs

_CROWDED = "a step of a track and a location are close together"


def in_polygons(polygons: Array, pieces: Sequence[Array], sweep_width: float) -> Array:
    """Step by step, since the intersection with a whole track would count retraced ground once."""
    steps, metres = steps_along(pieces)[0], np.zeros(len(polygons))
    polygons = shapely.make_valid(polygons, method="structure")
    shapely.prepare(polygons)
    how = {"predicate": "dwithin", "distance": ROUNDING}
    for polygon, step in near_pairs(shapely.STRtree(steps), polygons, _CROWDED, **how):
        metres += np.bincount(polygon, _inside(polygons[polygon], steps[step]), len(polygons))
    metres[metres < 2 * ROUNDING] = 0
    areas = shapely.area(polygons)
    return np.asarray(-np.expm1(-sweep_width * metres / np.where(areas > 0, areas, np.inf)))


def _inside(polygons: Array, steps: Array) -> Array:
    """The metres of each step in its polygon. Along a border, half of the sweep is outside."""
    metres = shapely.length(steps)
    cut = np.flatnonzero((metres > 0) & ~shapely.contains_properly(polygons, steps))
    marks = shapely.line_interpolate_point(
        steps[cut], np.linspace(0, 1, 5)[:, None], normalized=True
    )
    is_on_border = shapely.dwithin(shapely.boundary(polygons[cut]), marks, ROUNDING).all(axis=0)
    within = shapely.length(shapely.intersection(polygons[cut], steps[cut]))
    metres[cut] = np.where(is_on_border, metres[cut] / 2, within)
    return np.asarray(metres)


def on_lines(
    lines: Array, pieces: Sequence[Array], tracks: Array, detection: Array, reach: float
) -> Array:
    """Each pass has its own chance: `detection` times the share of the line that it followed."""
    matcher, missed = Matcher(lines, reach), np.ones(len(lines))
    whole = np.bincount(matcher.network.owner, matcher.network.lengths, len(lines))
    for _, walks in groupby(matcher.walks(pieces), lambda walk: tracks[walk.piece]):
        for (line, _), metres in passes(walks, matcher.network, reach).items():
            missed[line] *= 1 - detection[line] * min(metres / whole[line], 1)
    return 1 - missed


def at_points(
    points: Array, pieces: Sequence[Array], tracks: Array, detection: Array, reach: float
) -> Array:
    """Each track that comes within `reach` has one look, however long it stays."""
    steps, piece = steps_along(pieces)
    looks = np.zeros(len(points))
    how = {"predicate": "dwithin", "distance": reach}
    for point, step in near_pairs(shapely.STRtree(steps), points, _CROWDED, **how):
        visits = np.unique(np.column_stack([point, tracks[piece[step]]]), axis=0)
        looks += np.bincount(visits[:, 0], minlength=len(points))
    return np.asarray(1 - (1 - detection) ** looks)


def steps_along(pieces: Sequence[Array]) -> tuple[Array, Array]:
    """A shape from each fix to the next, and its piece. One that goes nowhere is a point."""
    ends = np.concatenate([np.stack([piece[:-1], piece[1:]], axis=1) for piece in pieces])
    steps = shapely.linestrings(ends)
    is_still = shapely.length(steps) == 0
    steps[is_still] = shapely.points(ends[is_still, 0])
    return steps, np.repeat(np.arange(len(pieces)), [len(piece) - 1 for piece in pieces])
