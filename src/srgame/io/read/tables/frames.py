"""The columns of data frames, and of anything else that is no file."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from srgame._numeric.numbers import Array
from srgame.errors import InputError
from srgame.io.read.tables.columns import cell_text


def named_columns(frame: Any) -> list[tuple[Any, Any]]:
    """Each column of a polars or pandas frame after its name. A named index is one too."""
    if isinstance(frame, pl.DataFrame):
        return [(column.name, column) for column in frame]
    if not hasattr(frame, "iterrows"):
        raise InputError(f"expected a pandas or polars data frame, not a {type(frame).__name__}")
    frame = frame.copy(deep=False)
    has_index = frame.index.name is not None and frame.index.name not in frame
    return [(frame.index.name, frame.index)] * has_index + list(frame.items())


def text_column(values: Any) -> pl.Series:
    """A column of polars, pandas or Python as text, by the rules of `cell_text`."""
    if isinstance(getattr(values, "dtype", None), np.dtype) and values.dtype.kind in "fiu":
        values = pl.Series(np.asarray(values))
    elif hasattr(values, "isna"):
        values = np.where(values.isna(), None, values.astype(object))
    if isinstance(values, pl.Series):
        if values.dtype.is_float():
            return values.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        if values.dtype.is_integer() or values.dtype == pl.String:
            return values.cast(pl.String)
        values = values.to_list()
    return pl.Series([cell_text(value) for value in values], dtype=pl.String)


def python_values(column: Any, rows: Array | slice) -> list[Any]:
    """Some rows of a column of polars or pandas as Python's values, with None for a gap."""
    if isinstance(column, pl.Series):
        return (column.fill_nan(None) if column.dtype.is_float() else column)[rows].to_list()
    return list(np.where(column.isna(), None, column.astype(object))[rows])


def by_header(headers: Iterable[object], columns: Iterable[list[Any]]) -> dict[str, list[Any]]:
    """The columns that have a header. A second `Note` is called `Note (2)`."""
    found: dict[str, list[Any]] = {}
    for header, column in zip(map(str, headers), columns, strict=True):
        name, count = header, 1
        while name in found:
            count += 1
            name = f"{header} ({count})"
        if header:
            found[name] = column
    return found
