"""The features of a map, whatever its format: a shape for each, and columns."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Self, TypeAlias

import numpy as np
import polars as pl

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import InputError, TooLargeError, listing, quoted, suggestion
from srgame.io.read.maps.ground import Ground
from srgame.io.read.tables.columns import Column
from srgame.io.read.tables.frames import text_column
from srgame.io.read.tables.headers import header_key
from srgame.io.read.tables.reader import Table
from srgame.io.read.text import foreign_reader, warn
from srgame.model.attributes import Attributes, Shapes

Columns: TypeAlias = Mapping[str, Callable[[], Array]]
"""Each header, and a function that makes its column. Most columns are never looked at."""

Stamps: TypeAlias = Callable[[int], Sequence[Sequence[Any]]]
"""For the feature in a row: the time of each fix as it is written, in a list for each line."""

MEASURES = ("length_km", "area_km2")


@dataclass(frozen=True, eq=False)
class Features:
    """Arrays and columns have an entry for each feature."""

    geometry: Array
    """Shapely's shapes in two dimensions, or None."""
    columns: Columns
    numbers: Array
    """Where each stands in its source, as messages give it: from 1 in a file, and 0 in a frame."""
    ground: Ground
    key: str | None = None
    """The header of a database's primary key, which names features only as a last resort."""
    stamps: Stamps = lambda _: ()
    """Only a whole file of recorded tracks has any."""

    @classmethod
    def of_file(cls, geometry: Array, columns: Columns, crs: Any, key: str | None = None) -> Self:
        return cls(geometry, columns, np.arange(1, len(geometry) + 1), Ground(crs), key)

    def __len__(self) -> int:
        return len(self.geometry)

    def take(self, rows: Array) -> Self:
        """Some of the features, by their positions or by a mask."""
        columns = {header: partial(_pick, read, rows) for header, read in self.columns.items()}
        return type(self)(self.geometry[rows], columns, self.numbers[rows], self.ground, self.key)

    def has(self, header: str) -> bool:
        return header_key(header) in map(header_key, self.columns)

    def measured(self, lengths: Callable[[], Array] | None = None) -> Self:
        """With the columns `length_km` and `area_km2`, unless the map has its own of that name."""
        lengths = lengths or partial(self.ground.lengths_km, self.geometry)
        areas: Callable[[], Array] = partial(self.ground.areas_km2, self.geometry)
        added = {
            header: _Measure(cache(measure))
            for header, measure in zip(MEASURES, (lengths, areas), strict=True)
            if not self.has(header)
        }
        return replace(self, columns={**self.columns, **added})

    def column(self, header: str) -> Column:
        return replace(self.table([header]), named=[header]).column(header)

    def table(self, wanted: Sequence[str]) -> Table:
        """The `wanted` columns as text. Its attributes have every column, and the shapes."""
        keys, cells = set(map(header_key, wanted)), {}
        for index, (header, read) in enumerate(self.columns.items()):
            if header_key(header) not in keys:
                continue
            if header_key(header) in MEASURES and not isinstance(read, _Measure):
                warn(f"the map has its own column {header!r}, which is read in place of a measure")
            cells[index] = _as_text(read()).str.strip_chars().replace("", None)
        attributes = Attributes(self.values, self.shapes)
        headers, name = list(self.columns), "feature {}".format
        return Table(headers, cells, self.numbers, name, attributes=attributes)

    def values(self) -> dict[str, list[Any]]:
        """Every column as Python's values. A map with no coordinate system has no measures."""
        return {
            header: _plain(read())
            for header, read in self.columns.items()
            if self.ground.crs is not None or not isinstance(read, _Measure)
        }

    def shapes(self) -> Shapes:
        return Shapes(self.geometry, self.ground.crs, self.numbers)


class _Measure(partial[Array]):
    """A column that the map did not come with."""


def _pick(read: Callable[[], Array], rows: Array) -> Array:
    return np.asarray(read()[rows])


def _as_text(column: Array) -> pl.Series:
    if column.dtype == object and set(map(type, cells := column.tolist())) <= {str, type(None)}:
        with suppress(UnicodeError, TypeError):  # Half of a surrogate pair takes the slow way.
            return pl.Series(cells, dtype=pl.String)
    return text_column(column)


def _plain(column: Array) -> list[Any]:
    if column.dtype == np.float32:
        column = column.astype(str).astype(float)  # 0.1, and not 0.10000000149.
    if column.dtype.kind == "f":
        column = np.where(np.isnan(column), None, column)  # type: ignore[call-overload]
    return list(column.tolist())


def from_records(records: Sequence[Mapping[str, Any]]) -> Columns:
    """The columns of one mapping for each feature."""
    headers = dict.fromkeys(header for record in records for header in record)
    return {header: partial(_gathered, records, header) for header in headers}


def _gathered(records: Sequence[Mapping[str, Any]], header: str) -> Array:
    cells = [record.get(header) for record in records]
    kinds = set(map(type, cells))
    if kinds == {float}:
        return np.array(cells)
    with foreign_reader(f"the column {quoted(header)}"):
        return objects(map(_flat, cells) if kinds & {list, dict} else cells)


def _flat(cell: Any) -> Any:
    """A list of plain values stays one, as under --next. Whatever nests deeper is JSON text."""
    members = cell if isinstance(cell, list) else [cell]
    is_nested = any(isinstance(member, list | dict) for member in members)
    return json.dumps(cell, ensure_ascii=False, separators=(",", ":")) if is_nested else cell


def objects(values: Iterable[Any]) -> Array:
    return np.fromiter(values, object)


def check_count(features: int) -> None:
    if features > limits.FEATURES:
        raise TooLargeError(f"a map may have at most {limits.FEATURES:,} features")


class NoLayerError(InputError):
    """The map lacks the layer that was asked for."""

    def __init__(self, message: str, layers: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.layers = list(layers)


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
        raise NoLayerError(
            f"there is no layer {quoted(layer)}{hint}; there are {listing(layers, 60)}", layers
        )
    likely = [own for own, kind in layers.items() if "Point" not in kind] or list(layers)
    if len(likely) > 1:
        raise InputError(f"there are several layers: {listing(layers, 60)}; choose with --layer")
    if others := [own for own in layers if own != likely[0]]:
        warn(f"the layer {quoted(likely[0])} is read, and the markers in {listing(others)} are not")
    return likely[0]


def refuse_layer(layer: str | None, name: str) -> None:
    if layer is not None:
        raise NoLayerError(f"--layer means nothing for a {name}; pick features with --where")
