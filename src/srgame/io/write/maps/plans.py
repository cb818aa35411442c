"""A draw for a map tool: a track for each team, and what to do along it."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import shapely

from srgame._numeric.numbers import Array
from srgame.errors import count_text
from srgame.io.write.assignments import Assignment, Draw, Piece, end_to_end
from srgame.io.write.maps.layers import DECIMALS, Layer, Look, add, degrees, xml_bytes
from srgame.io.write.maps.places import LINE
from srgame.io.write.signs import call_signs
from srgame.io.write.times import hours_text, total_text

_COLUMNS = ("plan", "round", "team", "action", "step", "location", "hours")
_FLAGS = {"search": "Red", "pass": "Blue"}


def plan_layer(draw: Draw) -> Layer:
    """Each team's whole `track`, and then a feature for each piece to `search` or to `pass`."""
    features: list[tuple[Any, tuple[Any, ...], Look]] = []
    for each in draw.assignments:
        who = each.plan, each.round, each.team
        if lines := each.track:
            line = shapely.MultiLineString(lines) if lines[1:] else shapely.LineString(lines[0])
            look = Look(each.name, summary(draw, each), each.colour, 2, 0.8, each.name)
            features.append((line, (*who, "track", None, None, each.hours), look))
        for piece, way in _shown(each):
            title = f"{each.name}: {_order(piece, draw.titles)}"
            weight = (6, 1.0) if piece.step else (2, 0.5)
            look = Look(title, _detail(piece), each.colour, *weight, each.name)
            x = piece.location
            is_line = x is None or draw.places.kind[x] == LINE
            shape = shapely.LineString(way) if is_line else draw.places.degrees[x]
            name = None if x is None else draw.locations[x]
            row = *who, "search" if piece.step else "pass", piece.step, name, piece.hours
            features.append((shape, row, look))
    shapes = np.fromiter((shape for shape, _, _ in features), object, len(features))
    columns = {key: [row[n] for _, row, _ in features] for n, key in enumerate(_COLUMNS)}
    return Layer("plan", shapes, dict(columns), [look for _, _, look in features])


def gpx(draw: Draw) -> bytes:
    """All teams in one file. A waypoint marks where each search begins, and where passing does."""
    root = gpx_root()
    for each, sign in call_signs(draw).items():
        for point, kind, order, detail in _waypoints(each, draw.titles):
            add_waypoint(root, point, f"{sign} {order}", f"{each.name}. {detail}", kind)
    for each in draw.assignments:
        if each.track:
            track = SubElement(root, "trk")
            add(track, "name", each.name)
            add(track, "desc", summary(draw, each))
            for line in each.track:
                segment = SubElement(track, "trkseg")
                for point in line:
                    add_point(segment, "trkpt", point)
    return xml_bytes(root)


def gpx_root() -> Element:
    names = "http://www.topografix.com/GPX/1/1"
    return Element("gpx", version="1.1", creator="srgame", xmlns=names)


def add_waypoint(root: Element, point: Array, name: str, detail: str, kind: str) -> None:
    waypoint = add_point(root, "wpt", point)
    add(waypoint, "name", name)
    add(waypoint, "desc", detail)
    add(waypoint, "sym", f"Flag, {_FLAGS.get(kind, 'Green')}")
    add(waypoint, "type", kind)


def add_point(parent: Element, tag: str, point: Array) -> Element:
    longitude, latitude = point.round(DECIMALS).tolist()
    longitude = (longitude + 180) % 360 - 180  # GPX has -180 and not 180.
    return SubElement(parent, tag, lat=degrees(latitude), lon=degrees(longitude))


def summary(draw: Draw, assignment: Assignment, text: Callable[[float], str] = hours_text) -> str:
    time = total_text(assignment.hours, assignment.searching, text)
    return f"Search {count_text(len(assignment.searches), draw.noun)}{time and ' in '}{time}."


def _shown(assignment: Assignment) -> Iterator[tuple[Piece, Array]]:
    """The pieces that are on the map, with their ways. Travel that goes nowhere is left out."""
    for piece in assignment.pieces:
        if (way := piece.way) is not None and (
            piece.location is not None or len(end_to_end([way.round(DECIMALS)])) > 1
        ):
            yield piece, way


def _waypoints(each: Assignment, known: Sequence[str]) -> Iterator[tuple[Array, str, str, str]]:
    """Each one's position, type, name and description."""
    if each.ends and each.terminals:
        yield each.terminals[0], "start", "start", f"Set out from {each.ends[0]}."
    was_searching = not each.ends
    for piece, way in _shown(each):
        if piece.step or was_searching:
            yield way[0], "search" if piece.step else "pass", _order(piece, known), _detail(piece)
        was_searching = bool(piece.step)
    if each.ends and each.terminals:
        yield each.terminals[1], "finish", "finish", f"Finish at {each.ends[1]}."


def _order(piece: Piece, known: Sequence[str]) -> str:
    if piece.location is None:
        return "travel"
    where = known[piece.location]
    return f"#{piece.step} search {where}" if piece.step else f"pass {where}"


def _detail(piece: Piece) -> str:
    if not piece.step:
        return "Pass without searching."
    time = "" if piece.hours is None else f" for {hours_text(piece.hours)}"
    return f"Step {piece.step}: search{time}."
