"""KML and GPX."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias
from xml.etree.ElementTree import Element

import orjson

from srgame.errors import InputError, listing, quoted
from srgame.io.read.maps.features import Features, choose_layer, from_records
from srgame.io.read.maps.geometry import LINES, POINTS, POLYGONS, Part, make_shapes
from srgame.io.read.maps.ground import DEGREES
from srgame.io.read.recognition import evident_format
from srgame.io.read.text import parse_xml, warn

Follow: TypeAlias = Callable[[str], bytes | None]
"""The content of the file that a link names, if it came in the same archive."""

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POSITION = re.compile(rf"{_NUMBER}(?:,{_NUMBER})+,?", re.ASCII)
_NUMERALS = re.compile(r"[-.,\d]*")
_GPX_LAYERS = {"tracks": "trk", "routes": "rte", "waypoints": "wpt"}


def read_kml(content: bytes, layer: str | None, follow: Follow) -> Features:
    """All the placemarks, or those under the folder `layer`. The nearest is a column."""
    found = list(_contents(_parse(content, "kml"), (), follow))
    marks = [(mark, path) for mark, path in found if mark.tag == "Placemark"]
    if found and not marks:
        raise InputError("this holds only network links, which are not followed")
    if len(marks) < len(found):
        warn("network links are not followed, so what they lead to is left out")
    folders = dict.fromkeys((name for _, path in marks for name in path), "")
    if layer is not None:
        chosen = choose_layer(folders or {"": ""}, layer)
        marks = [(mark, path) for mark, path in marks if chosen in path]
    elif len(used := dict.fromkeys(path[-1] for _, path in marks if path)) > 1:
        warn(f"the folders {listing(used)} are read together; choose one with --layer")
    records = []
    for mark, path in marks:
        record = {tag: mark.findtext(tag) for tag in ("name", "description")}
        record |= {"id": mark.get("id"), "folder": path[-1] if path else None}
        record |= {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
        record |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
        records.append({key: text.strip() for key, text in record.items() if key and text})
    shapes = make_shapes([mark for mark, _ in marks], _kml_parts)
    features = Features.of_file(shapes, from_records(records), DEGREES)
    return replace(features, stamps=lambda row: list(_kml_stamps(marks[row][0])))


def _contents(
    parent: Element, path: tuple[str, ...], follow: Follow
) -> Iterator[tuple[Element, tuple[str, ...]]]:
    """Each placemark or link that leads outside, and the names of the folders around it."""
    for child in parent:
        name = (child.findtext("name") or "").strip()
        inner = (*path, name) if name else path
        if child.tag in ("Document", "Folder"):
            yield from _contents(child, inner, follow)
        elif child.tag == "NetworkLink" and (linked := follow(child.findtext(".//href", ""))):
            yield from _contents(_parse(linked, "kml"), inner, follow)
        elif child.tag == "NetworkLink":
            yield child, path
        else:
            yield from ((mark, path) for mark in child.iter("Placemark"))


def _kml_parts(parent: Element) -> Iterator[Part]:
    """A recorded track is the line through its fixes, and a ring on its own is a closed line."""
    for shape in parent:
        if shape.tag.startswith(("Multi", "GeometryCollection")):
            yield from _kml_parts(shape)
        elif shape.tag == "Point":
            yield from ((POINTS, [[position]]) for position in _positions(shape))
        elif shape.tag in ("LineString", "Track", "LinearRing"):
            line = _positions(shape)
            is_unclosed = shape.tag == "LinearRing" and line and line[0][:2] != line[-1][:2]
            yield LINES, [line + line[:1] if is_unclosed else line]
        elif shape.tag == "Polygon":
            outlines = list(filter(None, map(_positions, shape.findall("outerBoundaryIs/*"))))
            rings = [*outlines, *filter(None, map(_positions, shape.findall("innerBoundaryIs/*")))]
            drawn = sum(bool((x.text or "").strip()) for x in shape.iter("coordinates"))
            if drawn > len(rings) or len(outlines) != min(len(rings), 1):
                raise InputError(
                    "a polygon needs one ring in outerBoundaryIs, and the rest in innerBoundaryIs"
                )
            yield POLYGONS, rings


def _kml_stamps(mark: Element) -> Iterator[list[str | None]]:
    """Where the signal was lost, a track may have a time and an empty position."""
    for track in mark.iter("Track"):
        fixes = zip(track.iter("when"), track.iter("coord"), strict=False)
        if stamps := [when.text for when, coord in fixes if (coord.text or "").strip()]:
            yield stamps


def _positions(shape: Element) -> list[list[float]]:
    texts = [",".join((fix.text or "").split()) for fix in shape.iter("coord")]
    texts += (each.text or "" for each in shape.iter("coordinates"))
    words = ",".join(map(str.strip, " ".join(texts).split(","))).split()
    with suppress(orjson.JSONDecodeError):  # The usual form, at several times the speed.
        plain: list[list[float]] = orjson.loads(f"[[{'],['.join(words)}]]")
        if _NUMERALS.fullmatch("".join(words)) and set(map(len, plain)) <= {2, 3}:
            return plain
    return [position for word in words for position in _split(word)]


def _split(word: str) -> list[list[float]]:
    """One position without its height, or several that only commas part, if that is plain."""
    if _POSITION.fullmatch(word):
        numbers = list(map(float, word.rstrip(",").split(",")))
        if (count := len(numbers)) < 4:
            return [numbers[:2]]
        readings = [
            [numbers[at : at + 2] for at in range(0, count, width)]
            for width in (2, 3)
            if not count % width
            and all(abs(numbers[at] - numbers[at - width]) < 5 for at in range(width, count, width))
            and all(abs(y - numbers[1]) < 5 for y in numbers[1::width])
        ]
        if "." in word and (len(readings) == 1 or count == 4):  # Or they may be decimal commas.
            return readings[0] if readings else [numbers[:2]]
    raise InputError(f"{quoted(word)} is not a longitude and a latitude")


def read_gpx(content: bytes, layer: str | None) -> Features:
    """The layer `tracks`, `routes` or `waypoints`. Extensions give columns too."""
    root = _parse(content, "gpx")
    present = {name: tag for name, tag in _GPX_LAYERS.items() if root.find(tag) is not None}
    kinds = {name: "Point" if tag == "wpt" else "LineString" for name, tag in present.items()}
    items = root.findall(present[choose_layer(kinds, layer)])
    columns = from_records([dict(_leaves(item)) for item in items])
    return replace(
        Features.of_file(make_shapes(items, _gpx_parts), columns, DEGREES),
        stamps=lambda row: [[x.findtext("time") for x in own] for own in _stretches(items[row])],
    )


def _gpx_parts(item: Element) -> Iterator[Part]:
    if item.tag == "wpt":
        yield POINTS, [[_fix(item)]]
    yield from ((LINES, [list(map(_fix, fixes))]) for fixes in _stretches(item))


def _stretches(item: Element) -> Iterator[list[Element]]:
    """Garmin keeps the way from one point of a route to the next in an extension, as `rpt`."""
    is_segmented = item.find("trkseg") is not None and item.find("trkpt") is None
    for stretch in item.findall("trkseg") if is_segmented else [item]:
        if fixes := [x for x in stretch.iter() if x.tag in ("trkpt", "rtept", "rpt")]:
            yield fixes


def _fix(point: Element) -> list[float]:
    written = ",".join(point.get(key, "").strip().replace(",", ".") for key in ("lon", "lat"))
    longitude, latitude = position = _split(written)[0]
    if abs(longitude) > 180 or abs(latitude) > 90:
        raise InputError(f"{quoted(written)} is not a longitude and a latitude")
    return position


def _leaves(parent: Element) -> Iterator[tuple[str, str]]:
    for child in parent:
        if child.tag not in ("trkseg", "trkpt", "rtept"):
            if text := (child.text or "").strip():
                yield child.tag, text
            yield from _leaves(child)


def _parse(content: bytes, tag: str) -> Element:
    if (root := parse_xml(content)).tag != tag:
        evident_format(content, "")
        raise InputError(f"this is not {tag.upper()}: its root is {quoted(root.tag)}")
    return root
