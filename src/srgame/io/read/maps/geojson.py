"""GeoJSON, with the liberties that CalTopo and older programs take."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import orjson

from srgame import limits
from srgame.errors import InputError
from srgame.io.read.documents import parse_json
from srgame.io.read.maps.features import Features, check_count, from_records
from srgame.io.read.maps.geometry import LINES, POLYGONS, Part, make_shapes
from srgame.io.read.maps.ground import DEGREES
from srgame.io.read.recognition import EXPORT_MAP, not_read, refuse_foreign_document
from srgame.io.read.text import decode, nested_too_deeply, warn

_KINDS = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")


def read_geojson(content: bytes) -> Features:
    document = _parse(content)
    if not isinstance(document, dict):
        raise InputError("this is not GeoJSON, which is an object with `features`")
    features = document.get("features")
    if document.get("type") == "Feature":
        features = [document]
    elif document.get("type") in (*_KINDS, "GeometryCollection"):
        features = [{"geometry": document}]
    if not isinstance(features, list):
        refuse_foreign_document(document)
        raise InputError("this is not GeoJSON, or it lacks its list of `features` at the top level")
    if "geometryType" in document or "spatialReference" in document:
        raise not_read("Esri's JSON", EXPORT_MAP)
    check_count(len(features))
    if _is_one_page(document, len(features)):
        warn(f"the server sent only the first {len(features):,} of the features; some are missing")
    shapes = make_shapes(features, _shape)
    columns = from_records(list(map(_record, features)))
    # PostGIS puts the `crs` in each geometry.
    own = (x["geometry"].get("crs") for x in features if x.get("geometry"))
    stated = {_crs(x) for x in own if x} if document.get("crs") is None else set()
    if len(stated) > 1:
        raise InputError("its geometries state several coordinate systems; export them in one")
    read = Features.of_file(shapes, columns, stated.pop() if stated else _crs(document.get("crs")))
    return replace(read, stamps=lambda row: _stamps(features[row]))


def _is_one_page(document: dict[str, Any], count: int) -> bool:
    """Whether ArcGIS, or a server of the OGC's kinds, says that it has more features."""
    about = document | own if isinstance(own := document.get("properties"), dict) else document
    total = about.get("numberMatched", about.get("totalFeatures"))
    links = links if isinstance(links := about.get("links"), list) else []
    has_next = any(isinstance(link, dict) and link.get("rel") == "next" for link in links)
    has_more = total > count if isinstance(total, int) else has_next
    return has_more or bool(about.get("exceededTransferLimit"))


def _parse(content: bytes) -> Any:
    try:
        return orjson.loads(content)
    except orjson.JSONDecodeError:  # It may only be in another encoding, or hold a NaN.
        return parse_json(decode(content), parse_constant=lambda _: None)


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"expected an object in braces, not a {type(value).__name__}")
    return value


def _record(feature: dict[str, Any]) -> dict[str, Any]:
    record = feature.get("properties") or {}
    return {**record, "id": feature["id"]} if "id" in feature and "id" not in record else record


def _shape(feature: Any) -> Iterator[Part]:
    _object(_object(feature).get("properties") or {})
    return _parts(feature.get("geometry"), 0)


def _stamps(feature: dict[str, Any]) -> list[list[Any]]:
    """CalTopo has times as a fourth coordinate, and converters from GPX list them beside."""
    record = _record(feature)
    beside = record.get("coordinateProperties")
    listed = beside.get("times") if isinstance(beside, dict) else record.get("coordTimes")
    if isinstance(listed, list) and listed:
        return listed if all(isinstance(x, list) for x in listed) else [listed]
    lines = (paths[0] for kind, paths in _shape(feature) if kind == LINES)
    return [[fix[3] if len(fix) > 3 else None for fix in line] for line in lines]


def _parts(geometry: Any, depth: int) -> Iterator[Part]:
    if not geometry:
        return
    name, members = _object(geometry).get("type"), geometry.get("geometries")
    if name in _KINDS:
        (is_many, kind), given = divmod(_KINDS.index(name), 3), geometry.get("coordinates") or []
        for part in filter(len, given if is_many else [given]):
            if kind == POLYGONS and any(part) and not part[0]:
                raise InputError("a polygon has holes but no outline")
            yield kind, ([[part]], [part], part)[kind]
    elif name != "GeometryCollection" or not isinstance(members, list):
        raise InputError(f"the type of its geometry is none of {', '.join(_KINDS)}")
    elif depth > limits.NESTING // 10:
        raise nested_too_deeply()
    else:
        yield from (part for member in members for part in _parts(member, depth + 1))


def _crs(member: Any) -> str | None:
    """Degrees, unless the file has the `crs` of GeoJSON's first edition. A link is not followed."""
    if member is None:
        return DEGREES
    properties = member.get("properties") if isinstance(member, dict) else {"name": member}
    if not isinstance(properties, dict):
        return None
    name = f"EPSG:{properties['code']}" if "code" in properties else properties.get("name")
    if not isinstance(name, str):
        return None
    return DEGREES if name.endswith(("CRS84", ":4326")) else name
