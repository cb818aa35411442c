"""Shapely's shapes as matplotlib's paths."""

from itertools import pairwise

import numpy as np
import shapely
from matplotlib.path import Path

from srgame._numeric.numbers import Array


def paths_of(shapes: Array) -> list[Path]:
    """One path for each shape, with all its parts, and rings that turn so as to leave holes."""
    is_area = shapely.get_dimensions(shapes) == 2
    outlines = shapes.copy()
    outlines[is_area] = shapely.boundary(shapely.normalize(shapes[is_area]))
    parts, owner = shapely.get_parts(outlines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    codes = np.where(np.diff(part, prepend=-1), Path.MOVETO, Path.LINETO).astype(Path.code_type)
    starts = np.searchsorted(owner[part], np.arange(len(shapes) + 1)).tolist()
    return [Path(points[a:b], codes[a:b]) for a, b in pairwise(starts)]
