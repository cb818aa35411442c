"""KML and GPX. Their columns are gathered here, and GDAL is given their shapes alone."""

import re
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, SubElement, tostring

from srgame.errors import InputError, listing, place, quoted
from srgame.io.read.maps.features import Features, from_records
from srgame.io.read.maps.gdal import choose_layer, read_shapes
from srgame.io.read.maps.ground import DEGREES
from srgame.io.read.text import parse_xml, warn

_KML_SHAPES = {"Point", "Polygon", "LinearRing", "outerBoundaryIs", "innerBoundaryIs"}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POSITION = re.compile(rf"({_NUMBER},{_NUMBER})(?:,{_NUMBER})*,?", re.ASCII)
_GPX_LAYERS = {"tracks": "trk", "routes": "rte", "waypoints": "wpt"}
_GPX_SHAPES = {"trkseg", "trkpt", "rtept"}


def read_kml(content: bytes, layer: str | None) -> Features:
    """All the placemarks, or those under the folder `layer`. The nearest is a column."""
    root = _parse(content, "kml")
    if root.find(".//NetworkLink") is not None:
        if root.find(".//Placemark") is None:
            raise InputError("this holds only network links, which are not followed")
        warn("network links are not followed, so what they lead to is left out")
    marks = list(_placemarks(root, ()))
    folders = dict.fromkeys((name for _, path in marks for name in path), "")
    if layer is not None:
        chosen = choose_layer(folders or {"": ""}, layer)
        marks = [(mark, path) for mark, path in marks if chosen in path]
    elif len(used := dict.fromkeys(path[-1] for _, path in marks if path)) > 1:
        warn(f"the folders {listing(used)} are read together; choose one with --layer")
    bare, records = Element("kml", xmlns="http://www.opengis.net/kml/2.2"), []
    document = SubElement(bare, "Document")
    for number, (mark, path) in enumerate(marks, 1):
        with place(f"feature {number}"):
            _copy_kml(mark, SubElement(SubElement(document, "Placemark"), "MultiGeometry"))
        record = {tag: mark.findtext(tag) for tag in ("name", "description")}
        record |= {"id": mark.get("id"), "folder": path[-1] if path else None}
        record |= {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
        record |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
        records.append({key: text.strip() for key, text in record.items() if key and text})
    shapes = read_shapes("KML", tostring(bare), len(marks))
    return Features.of_file(shapes, from_records(records), DEGREES)


def _placemarks(
    parent: Element, path: tuple[str, ...]
) -> Iterator[tuple[Element, tuple[str, ...]]]:
    """Each placemark, and the names of the documents and folders around it."""
    for child in parent:
        if child.tag == "Placemark":
            yield child, path
        elif child.tag in ("Document", "Folder"):
            name = (child.findtext("name") or "").strip()
            yield from _placemarks(child, (*path, name) if name else path)


def _copy_kml(source: Element, target: Element) -> None:
    """Copy the shapes under `source`. A recorded track becomes the line through its fixes."""
    for child in source:
        if child.tag in ("Track", "LineString"):
            fixes = [",".join((fix.text or "").split()) for fix in child.iter("coord")]
            positions = _flat(" ".join(fixes) or child.findtext("coordinates", ""))
            if " " in positions:  # A line of one point would spoil the other parts.
                SubElement(SubElement(target, "LineString"), "coordinates").text = positions
        elif child.tag == "coordinates":
            SubElement(target, child.tag).text = _flat(child.text or "")
        elif child.tag in ("MultiGeometry", "MultiTrack"):
            _copy_kml(child, target)
        elif child.tag in _KML_SHAPES:
            _copy_kml(child, SubElement(target, child.tag))


def _flat(coordinates: str) -> str:
    """The positions without their heights. GDAL would pass over a faulty one without a word."""
    positions = []
    for written in ",".join(map(str.strip, coordinates.split(","))).split():
        if not (position := _POSITION.fullmatch(written)):
            raise InputError(f"{quoted(written)} is not a longitude and a latitude")
        positions.append(position[1])
    return " ".join(positions)


def read_gpx(content: bytes, layer: str | None) -> Features:
    """The layer `tracks`, `routes` or `waypoints`. Extensions give columns too."""
    root = _parse(content, "gpx")
    present = {name: tag for name, tag in _GPX_LAYERS.items() if root.find(tag) is not None}
    kinds = {name: "Point" if tag == "wpt" else "LineString" for name, tag in present.items()}
    layer = choose_layer(kinds, layer)
    bare, records = Element("gpx", version="1.1"), []
    for number, item in enumerate(root.findall(present[layer]), 1):
        with place(f"feature {number}"):
            _copy_gpx(item, bare)
        records.append(dict(_leaves(item, _GPX_SHAPES)))
    shapes = read_shapes("GPX", tostring(bare), len(records), layer)
    return Features.of_file(shapes, from_records(records), DEGREES)


def _copy_gpx(source: Element, parent: Element) -> None:
    target = SubElement(parent, source.tag)
    if source.tag.endswith("pt"):
        written = ",".join(source.get(key, "").strip().replace(",", ".") for key in ("lon", "lat"))
        longitude, latitude = _flat(written).split(",")[:2]
        if abs(float(longitude)) > 180 or abs(float(latitude)) > 90:
            raise InputError(f"{quoted(written)} is not a longitude and a latitude")
        target.attrib = {"lon": longitude, "lat": latitude}
    for child in source:
        if child.tag in _GPX_SHAPES and (child.tag != "trkseg" or len(child.findall("trkpt")) > 1):
            _copy_gpx(child, target)


def _leaves(parent: Element, skipped: Collection[str]) -> Iterator[tuple[str, str]]:
    for child in parent:
        if child.tag not in skipped:
            if text := (child.text or "").strip():
                yield child.tag, text
            yield from _leaves(child, skipped)


def _parse(content: bytes, tag: str) -> Element:
    """The root, with no namespaces, of which each version and each program has its own."""
    root = parse_xml(content)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != tag:
        raise InputError(f"this is not {tag.upper()}: its root is {quoted(root.tag)}")
    return root
