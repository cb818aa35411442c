"""The map on a team's sheet."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from scipy.spatial import KDTree

from srgame._numeric.numbers import Array
from srgame.io.write.assignments import Assignment, Draw, Piece
from srgame.io.write.directions import Row
from srgame.io.write.maps.places import AREA, LINE, POINT, Places
from srgame.report.canvas import FAINT, INK, MUTED
from srgame.report.maps.incident import draw_last_seen
from srgame.report.maps.layout import panels
from srgame.report.maps.marks import flag
from srgame.report.maps.panel import PAPER, UNUSED, VECTORS, Panel
from srgame.report.maps.paths import paths_of
from srgame.report.maps.teams import view_of

_WIDTH = 545
"""In points, as is a sheet between its margins, so text prints at its own size."""

_NUMBERS, _ARROWS = 200, 40
_INSET, _KEY, _MARGIN = 80, 43, 10
_PASSING: dict[str, Any] = {"linestyles": [(0, (2.2, 1.6))], "capstyle": "butt", "zorder": 2.25}
_AROUND = np.exp(2j * np.pi * (np.arange(12) / 12 + 1 / 8))


def draw_close_up(draw: Draw, assignment: Assignment, rows: Sequence[Row], height: float) -> Axes:
    """One team's route, numbered as its list is. Nothing is told by colour alone."""
    places, colour = draw.places, assignment.colour
    ways = [(piece, _way(places, piece)) for piece in assignment.pieces]
    ways = [(piece, way) for piece, way in ways if len(way)]
    where = np.array([x.location for x, _ in ways if x.location is not None], int)
    incident, view = draw.attributes.incident, view_of(draw, [assignment])
    (panel,) = panels(places, 1, Figure, (_WIDTH, height), view, incident.basemap, key=_KEY)
    panel = replace(panel, margin=_MARGIN)
    panel.frame()
    if draw.links is not None:
        panel.link_points(draw.links)
    ways = [(piece, panel.placed(way)) for piece, way in ways]
    pen = 3.4 if len(ways) <= _ARROWS else 2.3 if len(ways) <= 2 * _NUMBERS else 1.4
    passes = _route(panel, ways, colour, pen)
    if draw.is_routed and not assignment.ends:
        steps = np.column_stack([where[:-1], where[1:]])
        panel.link(steps[(places.kind[steps] != LINE).all(axis=1)], INK, pen * 0.4, zorder=2.3)
    _arrows(panel, ways)
    ink = np.vstack([panel.ink(where), *(way for _, way in ways)])
    taken = _terminals(panel, ways[0][1][0], ways[-1][1][-1]) if draw.is_routed else []
    draw_last_seen(panel, incident, taken)
    _numbers(panel, rows, ink, taken)
    _key(panel, colour, passes)
    _locator(panel, where, colour, np.vstack([ink, *taken]))
    return panel.ax


def _way(places: Places, piece: Piece) -> Array:
    """Its points on the flat ground, which a map with no place on Earth has too."""
    if piece.way is not None:
        return places.projected(piece.way)
    if piece.location is None or places.kind[piece.location] < 0:
        return np.zeros((0, 2))
    if places.kind[piece.location] != LINE:
        return np.asarray(places.middles[[piece.location]])
    points = shapely.get_coordinates(places.flat[piece.location])
    return np.asarray(points[:: -1 if piece.is_backward else 1])


def _route(panel: Panel, ways: Sequence[tuple[Piece, Array]], colour: str, pen: float) -> bool:
    """What is searched has a dark edge, and the rest is dashed. Returns whether any is dashed."""
    searched = np.array([piece.location for piece, _ in ways if piece.step], int)
    kinds, done = panel.places.kind[searched], set(searched.tolist())
    lines = paths_of(panel.shapes(searched[kinds == LINE]))
    panel.trace(lines, INK, pen * 1.3, zorder=2.3)
    panel.trace(lines, colour, pen * 0.85, zorder=2.35)
    areas = paths_of(panel.shapes(searched[kinds == AREA]))
    panel.trace(areas, INK, pen * 0.45, facecolors=to_rgba(colour, 0.3), zorder=2)
    points = panel.middles[searched[kinds == POINT]]
    panel.dots(points, pen * 2.4, color=colour, edgecolors=INK, zorder=2.4)
    # Dashes that are drawn twice over fill each other's gaps.
    passed = {
        way[[0, -1]].sum(axis=0).round(3).tobytes() if x.location is None else x.location: way
        for x, way in ways
        if len(way) > 1 and x.location not in done
    }
    panel.trace([*map(Path, passed.values())], INK, max(pen * 0.4, 0.8), **_PASSING)
    return bool(passed)


def _arrows(panel: Panel, ways: Sequence[tuple[Piece, Array]]) -> None:
    """A head on each line that is long enough to carry one, for when it is searched if it is."""
    lines = sorted((each for each in ways if len(each[1]) > 1), key=lambda each: bool(each[0].step))
    once = {id(way) if x.location is None else x.location: way for x, way in lines}
    longest = sorted(map(shapely.LineString, once.values()), key=lambda line: -line.length)
    heads = []
    for line in longest[:_ARROWS]:
        if line.length > 26:
            along = 0.6 * line.length + np.array([-3, 4])
            tail, tip = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
            way = (tip - tail) / (np.hypot(*(tip - tail)) or 1)
            base, side = tip - 8 * way, way[::-1] * [3.8, -3.8]
            heads.append(Path([tip, base + side, base - side, tip]))
    panel.trace(heads, PAPER, 0.7, facecolors=INK, zorder=2.8)


def _terminals(panel: Panel, start: Array, end: Array) -> list[Array]:
    """Flag where the route begins and ends. Returns the spots that are then taken."""
    taken = [start, end]
    ends = [(start, "Base")] if np.hypot(*(start - end)) < 1 else [(start, "Start"), (end, "End")]
    for point, word in ends:
        flag(panel, point, word, taken)
    return taken


def _numbers(panel: Panel, rows: Sequence[Row], ink: Array, taken: list[Array]) -> None:
    """Each row's number, with a line to where it begins if that is on a line or at a point."""
    firsts = [row.searches[0] for row in rows if row.searches]
    starts = [_way(panel.places, row.pieces[0])[:1] for row in rows if row.searches]
    route = KDTree(ink)
    for first, start in [*zip(firsts, starts, strict=True)][:: 1 + len(firsts) // _NUMBERS]:
        if not len(start):
            continue
        point, size = panel.placed(start[0]), 8 + 2.6 * len(str(first.step))
        away = np.outer(np.array([1, 1.7, 2.5]) * size, _AROUND).ravel()
        if panel.places.kind[first.location] == AREA:
            away = np.append(0, away)
        spots = point + np.column_stack([away.real, away.imag])
        spots = spots.clip(*panel.box.padded(-size / 2).get_points())
        crowding = np.maximum(size * 1.1 - KDTree([*taken, (-99, -99)]).query(spots)[0], 0)
        covering = np.maximum(size * 0.8 - route.query(spots)[0], 0) * (away != 0)
        spot = spots[np.argmin(20 * crowding + 3 * covering + abs(away))]
        taken.append(spot)
        if (spot != point).any():
            panel.trace([Path([point, spot])], INK, 0.7, zorder=4.4)
            panel.dots(point[None], 3.6, c="white", edgecolors=INK, linewidths=0.7, zorder=4.5)
        _disc(panel, spot, str(first.step), size)


def _disc(panel: Panel, spot: Array, number: str, size: float) -> None:
    panel.ax.scatter(spot[:1], spot[1:], size**2, "white", edgecolors=INK, lw=0.9, zorder=5)
    style = {"color": INK, "weight": "bold", "size": 7.5, "ha": "center", "zorder": 6}
    panel.write(spot[0], spot[1] - 0.5, number, **style)


def _key(panel: Panel, colour: str, passes: bool) -> None:
    panel.scale_bar()
    x, y = panel.box.x0, panel.box.y0 - 22
    for ink, width in ((INK, 4.4), (colour, 2.9)):
        panel.ax.plot([x + 3, x + 18], [y, y], color=ink, lw=width, solid_capstyle="round")
    panel.write(x + 25, y, "search", color=INK)
    _disc(panel, np.array([x + 72, y]), "1", 10.6)
    panel.write(x + 82, y, "step in the list", color=INK)
    if passes:
        panel.ax.plot([x + 158, x + 178], [y, y], color=INK, lw=1.4, dashes=(2.2, 1.6))
        panel.write(x + 184, y, "pass without searching", color=INK)


def _locator(panel: Panel, route: Array, colour: str, used: Array) -> None:
    """The whole map, small, in a corner that the route leaves free. A wide view needs none."""
    places = panel.places
    if len(panel.shown) > 0.8 * np.count_nonzero(places.kind >= 0):
        return
    (left, low), (right, high) = np.add(panel.box.min, 5), np.subtract(panel.box.max, 5 + _INSET)
    corners = (left, low), (left, high), (right, low), (right - 18, high)
    boxes = (Bbox.from_bounds(x, y, _INSET, _INSET) for x, y in corners)
    if (box := next((x for x in boxes if not x.padded(14).count_contains(used)), None)) is None:
        return
    ax = panel.ax.inset_axes(box.bounds, transform=panel.ax.transData, zorder=7)
    ax.set(xlim=box.intervalx, ylim=box.intervaly)
    ax.set_axis_off()
    ax.add_artist(Rectangle(box.min, *box.size, fc="white", ec=FAINT, lw=0.8))
    inset = Panel(ax, box, places, places.extent)
    for some, ink, width in ((places.largest[:VECTORS], UNUSED, 0.35), (route, colour, 1.3)):
        are_points = places.kind[some] == POINT
        inset.trace(paths_of(inset.shapes(some[~are_points]), np.zeros(1, int)), ink, width)
        inset.dots(inset.middles[some[are_points]], 2 * width + 0.5, color=ink, linewidths=0)
    middle, half = (panel.view[:2] + panel.view[2:]) / 2, np.array(panel.box.size) / panel.scale / 2
    seen = Bbox(inset.placed(np.array([middle - half, middle + half])).clip(box.min, box.max))
    ax.add_artist(Rectangle(seen.min, *seen.size, fc="none", ec=MUTED, lw=0.6, zorder=3))
