"""Shapely's shapes as matplotlib's paths."""

from itertools import pairwise

import numpy as np
import shapely
from matplotlib.path import Path

from srgame._numeric.numbers import Array


def paths_of(shapes: Array, firsts: Array | None = None) -> list[Path]:
    """A path for each shape, or for each run that begins at one of `firsts`.

    The rings of an area turn so as to leave its holes.
    """
    firsts = np.arange(len(shapes)) if firsts is None else firsts
    is_area = shapely.get_dimensions(shapes) == 2
    outlines = shapes.copy()
    outlines[is_area] = shapely.boundary(shapely.normalize(shapes[is_area]))
    parts, owner = shapely.get_parts(outlines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    codes = np.where(np.diff(part, prepend=-1), Path.MOVETO, Path.LINETO).astype(Path.code_type)
    starts = np.searchsorted(owner[part], np.append(firsts, len(shapes))).tolist()
    return [Path(points[a:b], codes[a:b]) for a, b in pairwise(starts)]
