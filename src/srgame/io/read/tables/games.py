"""Games from the three shapes of table: a row per location, per stretch or per edge."""

import os
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import InputError, TooLargeError, listing, place, quoted
from srgame.io.read.model import assemble
from srgame.io.read.options import flag, model_keys, take_reverse
from srgame.io.read.tables.matching import as_names, numbered
from srgame.io.read.tables.measures import Measured, Measures
from srgame.io.read.tables.reader import Table, read_table
from srgame.io.read.text import warn
from srgame.model.attributes import Attributes
from srgame.model.game import Game
from srgame.model.names import Names
from srgame.model.structures.adjacency import group_by_tail

Parts: TypeAlias = tuple[Names, Array, Measured]

_ID = "location"
_LINKS = ("next", "after")
_ENDS = (("from", "to"), ("source", "target"))
_FOOTER = r"(?i)^((grand |sub)?totals?|sum)\b|^(source|notes?):"
_ID_HINT = (
    "; name the column of locations with --id or those of an edge list with --from and --to, "
    "and add --no-header if the first row is data"
)


def from_table(source: Any, options: dict[str, Any]) -> Game:
    """Read a game from a file or a data frame, using up the `options`."""
    typed = [value for value in options.values() if isinstance(value, str)]
    named = {key: str(options.pop(key)) for key in ("id", *_LINKS, "from_", "to") if key in options}
    locations, decimal = options.pop("locations", None), options.pop("decimal", None)
    sheet, no_header = options.pop("sheet", None), options.pop("no_header", False)
    measures, reverse = Measures.take(options), take_reverse(options, options.get("game"))
    keys = model_keys(options, "a table")
    _check_combination(named, locations is not None)
    identifier = named.pop("id", None)

    wanted = list(named.values()) or [*_LINKS, *_ENDS[0], *_ENDS[1]]
    if locations is None:
        wanted = [identifier or _ID, *wanted, *measures.columns]
    may_lack_header = not named and (identifier is None or locations is not None)
    header = False if no_header else None if may_lack_header else True
    table = read_table(source, wanted, sheet=sheet, decimal=decimal, header=header)
    table = replace(table, named=typed)
    if not table.has_header and not no_header:
        _check_first_row_is_data(table)

    ends = _ends(table, named)
    if locations is not None:
        names, edges, measured = _edges_between(
            table, ends, locations, identifier, measures, decimal
        )
    elif identifier and "to" in named:
        names, edges, measured = _stretches(table, named, identifier, measures)
    elif ends and not identifier and (named or not table.has(_ID)):
        names, edges, measured = _edges_alone(table, ends, measures)
    else:
        names, edges, measured = _rows(table, named, identifier or _ID, measures)
    if not names:
        raise InputError("the table has no rows")
    risk, terms, attributes = measured
    return assemble(names, edges[:, ::-1] if reverse else edges, risk, keys | terms, attributes)


def _check_combination(named: dict[str, str], has_locations: bool) -> None:
    if ("from_" in named) != ("to" in named):
        raise InputError("--from and --to go together")
    for link in _LINKS:
        if link in named and ("to" in named or has_locations):
            raise InputError(f"--{link} cannot be combined with --from, --to or --locations")
    used: dict[str, str] = {}
    for key, header in named.items():
        if (other := used.setdefault(header.casefold(), key)) != key and not has_locations:
            raise InputError(f"{flag(other)} and {flag(key)} name the same column")


def _check_first_row_is_data(table: Table) -> None:
    """Two unknown words on top are an edge if they are numbers or if one of them comes again."""
    first, second = (table.column(letter).cells for letter in "AB")
    top, both = pl.concat([first[:1], second[:1]]), pl.concat([first[1:], second[1:]])
    if top.cast(pl.Float64, strict=False).has_nulls() and not top.is_in(both.implode()).any():
        raise InputError(
            f"row {table.rows[0]} ({listing(top)}) may be a header or an edge; name its columns "
            "with --from and --to, or with --id and --p, or else add --no-header"
        )


def _ends(table: Table, named: dict[str, str]) -> tuple[str, str] | None:
    """The two columns of edges, as named by the user or by convention."""
    if named:
        return (named["from_"], named["to"]) if "to" in named else None
    if not table.has_header:
        return "A", "B"
    return next((pair for pair in _ENDS if all(map(table.has, pair))), None)


def _rows(table: Table, named: dict[str, str], identifier: str, measures: Measures) -> Parts:
    column = table.column(identifier, _ID_HINT * (identifier == _ID))
    column.filled()
    links = named or {link: link for link in _LINKS if table.has(link)}
    if not links and table.has_header and (ends := _ends(table, {})):
        raise InputError(
            f"a row may be a stretch or an edge; add --from {ends[0]} --to {ends[1]}, "
            "with --id for stretches and without it for edges"
        )
    measured = measures.read(table, len(column.cells), identifier, *links.values())
    if not links and len(headers := list(filter(None, table.headers))) > 1 + len(measures.columns):
        warn(
            f"the locations may be searched in any order, since none of {listing(headers)} "
            "was named with --next, --after, or --from and --to"
        )
    for footer in column.cells[-3:].filter(column.cells[-3:].str.contains(_FOOTER)):
        warn(f"{quoted(footer)} is taken to be a location; if it is a footer, delete its row")
    edges = [np.empty((0, 2), np.int32)]
    for link, header in links.items():
        column = column.spelled_as(table.column(header).cells)
        pairs = np.column_stack(table.column(header).lists(column.cells))
        edges.append(pairs if link == "next" else pairs[:, ::-1])
    return column.names(), np.concatenate(edges), measured


def _stretches(table: Table, named: dict[str, str], identifier: str, measures: Measures) -> Parts:
    names = table.column(identifier).names()
    start, end = table.column(named["from_"]), table.column(named["to"])
    start.refuse(start.cells.is_null() & end.cells.is_null(), "the stretch has no junctions")
    junctions, starts, ends = numbered(start.cells, end.cells)
    has_start = np.flatnonzero(starts >= 0).astype(np.int32)
    offsets, leaving = group_by_tail(len(junctions), starts[has_start], has_start)
    onward = np.where(ends >= 0, np.diff(offsets)[ends], 0)
    if onward.sum() > limits.EDGES:
        busiest = quoted(junctions[int(ends[onward.argmax()])])
        raise TooLargeError(f"junctions such as {busiest} make more than {limits.EDGES:,} edges")
    earlier = np.repeat(np.arange(len(names), dtype=np.int32), onward)
    shift = offsets[ends] - (np.cumsum(onward) - onward)
    later = leaving[np.arange(len(earlier)) + shift[earlier]]
    measured = measures.read(table, len(names), identifier, *named.values())
    return names, np.column_stack([earlier, later]), measured


def _edges_alone(table: Table, ends: tuple[str, str], measures: Measures) -> Parts:
    start, end = map(table.column, ends)
    if measures.weighted:
        raise InputError(
            "the rows are edges, and durations and priors belong to locations; give --locations "
            "FILE, or --id COLUMN if each row is a stretch to be searched"
        )
    if measures.chances.constant is None:
        raise InputError(
            "the rows are edges, and probabilities belong to locations; give --p NUMBER or "
            "--locations FILE, or --id COLUMN if each row is a stretch to be searched"
        )
    names, tails, heads = numbered(start.filled(), end.filled())
    measured = measures.read(replace(table, attributes=Attributes()), len(names))
    return as_names(names), np.column_stack([tails, heads]), measured


def _edges_between(
    table: Table,
    ends: tuple[str, str] | None,
    locations: Any,
    identifier: str | None,
    measures: Measures,
    decimal: str | None,
) -> Parts:
    start, end = (table.column(x, "; give --from and --to" * (not ends)) for x in ends or _ENDS[0])
    with place(locations) if isinstance(locations, str | os.PathLike) else nullcontext():
        own = read_table(locations, [identifier or _ID, *measures.columns], decimal=decimal)
        own = replace(own, named=table.named)
        column = own.column(identifier or _ID, "; name the column of locations with --id")
        column = column.spelled_as(pl.concat([start.cells, end.cells]))
        names, measured = column.names(), measures.read(own, len(column.cells), identifier or _ID)
    return names, np.column_stack([x.positions(column.cells) for x in (start, end)]), measured
