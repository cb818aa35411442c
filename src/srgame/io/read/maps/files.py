"""The features in a file, in a zip archive or in a GeoDataFrame."""

import io
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias
from urllib.parse import unquote

import numpy as np
import shapely

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import InputError, TooLargeError, listing, place, quoted
from srgame.io.read.maps.features import Features, NoLayerError, choose_layer, refuse_layer
from srgame.io.read.maps.formats import SUFFIXES, format_of, require_maps
from srgame.io.read.maps.geojson import read_geojson
from srgame.io.read.maps.ground import Ground
from srgame.io.read.maps.markup import Follow, read_gpx, read_kml
from srgame.io.read.recognition import EXPORT_MAP, evident_format
from srgame.io.read.tables.frames import named_columns
from srgame.io.read.text import check_size, foreign_reader, read_bytes, read_member, warn

Sidecars: TypeAlias = Callable[[str], bytes | None]
"""The content of the file that has the map's name and this suffix, if there is one."""

_SIDECARS = {"Shapefile": (".shx", ".dbf", ".prj", ".cpg"), "GeoPackage": (".gpkg-wal",)}
"""While a GIS has a GeoPackage open, the edits that it has saved are in a log beside it."""

_SIZES = {"GeoJSON": "GeoJSON", "KML": "XML", "GPX": "XML"}
"""Which of the limits on size holds for a format, if not that of a map."""


def read_features(source: Any, layer: str | None) -> Features:
    """The features of one layer of a file, or of a GeoDataFrame, just as they are there."""
    if not isinstance(source, str | os.PathLike):
        refuse_layer(layer, "GeoDataFrame")
        return _from_frame(source)
    path = Path(source)
    if (name := format_of(path)) is None:
        raise InputError(f"this is not a map in any of the formats {', '.join(SUFFIXES)}")
    content = read_bytes(path, _SIZES.get(name, "map"))
    if name == "zip":
        return _Archive(content).features(layer)
    if name == "Shapefile" and layer == path.stem:
        layer = None
    return _parse(name, content, layer, partial(_beside, path))


def _parse(
    name: str,
    content: bytes,
    layer: str | None,
    sidecars: Sidecars,
    follow: Follow = lambda _: None,
) -> Features:
    if name == "GeoJSON":
        refuse_layer(layer, "GeoJSON file")
        return read_geojson(content)
    if name in ("KML", "GPX"):
        return read_kml(content, layer, follow) if name == "KML" else read_gpx(content, layer)
    own = next(suffix for suffix, format_ in SUFFIXES.items() if format_ == name)
    beside = {suffix: found for suffix in _SIDECARS.get(name, ()) if (found := sidecars(suffix))}
    if name == "Shapefile" and ".shx" not in beside:
        raise InputError(
            "its .shx file is missing; a Shapefile is a .shp with a .shx, a .dbf and a .prj "
            "of the same name beside it"
        )
    if name == "Shapefile" and ".dbf" not in beside:
        warn("the Shapefile's .dbf file is missing, so its features have no columns")
    require_maps("pyogrio")  # It brings in pandas, which the formats above need not wait for.
    from srgame.io.read.maps.gdal import read_binary

    return read_binary(name, {own: content} | beside, layer)


def _beside(path: Path, suffix: str) -> bytes | None:
    for sidecar in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
        if sidecar.is_file():
            with place(sidecar.name):
                return read_bytes(sidecar, "map")
    return None


class _Archive:
    """Each map in an archive is a layer. Nothing is unpacked by the name that it has there."""

    def __init__(self, content: bytes) -> None:
        with foreign_reader("a zip archive"):
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        named = ((PurePosixPath(x.filename.replace("\\", "/")), x) for x in self._zip.infolist())
        self._members = {path: member for path, member in named if not path.name.startswith(".")}
        formats = {path: SUFFIXES.get(path.suffix.lower(), "zip") for path in self._members}
        self._maps = {path: name for path, name in formats.items() if name != "zip"}
        self._unzipped: set[PurePosixPath] = set()
        self._room = limits.MEGABYTES["unzipped map"] * 1e6

    def features(self, layer: str | None) -> Features:
        """`layer` is one of the maps, or a layer that only one of them has."""
        if not self._maps:
            for path in self._members:
                evident_format(b"", path)
            held = listing([path.name for path in self._members], 5) or "nothing"
            raise InputError(
                f"the archive holds no map to read, but {held}; unzip it, or {EXPORT_MAP}"
            )
        first = min(self._maps, key=lambda path: path.name.lower() != "doc.kml")
        if len(self._maps) == 1:
            is_own = layer == first.stem and self._maps[first] == "Shapefile"
            return self._read(first, None if is_own else layer)
        is_plain = len({path.stem for path in self._maps}) == len(self._maps)
        by_name = {path.stem if is_plain else str(path): path for path in self._maps}
        if layer is not None and layer.casefold() in map(str.casefold, by_name):
            return self._read(by_name[choose_layer(dict.fromkeys(by_name, ""), layer)], None)
        if self._maps[first] == "KML" and b"NetworkLink" in self._unzip(first):
            features = self._read(first, layer)
            if others := [name for name, path in by_name.items() if path not in self._unzipped]:
                warn(f"no link leads to {listing(others)}; to read it, add --layer")
            return features
        found = []
        for path in self._maps if layer is not None else ():
            with suppress(NoLayerError):
                found.append(self._read(path, layer))
        if not found:
            choose_layer(dict.fromkeys(by_name, ""), layer)  # Its error lists the maps.
        if len(found) > 1:
            raise InputError(f"several of its maps have a layer {quoted(layer)}; unzip it first")
        return found[0]

    def _read(self, path: PurePosixPath, layer: str | None) -> Features:
        def beside(suffix: str) -> bytes | None:
            name = str(path.with_suffix(suffix)).casefold()
            return next((self._unzip(x) for x in self._members if str(x).casefold() == name), None)

        with foreign_reader("a zip archive"):
            return _parse(self._maps[path], self._unzip(path), layer, beside, self._follow)

    def _follow(self, link: str) -> bytes | None:
        """The KML file that a link ends in. Each is read once, so links may form a cycle."""
        end = unquote(link).strip().replace("\\", "/").rpartition("./")[2]
        ends = (x for x in self._maps if x not in self._unzipped and f"/{x}".endswith(f"/{end}"))
        return next(map(self._unzip, ends), None)

    def _unzip(self, path: PurePosixPath) -> bytes:
        member = self._members[path]
        self._room -= member.file_size * (path not in self._unzipped)
        self._unzipped.add(path)
        if self._room < 0:
            megabytes = limits.MEGABYTES["unzipped map"]
            raise TooLargeError(f"unzipped, the map is past the limit of {megabytes} MB")
        check_size(member.file_size, _SIZES.get(self._maps.get(path, ""), "map"))
        with foreign_reader("a zip archive"):
            return read_member(self._zip, member)


def _from_frame(frame: Any) -> Features:
    named = named_columns(frame := frame.copy())
    columns = {str(name): partial(_cells, x) for name, x in named if x.dtype.name != "geometry"}
    geometry = np.array(frame.geometry.array, object)
    if (is_deep := shapely.get_coordinate_dimension(geometry) > 2).any():
        geometry[is_deep] = shapely.force_2d(geometry[is_deep])
    crs = frame.crs and frame.crs.srs
    return Features(geometry, columns, np.arange(len(frame)), Ground(crs))


def _cells(column: Any) -> Array:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
        return np.asarray(column)
    return np.asarray(column.to_numpy(object, na_value=None))
