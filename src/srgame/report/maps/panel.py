"""One map in a figure: its frame, its scale bar and ways to draw shapes on it.

A unit of the Axes is a point, so widths, markers and text are all measured alike. Several panels
share one Axes, which lets a user put the whole figure in an Axes of their own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from srgame._numeric.numbers import Array
from srgame.io.read.basemap import Basemap
from srgame.io.write.maps.places import AREA, LINE, POINT, Places
from srgame.report.canvas import FAINT, INK, MUTED
from srgame.report.labels import ON, place_labels
from srgame.report.maps.backdrop import Backdrop, metres_text
from srgame.report.maps.paths import paths_of

PAPER, UNUSED = "#f7f8f6", "#b9c2ca"
VECTORS = 1_500
"""The most shapes that an SVG holds one by one, with tooltips. More are drawn as one image."""

KEY = 64
"""The usual room below a map, in points."""

_ON_TILES = "#7d8892"
_STRIDE = 6
_NAME = 72
"""The side of the square that a name needs around it."""

_GRAIN = 0.25
"""Bends smaller than this are smoothed away."""


@dataclass(frozen=True, eq=False)
class Panel:
    ax: Axes
    box: Bbox
    places: Places
    view: Array
    """West, south, east and north of the part of the flat ground that must show."""
    basemap: Basemap | None = None
    key: float = KEY
    margin: float = 32
    """The most room between the view and the frame, which names and flags may need."""

    @property
    def side(self) -> float:
        """That of a square of the same area."""
        return math.sqrt(self.box.width * self.box.height)

    @cached_property
    def scale(self) -> float:
        """Points to a unit of the ground."""
        room = np.array(self.box.size) - 2 * min(self.margin, self.side / 13)
        return float((room / span_of(self.view)).min())

    def placed(self, points: Array) -> Array:
        """Where points of the flat ground come in the Axes."""
        middle = (self.view[:2] + self.view[2:]) / 2
        return np.asarray((points - middle) * self.scale + self.box.get_points().mean(axis=0))

    def at(self, degrees: Array) -> Array:
        """Where rows of longitude and latitude come in the Axes."""
        return self.placed(self.places.projected(degrees))

    def degrees(self, points: Array) -> Array:
        """The inverse of `at`."""
        middle = (self.view[:2] + self.view[2:]) / 2
        away = points - self.box.get_points().mean(axis=0)
        return self.places.from_flat(middle + away / self.scale)

    @cached_property
    def middles(self) -> Array:
        return self.placed(self.places.middles)

    @cached_property
    def shown(self) -> Array:
        """The locations that come within the frame."""
        bounds = shapely.bounds(self.places.flat)
        low, high = self.placed(bounds[:, :2]), self.placed(bounds[:, 2:])
        return np.flatnonzero(((low <= self.box.max) & (high >= self.box.min)).all(axis=1))

    @cached_property
    def pen(self) -> float:
        """A width of line that suits how crowded the map is."""
        room = self.side / math.sqrt(max(len(self.shown), 1))
        lines = self.shown[self.places.kind[self.shown] == LINE]
        if len(lines):  # They may all lie in a corner of the frame.
            room = min(room, 3 * float(self.places.lengths[lines].mean()) * self.scale)
        return float(np.clip(room / 15, 0.35, 3.6))

    @property
    def names_fit(self) -> bool:
        """Whether there is room to try to name every location."""
        return len(self.shown) <= (self.side / _NAME) ** 2

    def shapes(self, locations: Array) -> Array:
        placed = shapely.transform(self.places.flat[locations], self.placed)
        # Keeping the topology is slow, and matters only to an area, which might otherwise vanish.
        is_area = self.places.kind[locations] == AREA
        placed[is_area] = shapely.simplify(placed[is_area], _GRAIN)
        placed[~is_area] = shapely.simplify(placed[~is_area], _GRAIN, preserve_topology=False)
        return np.asarray(placed)

    def ink(self, locations: Array) -> Array:
        """Points all along these shapes, for text to keep clear of."""
        parts = shapely.get_parts(self.shapes(locations))
        is_long = shapely.length(parts) > _STRIDE
        parts[is_long] = shapely.segmentize(parts[is_long], _STRIDE)
        return np.asarray(shapely.get_coordinates(parts))

    def frame(self, title: str = "", has_grid: bool = True) -> None:
        """The paper with any tiles, its title, its grid and every shape in grey."""
        self.ax.add_artist(Rectangle(self.box.min, *self.box.size, fc=PAPER, ec=FAINT, lw=0.8))
        if title:
            self.write(self.box.x0, self.box.y1 + 21, title, size=11, weight="bold", color=INK)
        if self.places.shapes.crs is not None:
            backdrop = Backdrop(self.ax, self.box, self.scale, self.degrees, self.at)
            if self.basemap:
                backdrop.tiles(self.basemap, Bbox(self.placed(self.view.reshape(2, 2))))
            if has_grid:
                foot = self.box.y0 - self.key + 7
                self.write(self.box.x1, foot, backdrop.grid(), size=7.5, ha="right")
        grey = _ON_TILES if self.basemap else UNUSED
        for kind, face in ((AREA, "none" if self.basemap else "white"), (LINE, "none")):
            some = self.shown[self.places.kind[self.shown] == kind]
            paths = paths_of(self.shapes(some), np.arange(0, len(some), VECTORS))
            self.trace(paths, grey, self.pen * 0.45, len(some), facecolors=face, zorder=1.1)
        points = self.shown[self.places.kind[self.shown] == POINT]
        self.dots(self.middles[points], self.pen * 1.6, color=grey, linewidths=0, zorder=1.2)

    def link(
        self, pairs: Array, colour: Any = UNUSED, width: Any = None, zorder: float = 1.15
    ) -> None:
        """Join rows of two locations, by the map's own way between them or else straight."""
        pairs = pairs[(self.places.kind[pairs] >= 0).all(axis=1)]
        lines = shapely.linestrings(self.middles[pairs])
        roads = [self.places.road(*pair) for pair in pairs.tolist()]
        bent = [index for index, road in enumerate(roads) if road is not None]
        lines[bent] = shapely.transform(
            [shapely.LineString(roads[index]) for index in bent],
            lambda points: self.placed(self.places.to_flat(points)),
        )
        paths = paths_of(shapely.simplify(lines, _GRAIN), np.arange(0, len(pairs), VECTORS))
        width = self.pen * 0.45 if width is None else width
        self.trace(paths, colour, width, len(pairs), zorder=zorder)

    def link_points(self, edges: Array) -> None:
        """The edges between points, which unlike lines and areas do not show where they meet."""
        is_loose = (self.places.kind[edges] == POINT).any(axis=1)
        self.link(edges[is_loose & np.isin(edges, self.shown).any(axis=1)])

    def paint(self, locations: Array, colours: Any, widths: Any, edge: str = PAPER) -> None:
        """Colour shapes, later ones on top. Each links to `#location-N`, for its tooltip."""
        colours = np.broadcast_to(to_rgba_array(colours), (len(locations), 4))
        widths = np.broadcast_to(widths, len(locations))
        for kind in (AREA, LINE, POINT):
            some = self.places.kind[locations] == kind
            where, colour, width = locations[some], colours[some], widths[some]
            if kind == POINT:
                outline = {"edgecolors": edge, "linewidths": self.pen / 6, "zorder": 2.4}
                drawn = self.dots(self.middles[where], width * 2.4, c=colour, **outline)
            else:
                first = _runs(np.column_stack([colour, width]))
                paths, colour = paths_of(self.shapes(where), first), colour[first]
                if kind == AREA:
                    colour[:, 3] = colour[:, 3].clip(max=0.6 if self.basemap else 1)
                    style: dict[str, Any] = {"facecolors": colour, "zorder": 2}
                    drawn = self.trace(paths, edge, self.pen / 4, len(where), **style)
                else:
                    drawn = self.trace(paths, colour, width[first], len(where), zorder=2.2)
            if len(where) <= VECTORS:
                drawn.set_urls([f"#location-{location}" for location in where])

    def trace(
        self, paths: Sequence[Path], colours: Any, widths: Any, count: int = 0, **style: Any
    ) -> Collection:
        """Draw paths, which hold `count` shapes if that is more than one each."""
        style = {"facecolors": "none", "capstyle": "round", "joinstyle": "round"} | style
        drawn = PathCollection(paths, edgecolors=colours, linewidths=widths, **style)
        self.ax.add_collection(drawn, autolim=False)
        return self._finished(drawn, count or len(paths))

    def dots(self, points: Array, diameters: Any, **style: Any) -> Collection:
        drawn = self.ax.scatter(points[:, 0], points[:, 1], np.square(diameters), **style)
        return self._finished(drawn, len(points))

    def _finished(self, drawn: Collection, count: int) -> Collection:
        drawn.set_clip_path(Rectangle(self.box.min, *self.box.size, transform=self.ax.transData))
        drawn.set_rasterized(count > VECTORS)
        drawn.set_visible(count > 0)
        drawn.set_in_layout(False)
        return drawn

    def write(self, x: float, y: float, text: str, **style: Any) -> None:
        style = {"size": 8.5, "color": MUTED, "va": "center", **style}
        self.ax.text(x, y, text, **style)

    def label(self, labels: Mapping[int, list[str]], radii: Array) -> None:
        """Name locations, the first first, beside markers of these `radii`, where there is room."""
        shown = np.isin(list(labels), self.shown)
        labels = {x: lines for (x, lines), ok in zip(labels.items(), shown, strict=True) if ok}
        near = self.shown[self.places.kind[self.shown] == LINE][:VECTORS]
        ink = self.ink(near)
        # The name of an area goes on it, where no marker is in the way.
        gaps = np.where((self.places.kind == AREA) & (radii == 0), ON, radii + 2)
        placed = place_labels(self.ax, labels, self.middles, gaps, ink, self.box.padded(-2))
        # Among many shapes, only a line to it says which one a name belongs to.
        for location, box in placed.items():
            point = self.middles[location]
            way = point.clip(box.min, box.max) - point
            if (length := math.hypot(*way)) > radii[location]:
                ends = np.array([point + way * radii[location] / length, point + way])
                self.trace([Path(ends)], INK, 0.6, zorder=4.5)

    def scale_bar(self) -> None:
        """A round distance and the way north, under the right end of the map."""
        right, y = self.box.x1, self.box.y0 - 27
        if self.places.shapes.crs is None:
            self.write(right, y + 14, "No scale", ha="right")
            return
        most = min(self.box.width / 5, 110) / self.scale
        power = 10 ** math.floor(math.log10(most))
        metres = max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))
        left = right - metres * self.scale
        self.ax.plot(
            [left, left, right, right], [y + 4, y, y, y + 4], color=INK, lw=1.1, clip_on=False
        )
        self.write((left + right) / 2, y + 14, metres_text(metres), ha="center", color=INK)
        self._north(np.array([right - 14, self.box.y1 - 14]))

    def _north(self, spot: Array) -> None:
        """An arrow to true north, which is straight up only in the middle of the whole map."""
        here = self.degrees(spot[None])
        way = np.diff(self.at(here + np.array([[0, -1e-4], [0, 1e-4]])), axis=0)
        turn = np.exp(1j * np.nan_to_num(np.arctan2(-way[0, 0], way[0, 1])))
        marks = complex(*spot) + turn * np.array([6j, 3.5 - 5j, -2j, -3.5 - 5j, -12j])
        self.ax.fill(marks.real[:4], marks.imag[:4], INK, zorder=3)
        self.write(marks.real[4], marks.imag[4], "N", ha="center", size=7.5, color=INK)


def span_of(view: Array) -> Array:
    """The width and height of a view, neither of them 0."""
    span = view[2:] - view[:2]
    return np.asarray(np.maximum(span, span.max() / 100 or 100))


def _runs(styles: Array) -> Array:
    """Which shapes begin a path. Each of a few has its own, and many of one style share."""
    number = np.arange(len(styles))
    changes = np.diff(styles, axis=0, prepend=np.nan).any(axis=1)
    return number if len(styles) <= VECTORS else number[changes | (number % VECTORS == 0)]
