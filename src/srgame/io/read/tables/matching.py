"""Telling which cells hold the same name, a million at a time."""

import numpy as np
import polars as pl

from srgame._numeric.numbers import Array
from srgame.errors import quoted
from srgame.io.read.text import warn
from srgame.model.names import Names

_WHOLE_FLOAT = r"^-?\d+\.0+$|^\d(\.\d+)?[eE]\+\d+$"


def first_occurrences(cells: pl.Series) -> Array:
    """For each cell, the index of the first that equals it.

    Sorting hashes with the index in their low bits is about three times as fast as a hash join.
    """
    if cells.dtype == pl.String and cells.str.len_bytes().sum() > cells.str.len_chars().sum():
        cells = cells.str.normalize()  # An accent may be part of its letter, or follow it.
    counting = np.arange(len(cells), dtype=np.uint64)
    bits = len(cells).bit_length()
    packed = np.sort(cells.hash().to_numpy() << bits | counting)
    index = (packed & (1 << bits) - 1).astype(np.int32)
    counting[1:] *= packed[1:] >> bits != packed[:-1] >> bits
    first: Array = np.empty_like(index)
    first[index] = index[np.maximum.accumulate(counting)]
    clashing: dict[object, int] = {}
    for cell in cells.gather(first).ne_missing(cells).arg_true():
        first[cell] = clashing.setdefault(cells[cell], cell)
    return first


def lookup(cells: pl.Series, known: pl.Series) -> Array:
    """The position of each cell among `known`, or -1."""
    first = first_occurrences(pl.concat([known, cells], rechunk=True))[len(known) :]
    return np.where(first < len(known), first, -1)


def numbered(start: pl.Series, end: pl.Series) -> tuple[pl.Series, Array, Array]:
    """The names in two columns, and each cell's position among them, or -1 if it is empty."""
    start = spelled_as(start, end)
    both = pl.concat([start, spelled_as(end, start)], rechunk=True)
    first = first_occurrences(both)
    is_filled = both.is_not_null().to_numpy()
    is_new = (first == np.arange(len(first))) & is_filled
    positions = np.where(is_filled, np.cumsum(is_new, dtype=np.int32)[first] - 1, -1)
    names = both.filter(is_new)
    _warn_of_lookalikes(names)
    return names, positions[: len(start)], positions[len(start) :]


def spelled_as(cells: pl.Series, other: pl.Series) -> pl.Series:
    """Write `2.0` and `1e+05` as whole numbers, if only that makes them match `other`.

    Spreadsheets and data frames save a column of ids like that, above all if it has gaps.
    """
    is_float = cells.str.contains(_WHOLE_FLOAT)
    if not is_float.any() or cells.filter(is_float).is_in(other.implode()).any():
        return cells
    numbers = cells.cast(pl.Float64, strict=False)
    is_float &= (numbers.abs() < 2**53) & (numbers == numbers.floor())
    whole = numbers.cast(pl.Int64, strict=False).cast(pl.String)
    respelled = whole.zip_with(is_float.fill_null(False), cells)
    matches = whole.filter(is_float).is_in(other.implode()).any()
    return respelled if matches and respelled.n_unique() == cells.n_unique() else cells


def as_names(cells: pl.Series) -> Names:
    """Names stay as typed, unless every one ends in the `.0` of an id saved as a float."""
    if cells[:1].str.ends_with(".0").all() and cells.str.contains(r"^\d+\.0$").all():
        return Names(cells.str.strip_suffix(".0"))
    return Names(cells)


def likeness(names: pl.Series) -> pl.Series:
    """Names without the differences of case, spacing and zeros that a slip makes."""
    return names.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"^0+|\.0*$|\s", "")


def twin_hint(name: str, known: pl.Series) -> str:
    """A hint at a known name that has the same `likeness`, or nothing if none has."""
    for twin in known.filter(likeness(known) == likeness(pl.Series([name]))[0])[:1]:
        zeros = " Zeros in front are part of a name" * (twin.lstrip("0") == name.lstrip("0"))
        return f" (did you mean {quoted(twin)}?{zeros})"
    return ""


def _warn_of_lookalikes(names: pl.Series) -> None:
    """Point out names that may be damaged, since no list of locations is there to catch them."""
    key = names.cast(pl.Int64, strict=False)
    if key.has_nulls():
        key = likeness(names)
        for name in names.filter(names.str.contains(r"^\d[.,]\d+E\+\d+$"))[:1]:
            warn(f"{quoted(name)} looks like an id that a spreadsheet has rounded")
    first = first_occurrences(key)
    for again in np.flatnonzero(first != np.arange(len(first)))[:1].tolist():
        earlier, later = quoted(names[int(first[again])]), quoted(names[again])
        warn(f"{earlier} and {later} are taken to be different names")
