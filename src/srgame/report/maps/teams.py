"""Drawn plans on the map: all the teams together, and each alone for its own sheet."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.path import Path

from srgame._numeric.numbers import Array
from srgame.io.write.drawn import Duty
from srgame.io.write.maps.places import AREA, LINE, POINT
from srgame.io.write.maps.tracks import Leg, Tracks
from srgame.model.game import Game
from srgame.model.rules import Search
from srgame.report.canvas import INK, literal
from srgame.report.maps.panel import PAPER, VECTORS, Panel, panels
from srgame.report.maps.paths import paths_of
from srgame.report.stages import Stage

_SHEET = (520, 430)
_ABREAST = 4
"""The most teams whose lines run side by side at their full width."""

_BADGES, _ARROWS = 60, 40
_PASSING: dict[str, Any] = {"linestyles": [(0, (1.6, 1.5))], "capstyle": "butt", "zorder": 2.1}


def draw_links(panel: Panel, game: Game) -> None:
    """The edges between points, which unlike lines and areas do not show where they meet."""
    edges = game.rules.edges
    is_loose = (panel.places.kind[edges] == POINT).any(axis=1) & np.isin(edges, panel.shown).any(
        axis=1
    )
    panel.link(edges[is_loose])


def draw_plan(panel: Panel, tracks: Tracks, drawn: Sequence[Duty]) -> None:
    """Each team in its colour, with its number where it starts."""
    game = tracks.game
    # Only a chained search passes anything that it does not also search.
    route = tracks.legs if game.is_chained else partial(_searched, tracks)
    routes = [tracks.placed(route(duty.search)) for duty in drawn]
    sharing = Counter(x for legs in routes for x in {leg.location for leg in legs})
    before: Counter[int] = Counter()
    pen = max(panel.pen, 1.5 if len(panel.shown) <= VECTORS else 0.8)
    for duty, legs in zip(drawn, routes, strict=True):
        own = {leg.location for leg in legs}
        lanes = {x: (before[x], sharing[x]) for x in own}
        before.update(own)
        _draw_legs(panel, legs, duty.colour, pen, lanes)
        if game.is_chained:
            _join(panel, legs, duty.colour, pen)
    starts = [(duty, legs[0]) for duty, legs in zip(drawn, routes, strict=True) if legs]
    taken: list[Array] = []
    for duty, leg in starts[:_BADGES]:
        _badge(panel, _start(panel, leg), str(duty.team), duty.colour, taken, nudge=True)
    _key(panel, INK, "where a team starts", any(not leg.step for legs in routes for leg in legs))


def draw_sheet(tracks: Tracks, duty: Duty, legs: Sequence[Leg], stages: Sequence[Stage]) -> Axes:
    """One team's route, close up, with the steps of its list numbered and the way to go shown."""
    places = tracks.places
    whole = shapely.total_bounds(places.flat)
    view = shapely.total_bounds(places.flat[[leg.location for leg in legs]])
    # A short route is shown with enough around it to find it by.
    spare = max((whole[2:] - whole[:2]).max() / np.sqrt(tracks.game.size), 0)
    spare = np.maximum(spare * 2 - (view[2:] - view[:2]), 0) / 2
    (panel,) = panels(places, 1, Figure, _SHEET, view + np.concatenate([-spare, spare]))
    panel.frame()
    draw_links(panel, tracks.game)
    pen = 3.2 if len(legs) <= VECTORS else 1
    _draw_legs(panel, legs, duty.colour, pen, {})
    if tracks.routes.exist:
        _join(panel, legs, duty.colour, pen)
    _arrows(panel, legs)
    taken: list[Array] = []
    firsts = [stage.stops[0] for stage in stages if stage.steps]
    for stop in firsts[:: 1 + len(firsts) // (4 * _BADGES)]:
        if places.kind[stop.location] >= 0:
            _badge(panel, panel.middles[stop.location], str(stop.step), duty.colour, taken)
    last = legs[-1]._replace(is_backward=not legs[-1].is_backward)
    for text, leg in (("Start", legs[0]), ("End", last)) if tracks.routes.exist else ():
        if len(legs) > 1 or places.kind[leg.location] == LINE:
            _flag(panel, _start(panel, leg), text, taken)
    _key(panel, duty.colour, "step in the list", any(not leg.step for leg in legs))
    return panel.ax


def _searched(tracks: Tracks, search: Search) -> list[Leg]:
    """The legs that search, of which only the first is turned the way that the team goes."""
    return tracks.legs(search[:2])[:1] + [Leg(x, step) for step, x in enumerate(search[1:], 2)]


def _draw_legs(
    panel: Panel, legs: Sequence[Leg], colour: str, pen: float, lanes: dict[int, tuple[int, int]]
) -> None:
    """`lanes` has, for a location that teams share, which of how many this one is."""
    kind = panel.places.kind
    searched = np.array([leg.location for leg in legs if leg.step], int)
    passed = np.setdiff1d([leg.location for leg in legs], searched).astype(int)
    for some, width, style in ((searched, 1.5, {"zorder": 2.3}), (passed, 0.7, _PASSING)):
        lines = some[kind[some] == LINE]
        lane, count = np.array([lanes.get(x, (0, 1)) for x in lines.tolist()]).reshape(-1, 2).T
        narrowing = np.minimum(1, _ABREAST / count) * np.where(count > 1, 0.75, 1)
        shapes, aside = panel.shapes(lines), (lane - (count - 1) / 2) * narrowing * pen * 1.5
        shapes[aside != 0] = shapely.offset_curve(shapes[aside != 0], aside[aside != 0], 2)
        panel.trace(paths_of(shapes), colour, (pen * width * narrowing).clip(0.5), **style)
    others = searched[kind[searched] != LINE]
    fills = [to_rgba(colour, 0.45 if kind[x] == AREA else 1) for x in others]
    panel.paint(others, np.reshape(fills, (-1, 4)), pen, edge=colour)


def _join(panel: Panel, legs: Sequence[Leg], colour: str, pen: float) -> None:
    """The way from each point or area of a route to the next."""
    steps = np.array([(a.location, b.location) for a, b in pairwise(legs)], int).reshape(-1, 2)
    panel.link(steps[(panel.places.kind[steps] != LINE).all(axis=1)], colour, pen * 0.6, zorder=2.3)


def _start(panel: Panel, leg: Leg) -> Array:
    if panel.places.kind[leg.location] != LINE:
        return np.asarray(panel.middles[leg.location])
    points = shapely.get_coordinates(panel.places.flat[leg.location])
    return panel.placed(points[-1 if leg.is_backward else 0])


def _arrows(panel: Panel, legs: Sequence[Leg]) -> None:
    """A head three quarters of the way along each line that is long enough to carry one."""
    lines = [leg for leg in legs if panel.places.kind[leg.location] == LINE]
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


def _badge(
    panel: Panel, point: Array, text: str, colour: str, taken: list[Array], nudge: bool = False
) -> None:
    """A number on a disc. One that would cover another is left out, or with `nudge` set beside."""
    size = 9 + 3 * len(text)
    for step in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))[: 5 if nudge else 1]:
        spot = point + size * np.array(step)
        if all(np.hypot(*(spot - other)) >= size - 0.1 for other in taken):
            taken.append(spot)
            panel.ax.scatter(
                spot[:1], spot[1:], size**2, colour, edgecolors="white", lw=0.9, zorder=5
            )
            style = {"color": "white", "weight": "bold", "size": 7.5, "ha": "center", "zorder": 6}
            panel.write(spot[0], spot[1] - 0.5, literal(text), **style)
            return


def _flag(panel: Panel, point: Array, text: str, taken: list[Array]) -> None:
    """A word beside a point, on the side that is furthest from the numbers."""
    spots = point + np.array([(0, 14), (0, -14), (22, 0), (-22, 0)])
    spots = spots.clip(panel.box.min + np.array([16, 8]), panel.box.max - np.array([16, 8]))
    room = [min((np.hypot(*(spot - other)) for other in taken), default=0) for spot in spots]
    taken.append(spots[np.argmax(room)])
    panel.dots(point[None], 6.5, c="white", edgecolors=INK, linewidths=1.4, zorder=4)
    backing = {"fc": INK, "ec": "none", "boxstyle": "round,pad=0.25"}
    x, y = taken[-1]
    panel.write(x, y, text, color="white", weight="bold", size=7.5, ha="center", bbox=backing)


def _key(panel: Panel, colour: str, number: str, passes: bool) -> None:
    panel.scale_bar()
    x, y = panel.box.x0, panel.box.y0 - 13
    panel.ax.plot([x + 2, x + 18], [y, y], color=colour, lw=4, solid_capstyle="round")
    panel.write(x + 26, y, "search", color=INK)
    if passes:
        panel.ax.plot([x + 72, x + 92], [y, y], color=colour, lw=2, dashes=(1.6, 1.5))
        panel.write(x + 98, y, "pass without searching", color=INK)
    _badge(panel, np.array([x + 10, y - 18]), "1", colour, [])
    panel.write(x + 26, y - 18, number, color=INK)
