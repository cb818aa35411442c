"""Drawn plans for a GPS unit or a map tool: a track for each team, and what to do along it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import shapely

from srgame._numeric.numbers import Array
from srgame.errors import count_text
from srgame.io.write.assignments import end_to_end
from srgame.io.write.columns import titles
from srgame.io.write.drawn import Duty, hours_text, time_text
from srgame.io.write.maps.layers import DECIMALS, Layer, Look, add, degrees, xml_bytes
from srgame.io.write.maps.tracks import Leg, Tracks
from srgame.model.game import Game

_COLUMNS = ("plan", "round", "team", "action", "step", "location", "hours")
_FLAGS = {"search": "Red", "pass": "Blue"}


class _Part(NamedTuple):
    """A team searches or passes one location, or travels where there is none."""

    location: int | None
    step: int | None
    hours: float | None
    shape: Any
    start: Array


class _Route(NamedTuple):
    duty: Duty
    parts: list[_Part]
    pieces: list[Array]
    """Of the track."""
    ends: tuple[str, ...] = ()
    """With travel, the names of the base and the finish."""


def plan_layer(tracks: Tracks, drawn: Sequence[Duty]) -> Layer:
    """Each team's whole `track`, and then a feature for each part to `search` or to `pass`."""
    game, known = tracks.game, titles(tracks.game.locations, tracks.game.attributes)
    features: list[tuple[Any, tuple[Any, ...], Look]] = []
    for duty, parts, pieces, _ in _laid(tracks, drawn):
        who = duty.plan, duty.round, duty.team
        if pieces:
            line = shapely.MultiLineString(pieces) if pieces[1:] else shapely.LineString(pieces[0])
            look = Look(duty.name, _summary(game, duty), duty.colour, 2, 0.8, duty.name)
            features.append((line, (*who, "track", None, None, game.duration(duty.search)), look))
        for part in parts:
            title = f"{duty.name}: {_order(part, known)}"
            weight = (6, 1.0) if part.step else (2, 0.5)
            look = Look(title, _detail(part), duty.colour, *weight, duty.name)
            name = None if part.location is None else game.locations[part.location]
            row = *who, "search" if part.step else "pass", part.step, name, part.hours
            features.append((part.shape, row, look))
    shapes = np.fromiter((shape for shape, _, _ in features), object, len(features))
    columns = {key: [row[n] for _, row, _ in features] for n, key in enumerate(_COLUMNS)}
    return Layer("plan", shapes, dict(columns), [look for _, _, look in features])


def gpx(tracks: Tracks, drawn: Sequence[Duty]) -> bytes:
    """GPX 1.1. A waypoint marks where each search begins, and where the team begins to pass."""
    game, known = tracks.game, titles(tracks.game.locations, tracks.game.attributes)
    root = Element(
        "gpx", version="1.1", creator="srgame", xmlns="http://www.topografix.com/GPX/1/1"
    )
    laid = list(_laid(tracks, drawn))
    for route in laid:
        # A unit's screen is narrow, so "Round 2, team 3" is R2T3.
        name = route.duty.name
        code = "".join(word[0] + n for word, n in map(str.split, name.split(", "))).upper()
        for point, kind, order, detail in _waypoints(route, known):
            waypoint = _point(root, "wpt", point)
            add(waypoint, "name", f"{code} {order}")
            add(waypoint, "desc", f"{name}. {detail}")
            add(waypoint, "sym", f"Flag, {_FLAGS.get(kind, 'Green')}")
            add(waypoint, "type", kind)
    for duty, _, pieces, _ in laid:
        if pieces:
            track = SubElement(root, "trk")
            add(track, "name", duty.name)
            add(track, "desc", _summary(game, duty))
            for piece in pieces:
                segment = SubElement(track, "trkseg")
                for point in piece:
                    _point(segment, "trkpt", point)
    return xml_bytes(root)


def _waypoints(route: _Route, known: Sequence[str]) -> Iterator[tuple[Array, str, str, str]]:
    """Each one's position, type, name and description."""
    if route.ends:
        yield route.pieces[0][0], "start", "start", f"Set out from {route.ends[0]}."
    for before, part in zip([None, *route.parts], route.parts, strict=False):
        if part.step or (before.step if before else not route.ends):
            yield part.start, "search" if part.step else "pass", _order(part, known), _detail(part)
    if route.ends:
        yield route.pieces[-1][-1], "finish", "finish", f"Finish at {route.ends[1]}."


def _laid(tracks: Tracks, drawn: Sequence[Duty]) -> Iterator[_Route]:
    for duty in drawn:
        yield (_timed if tracks.are_timed and duty.search else _untimed)(tracks, duty)


def _untimed(tracks: Tracks, duty: Duty) -> _Route:
    durations, legs, parts = tracks.game.durations, tracks.placed(tracks.legs(duty.search)), []
    for leg in legs:
        hours = durations.floats.item(leg.location) if leg.step and durations else None
        parts.append(_Part(leg.location, leg.step, hours, tracks.shape(leg), tracks.way(leg)[0]))
    return _Route(duty, parts, tracks.track(legs))


def _timed(tracks: Tracks, duty: Duty) -> _Route:
    route, parts = tracks.timed(duty.search), []
    for stage, points in route:
        if stage.location is not None:
            shape = tracks.shape(Leg(stage.location, stage.step, stage.backwards))
        elif len(end_to_end([points.round(DECIMALS)])) > 1:
            shape = shapely.LineString(points)
        else:
            continue
        hours = float(stage.ends - stage.begins)
        parts.append(_Part(stage.location, stage.step, hours, shape, points[0]))
    line = end_to_end([points for _, points in route])
    ends = route[0][0].origin, route[-1][0].destination
    # A team may search where it stands, and a line needs two points.
    return _Route(duty, parts, [line if len(line) > 1 else line[[0, 0]]], ends)


def _point(parent: Element, tag: str, point: Array) -> Element:
    longitude, latitude = point.round(DECIMALS).tolist()
    longitude = (longitude + 180) % 360 - 180  # GPX has -180 and not 180.
    return SubElement(parent, tag, lat=degrees(latitude), lon=degrees(longitude))


def _order(part: _Part, known: Sequence[str]) -> str:
    if part.location is None:
        return "travel"
    where = known[part.location]
    return f"#{part.step} search {where}" if part.step else f"pass {where}"


def _detail(part: _Part) -> str:
    if not part.step:
        return "Pass without searching."
    time = "" if part.hours is None else f" for {hours_text(part.hours)}"
    return f"Step {part.step}: search{time}."


def _summary(game: Game, duty: Duty) -> str:
    time = time_text(game, duty.search)
    return f"Search {count_text(len(duty.search), 'location')}{time and ' in '}{time}."
