"""What ties a map to the Earth: the user's tiles behind it, and the grid over it."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.image import AxesImage
from matplotlib.transforms import Bbox
from PIL import Image

from srgame._numeric.numbers import Array
from srgame.io.read.basemap import Basemap
from srgame.io.read.text import warn
from srgame.report.canvas import BACKING, MUTED, literal
from srgame.report.maps.paths import paths_of
from srgame.report.maps.tiles import warped
from srgame.report.maps.utm import Grid, grid_in

_GRID = "#33608c"
_PIXELS = 1.6
"""To a point."""

_FADED = 0.52
"""How much of the tiles' colour is kept."""

_LABEL: dict[str, Any] = {"size": 7.5, "color": _GRID, "ha": "center", "va": "center"}
_LABEL["in_layout"] = False  # They have their room, so there is no need to measure them.
_NAMED = 4


@dataclass(frozen=True, eq=False)
class Backdrop:
    ax: Axes
    box: Bbox
    scale: float
    """Points to a metre."""
    degrees: Callable[[Array], Array]
    """From points of the Axes to longitudes and latitudes."""
    placed: Callable[[Array], Array]

    def tiles(self, basemap: Basemap, needed: Bbox) -> None:
        """Draw them, faded, with their attribution. Warn if they leave what is `needed` blank."""
        box, size = self.box, np.ceil(np.multiply(self.box.size, _PIXELS)).astype(int)
        corner, pixel = np.array([box.x0, box.y1]), box.size / size * [1, -1]
        image = warped(basemap, (size[0], size[1]), lambda at: self.degrees(corner + at * pixel))
        alpha = np.asarray(image.getchannel("A"))
        (left, low), (right, top) = ((needed.get_points() - corner) / pixel).astype(int).clip(0)
        if np.mean(alpha[top : low + 1, left : right + 1] == 0) > 0.01:
            warn(f"{basemap.path.name}: its tiles do not cover all of the ground on the maps")
        if not alpha.any():
            return
        paper = Image.new("RGBA", image.size, "white")
        faded = Image.blend(paper, Image.alpha_composite(paper, image), _FADED)
        extent = (box.x0, box.x1, box.y0, box.y1)
        drawn = AxesImage(self.ax, interpolation="none", origin="upper", extent=extent, zorder=1)
        drawn.set_data(np.asarray(faded))
        self.ax.add_image(drawn)
        if lines := textwrap.wrap(basemap.attribution, max(int(box.width / 4.2), 1)):
            text = "\n".join(literal(line, len(line)) for line in lines)
            style: dict[str, Any] = {"size": 6.5, "color": MUTED, "ha": "right", "va": "bottom"}
            self.ax.text(box.x1 - 2, box.y0 + 2, text, bbox=BACKING, zorder=8, **style)

    def grid(self) -> str:
        """Draw the lines, with eastings above and northings at the left. Returns what they are."""
        box = self.box
        grid = grid_in(shapely.box(*box.extents), self.scale, self.degrees, self.placed)
        if grid is None:
            return ""
        self._trace([line.shape for line in grid.lines], 0.35)
        self._label(grid, True, box.y1, 6)
        self._label(grid, False, box.x0, -6)
        if len({name.split()[0][:-1] for name in grid.squares}) > 1:
            self._label(grid, False, box.x1, -7)  # The zone on the right has its own northings.
        if len(grid.squares) > 1:
            self._squares(grid.squares)
        names = sorted(grid.squares)
        named = ", ".join(names[:_NAMED]) + ", \u2026" * (len(names) > _NAMED)
        return f"Grid {metres_text(grid.step)}, MGRS {named}, WGS 84"

    def _label(self, grid: Grid, is_easting: bool, edge: float, aside: float) -> None:
        """Number the lines that meet one edge of the frame."""
        along, last = int(not is_easting), -np.inf
        ends = [
            (end[along], grid.label(line))
            for line in grid.lines
            for end in shapely.get_coordinates(line.shape)[[0, -1]]
            if line.is_easting == is_easting and abs(end[1 - along] - edge) < 0.5
        ]
        for at, text in sorted(ends):
            # Where two zones meet, two lines may be too close for both labels.
            x, y = (at, edge + aside) if is_easting else (edge + aside, at)
            backing = BACKING if self.box.contains(x, y) else None
            corner = 44 if backing else 12  # Inside, the corners have north and the attribution.
            if max(self.box.min[along] + corner, last + 34) < at < self.box.max[along] - corner:
                self.ax.text(x, y, text, rotation=90 * along, bbox=backing, zorder=2.9, **_LABEL)
                last = at

    def _squares(self, squares: dict[str, Any]) -> None:
        """Mark the edges between squares, and name each near its top."""
        inner = shapely.box(*self.box.padded(-0.5).extents)
        self._trace([part.boundary.intersection(inner) for part in squares.values()], 1)
        for name, part in squares.items():
            if not (room := part.buffer(-20)).is_empty:
                points = shapely.get_coordinates(room)
                x, y = points[np.argmax(points[:, 1] - points[:, 0])]
                self.ax.text(x + 2, y + 10, name, weight="bold", bbox=BACKING, zorder=3, **_LABEL)

    def _trace(self, lines: list[Any], width: float) -> None:
        paths = paths_of(shapely.simplify(np.array(lines, object), 0.1), np.zeros(1, int))
        style: dict[str, Any] = {"facecolors": "none", "alpha": 0.55, "zorder": 2.05}
        drawn = PathCollection(paths, edgecolors=_GRID, linewidths=width, **style)
        self.ax.add_collection(drawn, autolim=False)


def metres_text(metres: float) -> str:
    return f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
