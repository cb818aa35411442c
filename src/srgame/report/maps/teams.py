"""Who goes where: the first round of a draw on one map, with each team in its colour."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from matplotlib.colors import to_rgba
from matplotlib.path import Path

from srgame._numeric.numbers import Array
from srgame.io.write.assignments import Assignment, Draw
from srgame.io.write.maps.places import AREA, LINE
from srgame.io.write.maps.tracks import Leg
from srgame.report.bases import base_letters
from srgame.report.canvas import BACKING, INK, literal
from srgame.report.maps.incident import draw_last_seen
from srgame.report.maps.marks import badge, flag
from srgame.report.maps.panel import VECTORS, Panel
from srgame.report.maps.paths import paths_of

_ABREAST = 4
"""The most teams whose lines run side by side at their full width."""

_BADGES, _AREAS = 50, 100
"""The most numbers on one map, and the most where they stand in areas."""

_PASSING: dict[str, Any] = {"linestyles": [(0, (1.6, 1.5))], "capstyle": "butt", "zorder": 2.1}


def first_round(draw: Draw) -> list[Assignment]:
    return [each for each in draw.busy if (each.plan, each.round) == (1, 1)]


def view_of(draw: Draw, assignments: Sequence[Assignment], also: Sequence[Array] = ()) -> Array:
    """The flat ground that routes take in, with enough around to find them by.

    `also` has more to show, as rows of longitude and latitude.
    """
    places = draw.places
    locations = sorted({x.location for each in assignments for x in _legs(draw, each)})
    ways = [*also, *(way for each in assignments for way in _travel(each))]
    points = [shapely.multipoints(places.projected(np.vstack(ways)))] if ways else []
    view = shapely.total_bounds([*places.flat[locations], *points]) if locations else places.extent
    least = 2 * (places.extent[2:] - places.extent[:2]).max() / np.sqrt(len(draw.locations))
    spare = np.maximum(least - (view[2:] - view[:2]), 0) / 2
    low = np.maximum(view[:2] - spare, np.minimum(view[:2], places.extent[:2]))
    high = np.minimum(view[2:] + spare, np.maximum(view[2:], places.extent[2:]))
    for_flags = (high - low).max() / 30
    return np.concatenate([low - for_flags, high + for_flags])


def draw_plan(panel: Panel, draw: Draw) -> None:
    """Teams are numbered, and one that is alone has its steps numbered instead."""
    teams = first_round(draw)
    routes = [_legs(draw, each) for each in teams]
    sharing = Counter(x for legs in routes for x in {leg.location for leg in legs})
    # An area has one colour, that of the team that stays longest.
    stays = [(x.hours or 0, -each.team, x.location) for each in teams for x in each.searches]
    owner = {location: -team for _, team, location in sorted(stays)}
    before: Counter[int] = Counter()
    pen = max(panel.pen, 1.9 if len(sharing) <= VECTORS else 0.8)
    for each, legs in zip(teams, routes, strict=True):
        own = {leg.location for leg in legs}
        lanes = {x: (before[x], sharing[x]) for x in own}
        before.update(own)
        is_area = panel.places.kind == AREA
        shown = [x for x in legs if not is_area[x.location] or owner.get(x.location) == each.team]
        _draw_legs(panel, shown, each.colour, pen, lanes)
        _draw_travel(panel, draw, each, pen)
    taken = _draw_bases(panel, teams, base_letters(draw))
    draw_last_seen(panel, draw.attributes.incident, taken)
    is_timed = any(each.ends for each in teams)
    passes = is_timed or any(len(_passed_lines(panel, legs)) for legs in routes)
    colour = teams[0].colour if draw.teams == len(teams) == 1 else INK
    _key(panel, colour, _number(panel, draw, teams, routes, taken), passes)


def draw_alone(panel: Panel, draw: Draw, assignment: Assignment) -> None:
    """One team on a small map, with its number in the corner."""
    panel.frame(has_grid=False)
    pen = max(panel.pen, 1.9)
    _draw_legs(panel, _legs(draw, assignment), assignment.colour, pen, {})
    _draw_travel(panel, draw, assignment, pen)
    _draw_bases(panel, [assignment], base_letters(draw))
    corner = np.subtract(panel.box.max, 14)
    badge(panel, corner, str(assignment.team), assignment.colour, [])


def _draw_travel(panel: Panel, draw: Draw, assignment: Assignment, pen: float) -> None:
    """The way that lies on no location."""
    if ways := _travel(assignment):
        paths = [Path(panel.at(way)) for way in ways]
        panel.trace(paths, assignment.colour, max(pen * 0.7, 0.5), **_PASSING)
    elif draw.is_routed:
        _join_legs(panel, _legs(draw, assignment), assignment.colour, pen)


def _number(
    panel: Panel,
    draw: Draw,
    teams: Sequence[Assignment],
    routes: Sequence[list[Leg]],
    taken: list[Array],
) -> str:
    """Returns what the numbers mean."""
    searches = [[leg for leg in legs if leg.step] for legs in routes]
    everything = [leg for legs in searches for leg in legs]
    if draw.teams == 1:
        for leg in everything[:: 1 if len(everything) <= _BADGES else len(everything) // 6]:
            badge(panel, panel.middles[leg.location], str(leg.step), teams[0].colour, taken)
        return "step of the search"
    if len(teams) > _BADGES:
        return ""
    are_areas = all(panel.places.kind[leg.location] == AREA for leg in everything)
    is_timed = any(each.ends for each in teams)
    are_areas &= is_timed or not draw.is_routed
    for each, legs in zip(teams, searches, strict=True):
        spots = panel.middles[[leg.location for leg in legs]]
        if are_areas:
            spots = spots[: _AREAS // len(teams) if len(everything) > _AREAS else None]
        elif is_timed:  # Near a base, all the teams are together.
            spots = spots[[np.argmax(np.hypot(*(spots - spots[0]).T))]] if legs else spots
        else:
            spots = np.array([_start_of(panel, leg) for leg in legs[:1]])
        for spot in spots:
            badge(panel, spot, str(each.team), each.colour, taken, nudge=True)
    if are_areas and len(everything) <= _AREAS:
        for x in sorted({leg.location for leg in everything}):
            name = literal(draw.own_names[x] or draw.locations[x], 16)
            across, up = panel.middles[x]
            if shapely.area(panel.places.flat[x]) * panel.scale**2 > (6 * len(name)) ** 2:
                style = {"size": 7, "color": INK, "ha": "center", "bbox": BACKING, "zorder": 4}
                panel.write(across, up - 12, name, **style)
    return "who searches there" if are_areas or is_timed else "where a team starts"


def _draw_bases(
    panel: Panel, teams: Sequence[Assignment], letters: Mapping[str, str]
) -> list[Array]:
    """Flag where these teams set out and finish. Returns the spots that are then taken."""
    roles: dict[str, set[str]] = defaultdict(set)
    points = {}
    for each in teams:
        if each.ends and each.terminals:
            for role, name, point in zip(("Start", "End"), each.ends, each.terminals, strict=True):
                roles[name].add(role)
                points[name] = panel.at(point[None])[0]
    taken = list(points.values())
    for name, own in roles.items():
        word = "Base" if len(own) > 1 else own.pop()
        flag(panel, points[name], f"{word} {letters.get(name, '')}".strip(), taken)
    return taken


def _legs(draw: Draw, assignment: Assignment) -> list[Leg]:
    """Its pieces that are locations on the map."""
    return [
        Leg(x.location, x.step, x.is_backward)
        for x in assignment.pieces
        if x.location is not None and draw.places.kind[x.location] >= 0
    ]


def _travel(assignment: Assignment) -> list[Array]:
    """The ways that lie on no location."""
    return [x.way for x in assignment.pieces if x.location is None and x.way is not None]


def _passed_lines(panel: Panel, legs: Sequence[Leg]) -> Array:
    """The lines that a route goes along and never searches."""
    passed = {leg.location for leg in legs} - {leg.location for leg in legs if leg.step}
    return np.array([x for x in sorted(passed) if panel.places.kind[x] == LINE], int)


def _draw_legs(
    panel: Panel, legs: Sequence[Leg], colour: str, pen: float, lanes: dict[int, tuple[int, int]]
) -> None:
    """`lanes` has, for a location that teams share, which of how many this one is."""
    kind = panel.places.kind
    searched = np.array([leg.location for leg in legs if leg.step], int)
    passed = _passed_lines(panel, legs)
    for some, width, style in ((searched, 1.5, {"zorder": 2.3}), (passed, 0.7, _PASSING)):
        lines = some[kind[some] == LINE]
        lane, count = np.array([lanes.get(x, (0, 1)) for x in lines.tolist()]).reshape(-1, 2).T
        narrowing = np.minimum(1, _ABREAST / count) * np.where(count > 1, 0.75, 1)
        shapes, aside = panel.shapes(lines), (lane - (count - 1) / 2) * narrowing * pen * 1.5
        shapes[aside != 0] = shapely.offset_curve(
            shapes[aside != 0], aside[aside != 0], quad_segs=2
        )
        panel.trace(paths_of(shapes), colour, (pen * width * narrowing).clip(0.5), **style)
    others = searched[kind[searched] != LINE]
    fills = [to_rgba(colour, 0.45 if kind[x] == AREA else 1) for x in others]
    panel.paint(others, np.reshape(fills, (-1, 4)), pen, edge=colour)


def _join_legs(panel: Panel, legs: Sequence[Leg], colour: str, pen: float) -> None:
    """The way from each point or area of a route to the next."""
    steps = np.array([(a.location, b.location) for a, b in pairwise(legs)], int).reshape(-1, 2)
    panel.link(steps[(panel.places.kind[steps] != LINE).all(axis=1)], colour, pen * 0.6, zorder=2.3)


def _start_of(panel: Panel, leg: Leg) -> Array:
    if panel.places.kind[leg.location] != LINE:
        return np.asarray(panel.middles[leg.location])
    points = shapely.get_coordinates(panel.places.flat[leg.location])
    return panel.placed(points[-1 if leg.is_backward else 0])


def _key(panel: Panel, colour: str, number: str, passes: bool) -> None:
    panel.scale_bar()
    x, y = panel.box.x0, panel.box.y0 - 13
    panel.ax.plot([x + 2, x + 18], [y, y], color=colour, lw=4, solid_capstyle="round")
    panel.write(x + 26, y, "search", color=INK)
    if passes:
        panel.ax.plot([x + 72, x + 92], [y, y], color=colour, lw=2, dashes=(1.6, 1.5))
        panel.write(x + 98, y, "pass without searching", color=INK)
    if number:
        badge(panel, np.array([x + 10, y - 18]), "1", colour, [])
        panel.write(x + 26, y - 18, number, color=INK)
