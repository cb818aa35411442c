"""GeoJSON, with the liberties that CalTopo and older programs take."""

import json
from typing import Any

import numpy as np
import orjson
import shapely

from srgame import limits
from srgame.errors import InputError, TooLargeError, place
from srgame.io.read.maps.features import Features, from_records
from srgame.io.read.maps.gdal import read_shapes
from srgame.io.read.maps.ground import DEGREES
from srgame.io.read.recognition import EXPORT_MAP, not_read
from srgame.io.read.text import decode, foreign_reader, nested_too_deeply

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
        raise InputError("this is not GeoJSON, or it lacks its list of `features` at the top level")
    if "geometryType" in document or "spatialReference" in document:
        raise not_read("Esri's JSON", EXPORT_MAP)
    if len(features) > limits.FEATURES:
        raise TooLargeError(f"a map may have at most {limits.FEATURES:,} features")
    records: list[dict[str, Any]] = []
    bare: list[dict[str, Any]] = []
    try:
        for feature in features:
            bare.append({"type": "Feature", "geometry": _bare(_object(feature).get("geometry"))})
            record = _object(feature.get("properties") or {})
            records.append({**record, "id": feature["id"]} if _lends_id(feature) else record)
    except InputError:
        with place(f"feature {len(records) + 1}"):
            raise
    with foreign_reader("GeoJSON"):
        written = orjson.dumps({"type": "FeatureCollection", "features": bare})
    shapes = read_shapes("GeoJSON", written, len(bare))
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if (geometry := bare[row]["geometry"]) and geometry.get("coordinates") not in ([], [[]]):
            raise InputError(f"feature {row + 1}: its coordinates are no {geometry['type']}")
    return Features.of_file(shapes, from_records(records), _crs(document.get("crs")))


def _parse(content: bytes) -> Any:
    try:
        return orjson.loads(content)
    except orjson.JSONDecodeError:
        text = decode(content)  # It may only be in another encoding, or hold a NaN.
    if not text.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(text, parse_constant=lambda _: None)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and text[error.pos] == "{":
            raise not_read("a sequence of GeoJSON texts", EXPORT_MAP) from None
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not valid JSON: {error.msg.removesuffix(' at')}") from None
    except RecursionError:
        raise nested_too_deeply() from None
    except ValueError:  # Python's own cap on the digits of an integer.
        raise TooLargeError(f"a number may have at most {limits.DIGITS:,} characters") from None


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"expected an object in braces, not a {type(value).__name__}")
    return value


def _lends_id(feature: dict[str, Any]) -> bool:
    return "id" in feature and "id" not in (feature.get("properties") or ())


def _bare(geometry: Any, depth: int = 0) -> dict[str, Any] | None:
    """A geometry without other members, such as a `crs` that links to an address."""
    if not geometry:
        return None
    kind, members = _object(geometry).get("type"), geometry.get("geometries")
    if kind in _KINDS:
        parts = geometry.get("coordinates") or []
        if kind == "MultiLineString" and isinstance(parts, list):
            parts = [part for part in parts if not isinstance(part, list) or len(part) > 1]
        return {"type": kind, "coordinates": parts}
    if kind != "GeometryCollection" or not isinstance(members, list):
        raise InputError(f"the type of its geometry is none of {', '.join(_KINDS)}")
    if depth > limits.NESTING // 10:
        raise nested_too_deeply()
    return {"type": kind, "geometries": [_bare(each, depth + 1) for each in members if each]}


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
