"""Reading through GDAL, which is only ever shown files of our own making in a private folder.

GDAL picks its driver by looking into a file, and some drivers open other files or addresses that
they find named there. So a binary file is copied under a fixed name once its signature has been
checked, and of a text file GDAL gets the coordinates alone, written afresh.
"""

import sqlite3
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyogrio
import shapely

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import InputError, TooLargeError, listing, quoted, suggestion
from srgame.io.read.maps.features import Features
from srgame.io.read.maps.formats import SIGNATURES
from srgame.io.read.text import foreign_reader, warn

_HARMLESS = ("Measured (M) geometry", "too many members", "Non closed ring", "Non-conformant")
"""GDAL's words for what is dropped or mended here anyway."""


def read_binary(name: str, files: Mapping[str, bytes], layer: str | None) -> Features:
    """Read a map in the format `name` from the content of its files by suffix, its own first."""
    suffix, content = next(iter(files.items()))
    if not content.startswith(SIGNATURES[name]):
        raise InputError(f"this is not a {name} file" if content else "the file is empty")
    if name == "Shapefile" and 2 * int.from_bytes(content[24:28]) > len(content):
        raise InputError("this Shapefile is cut short")  # GDAL would give the rest no shapes.
    with _staged(name, files) as folder:
        source = str(folder / f"map{suffix}")
        if name == "GeoPackage":
            _keep_only_tables(source)
            source = f'GPKG:"{source}"'
        layers = {own: kind for own, kind in pyogrio.list_layers(source) if kind}
        if name != "GeoPackage":
            refuse_layer(layer, name)
        return _read(source, choose_layer(layers, layer))


def read_shapes(name: str, content: bytes, count: int, layer: str | None = None) -> Array:
    """The `count` shapes of GeoJSON, KML or GPX that we have written."""
    if not count:
        return np.empty(0, object)
    suffix = f".{name.lower()}"
    with _staged(name, {suffix: content}) as folder:
        source = "GeoJSON:" * (name == "GeoJSON") + str(folder / f"map{suffix}")
        shapes = _read(source, layer, columns=[]).geometry
    if len(shapes) != count:
        raise InputError(f"only {len(shapes):,} of {count:,} features can be read as {name}")
    return shapes


def choose_layer(layers: Mapping[str, str], layer: str | None) -> str:
    """The layer asked for, or the only one, or the only one with more than markers.

    `layers` gives the kind of geometry in each.
    """
    if not layers:
        raise InputError("the map has no features")
    if layer is not None:
        alike = [own for own in layers if own.casefold() == layer.casefold()]
        if layer in layers or len(alike) == 1:
            return layer if layer in layers else alike[0]
        hint = suggestion(layer, layers)
        raise InputError(
            f"there is no layer {quoted(layer)}{hint}; there are {listing(layers, 60)}"
        )
    likely = [own for own, kind in layers.items() if "Point" not in kind] or list(layers)
    if len(likely) > 1:
        raise InputError(f"there are several layers: {listing(layers, 60)}; choose with --layer")
    if others := [own for own in layers if own != likely[0]]:
        warn(f"the layer {quoted(likely[0])} is read, and the markers in {listing(others)} are not")
    return likely[0]


def refuse_layer(layer: str | None, name: str) -> None:
    if layer is not None:
        raise InputError(f"--layer means nothing for a {name}; pick features with --where")


@contextmanager
def _staged(name: str, files: Mapping[str, bytes]) -> Iterator[Path]:
    """A folder with these files, and a context in which GDAL's complaints become ours."""
    with TemporaryDirectory(prefix="srgame-") as folder:
        for suffix, content in files.items():
            Path(folder, f"map{suffix}").write_bytes(content)
        try:
            with warnings.catch_warnings(record=True) as heard, foreign_reader(name):
                warnings.simplefilter("always")
                yield Path(folder)
        except InputError as error:
            error.args = (str(error).replace(f"{folder}/", "").partition("; It might help")[0],)
            raise
    said = dict.fromkeys(str(each.message).replace(f"{folder}/", "") for each in heard)
    for message in [text for text in said if not any(map(text.__contains__, _HARMLESS))][:3]:
        warn("".join(letter if letter.isprintable() else " " for letter in message[:300]))


def _keep_only_tables(path: str) -> None:
    """Take views, triggers and virtual tables out of our copy: they are programs, and not data."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        kinds = dict(database.execute("SELECT name, type FROM sqlite_master"))
        if kinds.get("gpkg_contents") != "table":
            raise InputError(
                "this is an SQLite database, and no GeoPackage; export its table as CSV"
            )
        views = [name for name, kind in kinds.items() if kind == "view"]
        database.executescript(
            "PRAGMA synchronous = OFF; PRAGMA writable_schema = ON;"
            "DELETE FROM sqlite_master WHERE ifnull(rootpage, 0) = 0;"
        )
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA synchronous = OFF")
        gone = "DELETE FROM gpkg_contents WHERE table_name = ?"
        if layers := [view for view in views if database.execute(gone, [view]).rowcount]:
            warn(f"views are not read; to use {listing(layers)}, export it as a layer of its own")


def _read(source: str, layer: str | None, columns: Sequence[str] | None = None) -> Features:
    meta, _, geometry, fields = pyogrio.raw.read(
        source, layer=layer, columns=columns, force_2d=True, datetime_as_string=True
    )
    if len(geometry) > limits.FEATURES:
        raise TooLargeError(f"a map may have at most {limits.FEATURES:,} features")
    found = zip(meta["fields"], fields, meta["dtypes"], strict=True)
    own = {str(header): partial(_restored, field, kind) for header, field, kind in found}
    shapes = shapely.from_wkb(geometry, on_invalid="fix")
    # None is kept for what GDAL could not read. A line of one point becomes an empty shape.
    shapes[shapely.is_missing(shapes) & geometry.astype(bool)] = shapely.Point()
    return Features.of_file(shapes, own, meta["crs"])


def _restored(field: Array, kind: Any) -> Array:
    """A column in its own type. Whole numbers and truth values with gaps come as floats."""
    if field.dtype.kind != "f" or not str(kind).startswith(("int", "bool")):
        return field
    column = np.nan_to_num(field).astype(kind).astype(object)
    column[np.isnan(field)] = None
    return column
