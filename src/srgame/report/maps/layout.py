"""Several maps of one ground in one Axes."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from srgame._numeric.numbers import Array
from srgame.io.read.basemap import read_basemap
from srgame.io.write.maps.places import Places
from srgame.report.canvas import FigureMaker
from srgame.report.maps.panel import KEY, Panel, span_of

_TITLE, _GAP, _LABELS = 22, 12, 12
"""The room above a map, between two, and on two sides for the grid, in points."""


def panels(
    places: Places,
    count: int,
    on: Axes | FigureMaker,
    most: tuple[float, float],
    view: Array | None = None,
    basemap: Path | None = None,
    fits: bool = False,
    key: float = KEY,
) -> list[Panel]:
    """Share an Axes among maps, in the grid that shows them largest.

    A new figure is as wide as `most` and no taller. One that has only a `view` of the ground leaves
    no room for a title, and fills `most` unless its height `fits` the view.
    """
    is_fixed = isinstance(on, Axes) or (view is not None and not fits)
    frame = (
        np.array(on.bbox.size) * 72 / on.figure.dpi if isinstance(on, Axes) else np.add(most, 0.0)
    )
    margins = np.array([_GAP, _TITLE * (view is None) + key]) + _LABELS
    view = places.extent if view is None else view

    def size_in(grid: Array) -> Array:
        return np.asarray(np.maximum((frame + np.array([_GAP, 0])) / grid - margins, 20))

    grids = [np.array([n, count // n]) for n in range(count, 0, -1) if count % n == 0]
    # A row is easier to compare along, so another grid has to show them a good deal larger.
    grid = max(grids, key=lambda grid: (size_in(grid) / span_of(view)).min() * grid[0] ** 0.5)
    size = size_in(grid)
    if not is_fixed:
        aspect = span_of(view)[1] / span_of(view)[0]
        size[1] = min(size[1], size[0] * max(aspect + 0.04, 0.4))
        frame[1] = grid[1] * (size[1] + margins[1])
    ax = on if isinstance(on, Axes) else on(figsize=tuple(frame / 72)).add_axes((0, 0, 1, 1))
    ax.set(xlim=(0, frame[0]), ylim=(0, frame[1]))
    ax.set_axis_off()
    cells = (np.array([x, grid[1] - 1 - y]) for y in range(grid[1]) for x in range(grid[0]))
    corners = (cell * (size + margins) + [_LABELS, key] for cell in cells)
    tiles = read_basemap(basemap) if basemap and places.shapes.crs else None
    return [
        Panel(ax, Bbox([corner, corner + size]), places, view, tiles, key) for corner in corners
    ]
