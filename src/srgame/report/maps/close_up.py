"""The map on a team's sheet."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from srgame._numeric.numbers import Array
from srgame.io.write.drawn import Duty
from srgame.io.write.maps.places import LINE, POINT
from srgame.io.write.maps.tracks import Leg, Tracks
from srgame.report.canvas import FAINT, INK, MUTED
from srgame.report.maps.grid import panels
from srgame.report.maps.panel import PAPER, UNUSED, VECTORS, Panel
from srgame.report.maps.paths import paths_of
from srgame.report.maps.teams import (
    badge,
    draw_bases,
    draw_legs,
    draw_links,
    draw_travel,
    flag,
    join_legs,
    key,
    passed_lines,
    start_of,
    view_of,
)
from srgame.report.stages import Stage

_SHEET = (520, 440)
_NUMBERS, _ARROWS = 200, 40
_INSET = 96


def draw_close_up(tracks: Tracks, duty: Duty, legs: Sequence[Leg], stages: Sequence[Stage]) -> Axes:
    """One team's route, with the steps of its list numbered and the way to go shown."""
    places = tracks.places
    (panel,) = panels(
        places, 1, Figure, _SHEET, view_of(tracks, [duty]), tracks.game.attributes.incident.basemap
    )
    panel.frame()
    draw_links(panel, tracks.game)
    pen = 3.2 if len(legs) <= _NUMBERS else 1.2
    draw_legs(panel, legs, duty.colour, pen, {})
    if tracks.are_timed:
        draw_travel(panel, tracks, duty, pen)
    elif tracks.routes.exist:
        join_legs(panel, legs, duty.colour, pen)
    _arrows(panel, legs)
    taken = _numbers(panel, legs, stages, duty.colour)
    if tracks.are_timed:
        taken += draw_bases(panel, tracks, [duty])
    elif tracks.routes.exist and (len(legs) > 1 or places.kind[legs[0].location] == LINE):
        flag(panel, start_of(panel, legs[0]), "Start", taken)
        last = legs[-1]._replace(is_backward=not legs[-1].is_backward)
        flag(panel, start_of(panel, last), "End", taken)
    passes = tracks.are_timed or len(passed_lines(panel, legs)) > 0
    key(panel, duty.colour, "step in the list", passes)
    _locator(panel, np.array([leg.location for leg in legs]), duty.colour, taken)
    return panel.ax


def _numbers(
    panel: Panel, legs: Sequence[Leg], stages: Sequence[Stage], colour: str
) -> list[Array]:
    """Number the first step of each stage, and mark where it begins. Returns the numbers' spots."""
    firsts = {stage.stops[0].step for stage in stages if stage.stops}
    numbered = [leg for leg in legs if leg.step and leg.step in firsts]
    numbered = numbered[:: 1 + len(numbered) // _NUMBERS]
    lines = [leg for leg in numbered if panel.places.kind[leg.location] == LINE]
    starts = np.reshape([start_of(panel, leg) for leg in lines], (-1, 2))
    panel.dots(starts, 3, c="white", linewidths=0, zorder=2.6)
    taken: list[Array] = []
    for leg in numbered:
        badge(panel, panel.middles[leg.location], str(leg.step), colour, taken)
    return taken


def _arrows(panel: Panel, legs: Sequence[Leg]) -> None:
    """A head three quarters of the way along each line that is long enough to carry one."""
    lines = [leg for leg in legs if panel.places.kind[leg.location] == LINE]
    lines.sort(key=lambda leg: not leg.step)  # A line's arrow is for when it is searched.
    lines = list({leg.location: leg for leg in reversed(lines)}.values())
    shapes, heads = panel.shapes(np.array([leg.location for leg in lines], int)), []
    for index in np.argsort(-shapely.length(shapes), kind="stable")[:_ARROWS].tolist():
        if (length := shapes[index].length) > 44:
            sign = -1 if lines[index].is_backward else 1
            along = sign * (0.78 * length + np.array([-4, 4]))
            tail, tip = shapely.get_coordinates(
                shapely.line_interpolate_point(shapes[index], along)
            )
            way = (tip - tail) / (np.hypot(*(tip - tail)) or 1)
            base, side = tip - 9 * way, way[::-1] * [4, -4]
            heads.append(Path([tip, base + side, base - side, tip]))
    panel.trace(heads, PAPER, 0.8, facecolors=INK, zorder=2.8)


def _locator(panel: Panel, route: Array, colour: str, taken: Sequence[Array]) -> None:
    """The whole map, small, in a corner that the route leaves free. A wide view needs none."""
    places = panel.places
    if len(panel.shown) > 0.8 * np.count_nonzero(places.kind >= 0):
        return
    used = np.vstack([panel.ink(route), *taken])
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
