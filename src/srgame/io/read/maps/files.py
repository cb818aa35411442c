"""The features in a file, in a zip archive or in a GeoDataFrame."""

import io
import os
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

import numpy as np
import shapely

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import InputError, TooLargeError, place
from srgame.io.read.maps.features import Features
from srgame.io.read.maps.formats import SUFFIXES, format_of
from srgame.io.read.maps.gdal import choose_layer, read_binary, refuse_layer
from srgame.io.read.maps.geojson import read_geojson
from srgame.io.read.maps.ground import Ground
from srgame.io.read.maps.markup import read_gpx, read_kml
from srgame.io.read.text import check_size, foreign_reader, read_bytes, warn

Sidecars: TypeAlias = Callable[[str], bytes | None]
"""The content of the file that has the map's name and this suffix, if there is one."""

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
        return _from_archive(content, layer)
    if name == "Shapefile" and layer == path.stem:
        layer = None
    return _parse(name, content, partial(_beside, path), layer)


def _parse(name: str, content: bytes, sidecars: Sidecars, layer: str | None) -> Features:
    if name == "GeoJSON":
        refuse_layer(layer, "GeoJSON file")
        return read_geojson(content)
    if name in ("KML", "GPX"):
        return (read_kml if name == "KML" else read_gpx)(content, layer)
    if name == "Shapefile":
        return read_binary(name, {".shp": content, **_shapefile_sidecars(sidecars)}, layer)
    if name == "FlatGeobuf":
        return read_binary(name, {".fgb": content}, layer)
    # While a GIS has a GeoPackage open, the edits that it has saved are in a log beside it.
    return read_binary(name, {".gpkg": content, **_present(sidecars, [".gpkg-wal"])}, layer)


def _present(sidecars: Sidecars, suffixes: Iterable[str]) -> dict[str, bytes]:
    return {suffix: content for suffix in suffixes if (content := sidecars(suffix))}


def _shapefile_sidecars(sidecars: Sidecars) -> dict[str, bytes]:
    files = _present(sidecars, (".shx", ".dbf", ".prj", ".cpg"))
    if ".shx" not in files:
        raise InputError(
            "its .shx file is missing; a Shapefile is a .shp with a .shx, a .dbf and a .prj "
            "of the same name beside it"
        )
    if ".dbf" not in files:
        warn("the Shapefile's .dbf file is missing, so its features have no columns")
    return files


def _beside(path: Path, suffix: str) -> bytes | None:
    for sidecar in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
        if sidecar.is_file():
            with place(sidecar.name):
                return read_bytes(sidecar, "map")
    return None


def _from_archive(content: bytes, layer: str | None) -> Features:
    """Each map in an archive is a layer. Nothing is unpacked by the name that it has there."""
    with foreign_reader("a zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    members = {
        path: member
        for member in archive.infolist()
        if not (path := PurePosixPath(member.filename.replace("\\", "/"))).name.startswith(".")
    }
    formats = {path: SUFFIXES.get(path.suffix.lower(), "zip") for path in members}
    maps = [path for path, name in formats.items() if name != "zip"]
    if not maps:
        raise InputError("the archive holds no Shapefile, KML or other map; unzip any other file")
    chosen = maps[0]
    if len(maps) > 1:
        is_plain = len({path.stem for path in maps}) == len(maps)
        by_name = {path.stem if is_plain else str(path): path for path in maps}
        chosen, layer = by_name[choose_layer(dict.fromkeys(by_name, ""), layer)], None
    elif layer == chosen.stem and formats[chosen] == "Shapefile":
        layer = None
    stem = chosen.with_suffix("")
    own = {path.suffix.lower(): x for path, x in members.items() if _is_sidecar(path, stem)}
    if sum(member.file_size for member in own.values()) > limits.MEGABYTES["unzipped map"] * 1e6:
        megabytes = limits.MEGABYTES["unzipped map"]
        raise TooLargeError(f"unzipped, the map is past the limit of {megabytes} MB")

    def unzip(suffix: str) -> bytes | None:
        if suffix not in own:
            return None
        if own[suffix].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # With any other method, Python unpacks all that there is before it counts.
            raise InputError("this archive is packed in an unusual way; unzip it first")
        with foreign_reader("a zip archive"), archive.open(own[suffix]) as file:
            return file.read(own[suffix].file_size)  # No more than it claims to hold.

    check_size(members[chosen].file_size, _SIZES.get(formats[chosen], "map"))
    return _parse(formats[chosen], unzip(chosen.suffix.lower()) or b"", unzip, layer)


def _is_sidecar(path: PurePosixPath, stem: PurePosixPath) -> bool:
    return path.parent == stem.parent and path.stem.casefold() == stem.name.casefold()


def _from_frame(frame: Any) -> Features:
    frame = frame.copy()
    named = [(name, x) for name, x in frame.items() if x.dtype.name != "geometry"]
    if frame.index.name is not None and frame.index.name not in frame:
        named.insert(0, (frame.index.name, frame.index))
    columns = {str(name): partial(_cells, column) for name, column in named}
    geometry = np.array(frame.geometry.array, object)
    if (is_deep := shapely.get_coordinate_dimension(geometry) > 2).any():
        geometry[is_deep] = shapely.force_2d(geometry[is_deep])
    crs = frame.crs and frame.crs.srs
    return Features(geometry, columns, np.arange(len(frame)), Ground(crs))


def _cells(column: Any) -> Array:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
        return np.asarray(column)
    return np.asarray(column.to_numpy(object, na_value=None))
