"""Drawn plans for a GPS unit or a map tool: a track for each team, and what to do along it."""

from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import shapely

from srgame._numeric.numbers import Array
from srgame.errors import count_text
from srgame.io.write.columns import titles
from srgame.io.write.drawn import Duty, hours_text
from srgame.io.write.maps.layers import DECIMALS, Layer, Look, add, degrees, xml_bytes
from srgame.io.write.maps.tracks import Leg, Tracks
from srgame.model.game import Game

_COLUMNS = ("plan", "round", "team", "action", "step", "location", "hours")


def plan_layer(tracks: Tracks, drawn: Sequence[Duty]) -> Layer:
    """Each team's whole `track`, and then a feature for each location to `search` or to `pass`."""
    game, known = tracks.game, titles(tracks.game.locations, tracks.game.attributes)
    features: list[tuple[Any, tuple[Any, ...], Look]] = []
    for duty, legs, pieces in _laid(tracks, drawn):
        who = duty.plan, duty.round, duty.team
        if pieces:
            line = shapely.MultiLineString(pieces) if pieces[1:] else shapely.LineString(pieces[0])
            look = Look(duty.name, _summary(game, duty), duty.colour, 2, 0.8, duty.name)
            features.append((line, (*who, "track", None, None, game.duration(duty.search)), look))
        for leg in legs:
            action, hours = "search" if leg.step else "pass", _hours(game, leg)
            title = f"{duty.name}: {_order(leg, known)}"
            weight = (6, 1.0) if leg.step else (2, 0.5)
            look = Look(title, _detail(game, leg), duty.colour, *weight, duty.name)
            row = *who, action, leg.step, game.locations[leg.location], hours
            features.append((tracks.shape(leg), row, look))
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
    for duty, legs, _ in laid:
        # A unit's screen is narrow, so "Round 2, team 3" is R2T3.
        code = "".join(word[0] + n for word, n in map(str.split, duty.name.split(", "))).upper()
        for before, leg in zip([None, *legs], legs, strict=False):
            if leg.step or before is None or before.step:
                waypoint = _point(root, "wpt", tracks.way(leg)[0])
                add(waypoint, "name", f"{code} {_order(leg, known)}")
                add(waypoint, "desc", f"{duty.name}. {_detail(game, leg)}")
                add(waypoint, "sym", "Flag, Red" if leg.step else "Flag, Blue")
                add(waypoint, "type", "search" if leg.step else "pass")
    for duty, _, pieces in laid:
        if pieces:
            track = SubElement(root, "trk")
            add(track, "name", duty.name)
            add(track, "desc", _summary(game, duty))
            for piece in pieces:
                segment = SubElement(track, "trkseg")
                for point in piece:
                    _point(segment, "trkpt", point)
    return xml_bytes(root)


def _laid(tracks: Tracks, drawn: Sequence[Duty]) -> Iterator[tuple[Duty, list[Leg], list[Array]]]:
    for duty in drawn:
        legs = tracks.placed(tracks.legs(duty.search))
        yield duty, legs, tracks.track(legs)


def _point(parent: Element, tag: str, point: Array) -> Element:
    longitude, latitude = point.round(DECIMALS).tolist()
    longitude = (longitude + 180) % 360 - 180  # GPX has -180 and not 180.
    return SubElement(parent, tag, lat=degrees(latitude), lon=degrees(longitude))


def _hours(game: Game, leg: Leg) -> float | None:
    return game.duration((leg.location,)) if leg.step else None


def _order(leg: Leg, known: Sequence[str]) -> str:
    return (
        f"#{leg.step} search {known[leg.location]}" if leg.step else f"pass {known[leg.location]}"
    )


def _detail(game: Game, leg: Leg) -> str:
    if not leg.step:
        return "Pass without searching."
    hours = _hours(game, leg)
    return f"Step {leg.step}: search" + ("." if hours is None else f" for {hours_text(hours)}.")


def _summary(game: Game, duty: Duty) -> str:
    count, hours = len(duty.search), game.duration(duty.search)
    time = "" if hours is None else f" in {hours_text(hours)}"
    return f"Search {count_text(count, 'location')}{time}."
