"""The one reader of tables: delimited text, workbooks and data frames.

The caller says which columns it wants. That is what finds the delimiter, the sheet and the header
beneath any titles, so none of them is guessed from the look of the data.

    table = read_table("prior.csv", ["location", "prior"])
    where = table.column("location").positions(game.locations)
    prior = table.column("prior").probabilities()
"""

import operator
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Any

import numpy as np
import polars as pl

from srgame._numeric import forks
from srgame._numeric.numbers import Array
from srgame.errors import InputError, listing, quoted, suggestion
from srgame.io.read.recognition import evident_format
from srgame.io.read.rereading import read_and_keep
from srgame.io.read.tables.columns import Column
from srgame.io.read.tables.frames import by_header, named_columns, python_values, text_column
from srgame.io.read.tables.grids import Body, Grid, delimited_grids
from srgame.io.read.tables.headers import header_key, locate
from srgame.io.read.text import FilePath, decode, quietly, warn
from srgame.model.attributes import Attributes

_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}


@dataclass(frozen=True, eq=False)
class Table:
    """The wanted columns of a table, without the rows in which they are all empty."""

    headers: list[str]
    """Of every column. Those of a table without a header are A, B, C and so on."""
    cells: dict[int, pl.Series]
    rows: Array
    row_name: Callable[[int], str] = "row {}".format
    noun: str = "column"
    has_header: bool = True
    decimal: str | None = None
    likely_decimal: str = "."
    named: Collection[object] = ()
    """The headers that the user gave, as against those that are looked for by convention."""
    attributes: Attributes = field(default_factory=Attributes)
    """Every column, wanted or not, in the same rows."""
    may_hide_header: bool = False
    """Whether the first row is taken for data only because it has none of the wanted names."""
    percentages: Mapping[int, Sequence[int]] = field(default_factory=dict)

    def has(self, header: str) -> bool:
        return header_key(header) in map(header_key, self.headers)

    def spellings(self, headers: Iterable[str]) -> list[str]:
        """The table's own spelling of those `headers` that it has."""
        own = {header_key(header): header for header in self.headers}
        return [x if x in self.headers else own[header_key(x)] for x in headers if self.has(x)]

    def unread(self, read: Iterable[str]) -> list[str]:
        """The headers that are none of those `read`."""
        keys = {"", *map(header_key, read)}
        return [header for header in self.headers if header_key(header) not in keys]

    def column(self, header: str, hint: str = "") -> Column:
        """A wanted column, in any letter case. `hint` ends the error if there is none."""
        alike = [
            index for index, own in enumerate(self.headers) if header_key(own) == header_key(header)
        ]
        found = [index for index in alike if self.headers[index] == header] or alike
        if not found:
            named = [own for own in self.headers if own]
            present = f"the {self.noun}s are {listing(named, 60)}" if named else "there are none"
            near = suggestion(header_key(header), map(header_key, named))
            raise InputError(f"there is no {self.noun} {quoted(header)}{near}; {present}{hint}")
        if len(found) > 1:
            raise InputError(f"{len(found)} {self.noun}s are called {quoted(header)}; rename one")
        if len(alike) > 1 and header not in self.named:
            rivals = listing(self.headers[index] for index in alike)
            warn(f"of the {self.noun}s {rivals}, only {quoted(header)} is read")
        own = self.headers[found[0]]
        return Column(
            self.cells[found[0]],
            self.rows,
            lambda row: f"{self.row_name(row)}, {self.noun} {quoted(own)}",
            own,
            self.decimal,
            self.likely_decimal,
            self.percentages.get(found[0], ()),
        )


def read_table(
    source: Any,
    wanted: Sequence[str],
    *,
    sheet: object = None,
    decimal: str | None = None,
    header: bool | None = True,
    spare: Sequence[str] = (),
) -> Table:
    """Read the `wanted` columns, or those that it has, from a file or a data frame.

    With `header=None`, a file of two columns has no header unless it shows `wanted[0]` or two
    other wanted names. `spare` columns are read too, but play no part in finding the table or its
    rows. The caller names the file in errors.
    """
    forks.require_polars()
    keys = [header_key(name) for name in wanted]
    if callable(source):  # A map, as a function from the wanted columns to a table.
        if sheet is not None or header is False:
            raise InputError("a map has no sheets, and its columns always have names")
        table: Table = source([*wanted, *spare])
        return replace(table, decimal=decimal_mark(decimal))
    if not isinstance(source, str | os.PathLike):
        if sheet is not None or header is False:
            raise InputError("a data frame has no sheets, and always has a header")
        return _from_frame(source, keys, spare, decimal_mark(decimal))
    content, again = read_and_keep(source, "table")
    grids = _grids(source, content, sheet)
    del content  # The grids have its text.
    heading = locate(grids, keys, header)
    grid, headers = heading.grid, heading.headers
    picks, extra = _picks(headers, keys if heading.is_written else [*keys, "a", "b"], spare)
    body = grid.body(heading.first, len(headers), picks, extra) if picks else (np.arange(0), [])
    rows, columns = _tidied(body, range(len(picks)))
    of_sheet = f" of sheet {quoted(grid.sheet)}" if grid.sheet and len(grids) > 1 else ""
    cells = dict(zip(picks + extra, columns, strict=True))
    if heading.is_written and len(picks) > 1:
        repeats = reduce(operator.and_, (cells[pick] == headers[pick] for pick in picks))
        if repeats.any():
            raise InputError(f"row {rows[repeats.arg_true()[0]]}{of_sheet} repeats the header")
    return Table(
        headers,
        cells,
        rows,
        lambda row: f"row {row}{of_sheet}",
        has_header=heading.is_written,
        decimal=decimal_mark(decimal),
        likely_decimal="," if grid.delimiter == ";" else ".",
        attributes=Attributes(partial(_every_column, source, again, sheet, keys, header, picks)),
        may_hide_header=header is None and not (heading.is_written or grid.lacks_header),
        percentages=grid.percentages,
    )


def _picks(
    headers: Sequence[str], keys: Collection[str], spare: Collection[str]
) -> tuple[list[int], list[int]]:
    """The indices of the wanted columns, and of the spare ones if any is wanted."""
    own = list(enumerate(map(header_key, headers)))
    picks = [index for index, key in own if key in keys]
    return picks, [index for index, key in own if picks and key in spare and key not in keys]


def _every_column(
    path: FilePath,
    again: Callable[[], bytes | None],
    sheet: object,
    keys: Sequence[str],
    header: bool | None,
    picks: Sequence[int],
) -> dict[str, list[Any]]:
    """Read a file once more, for all its columns in the rows where one of `picks` is filled."""
    if not _can_read_columns():
        return {}
    if (content := again()) is None:
        warn(f"{path} has changed since it was loaded, so its other columns are left out")
        return {}
    with quietly():
        heading = locate(_grids(path, content, sheet), keys, header)
        width = len(heading.headers)
        _, columns = _tidied(heading.grid.body(heading.first, width, (), range(width)), picks)
    return by_header(heading.headers, (column.to_list() for column in columns))


def _can_read_columns() -> bool:
    if stuck := forks.polars_is_stuck():
        warn("a forked process cannot read a table, so the game's other columns are left out")
    return not stuck


def decimal_mark(decimal: str | None) -> str | None:
    if decimal not in _DECIMALS:
        raise InputError(f"--decimal is point or comma, not {quoted(decimal)}")
    return _DECIMALS[decimal]


def _grids(path: FilePath, content: bytes, sheet: object) -> list[Grid]:
    if content.startswith(b"PK\3\4"):
        from srgame.io.read.tables.workbooks import workbook_grids

        return workbook_grids(content, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a password-protected workbook; save it as plain .xlsx")
    if shown := evident_format(content, path):
        raise InputError(f"this is {shown}, not a table")
    if sheet is not None:
        raise InputError("--sheet means nothing for a file that is not a workbook")
    try:
        text = decode(content)
    except InputError:
        if os.fspath(path).lower().endswith(".xlsx"):
            raise InputError("this workbook is damaged, or is not an .xlsx file") from None
        raise
    return delimited_grids(text)


def _tidied(body: Body, picks: Sequence[int]) -> Body:
    """Trim the cells, make empty ones null, and drop rows that are empty in the columns `picks`."""
    rows, columns = body
    if not (columns and picks):
        return body
    trimmed = pl.all().str.strip_chars()
    frame = pl.DataFrame({str(index): column for index, column in enumerate(columns)})
    frame = frame.select(pl.when(trimmed != "").then(trimmed).name.keep())
    used = frame.select(pl.any_horizontal(pl.nth(list(picks)).is_not_null())).to_series()
    return rows[used.to_numpy()], frame.filter(used).get_columns()


def _from_frame(
    frame: Any, keys: Collection[str], spare: Collection[str], decimal: str | None
) -> Table:
    """Rows are counted from 0, as Python counts them."""
    named = named_columns(frame)
    headers = [str(name).strip() for name, _ in named]
    picks, extra = _picks(headers, keys, spare)
    columns = [text_column(named[pick][1]) for pick in picks + extra]
    rows, columns = _tidied((np.arange(len(frame)), columns), range(len(picks)))
    kept = slice(None) if len(rows) == len(frame) else rows

    def every_column() -> dict[str, list[Any]]:
        whole = (python_values(column, kept) for _, column in named)
        return by_header(headers, whole) if _can_read_columns() else {}

    attributes = Attributes(every_column)
    cells = dict(zip(picks + extra, columns, strict=True))
    return Table(headers, cells, rows, decimal=decimal, attributes=attributes)
