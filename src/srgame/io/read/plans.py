"""A user's own searches and priors, as they are typed on the command line or kept in a file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from srgame._numeric.numbers import Array, filled, read_weight
from srgame.errors import InputError, place, quoted
from srgame.io.read.documents import DOCUMENT_SUFFIXES, read_document
from srgame.io.read.load import GRAPH_SUFFIXES
from srgame.io.read.values import as_location, as_mapping, as_record, at, each, each_value
from srgame.io.write.safe_csv import inert
from srgame.model.names import Names

if TYPE_CHECKING:
    from srgame.io.read.tables.columns import Column

Mix: TypeAlias = tuple[list[list[str]], list[Any] | None]
"""Searches, and their weights if they have any."""

_SEPARATORS = (" > ", ">", ";", "|", ",")
_WEIGHTS = ("weight", "probability")


def parse_search(text: str, names: Names) -> list[str]:
    """Read `a > b`, `a,b`, `a;b` or `a|b`, taking the separator that leaves only known names."""
    text = text.strip()
    if text in names or not text:
        return [text] if text else []
    readings = [[part.strip() for part in text.split(s)] for s in _SEPARATORS if s in text]
    best = max(readings or [[text]], key=lambda parts: sum(x in names for x in parts) / len(parts))
    return [names[as_location(part, names)] for part in best]


def read_searches(path: Path, names: Names) -> Mix:
    """Read what `srgame plan --json` prints, or a table with a row for each search or step."""
    with place(path):
        if path.suffix.lower() not in DOCUMENT_SUFFIXES:
            return _searches_in_table(path, names)
        document = as_mapping(read_document(path))
        if "searcher" in document:
            raise InputError("this is a saved solution, which is for `srgame verify`")
        record = as_record(document, ("searches", "weights"), ["searches"])
        with place("searches"):
            searches = each(record["searches"], lambda s: each(s, lambda x: as_location(x, names)))
        has_weights = "weights" in record
        weights = at(record, "weights", lambda w: each(w, read_weight)) if has_weights else None
        return list(map(names.pick, searches)), weights


def _searches_in_table(path: Path, names: Names) -> Mix:
    from srgame.io.read.tables.reader import read_table

    table = read_table(path, ["search", "location", "plan", "round", "step", *_WEIGHTS])
    weighted = next((table.column(header) for header in _WEIGHTS if table.has(header)), None)
    shares = None if weighted is None else weighted.weights().array(exact=True)
    if not table.has("location"):
        column, searches = table.column("search", "; or give a row to each `location`"), []
        for index, cell in enumerate(column.filled()):
            with column.place(index):
                searches.append(parse_search(cell, names))
        return searches, None if shares is None else shares.tolist()

    column = _as_before_export(table.column("location"), names)
    labels = [table.column(key).filled() for key in ("plan", "search", "round") if table.has(key)]
    groups: dict[tuple[str, ...], list[int]] = {}
    for index in range(len(column.cells)):
        groups.setdefault(tuple(label[index] for label in labels), []).append(index)
    visits = np.flatnonzero(column.cells.is_not_null())  # An empty cell is a search of nothing.
    where = dict(zip(visits, _only(column, visits).positions(names), strict=True))
    turns = _only(table.column("step"), visits).weights().floats if table.has("step") else visits
    turn = dict(zip(visits, turns, strict=True))
    ordered = (sorted(where.keys() & rows, key=lambda r: (turn[r], r)) for rows in groups.values())
    searches = [names.pick(where[row] for row in rows) for rows in ordered]
    if weighted is None or shares is None:
        return searches, None
    firsts = np.empty(len(shares), int)
    for rows in groups.values():
        firsts[rows] = rows[0]
    weighted.refuse(
        shares != shares[firsts], "{} differs from the weight in the search's first row"
    )
    return searches, shares[np.unique(firsts)].tolist()


def _as_before_export(column: "Column", names: Names) -> "Column":
    """Undo what `csv_text` does to a name, unless that gives another location's name."""
    if not column.cells.str.contains(r"['\\]").any():
        return column
    originals = {written: name for name in names if (written := inert(name)) not in names}
    return replace(column, cells=column.cells.replace(originals))


def _only(column: "Column", rows: Array) -> "Column":
    return replace(column, cells=column.cells.gather(rows), rows=column.rows[rows])


def parse_prior(text: str, names: Names) -> dict[str, Any]:
    """Read `a=0.5,b=30%`. A name may hold commas, as only the one after a number separates."""
    name, *middle, last = text.split("=")
    prior: dict[str, Any] = {}
    for part in [*middle, f"{last.rstrip(',; ')};"]:
        number, _, following = part.partition(";" if ";" in part else ",")
        known = names[as_location(name.strip(), names)]
        with place(quoted(known)):
            if known in prior:
                raise InputError("this name appears twice")
            prior[known] = read_weight(number)
        name = following
    return prior


def read_prior(
    path: Path, names: Names, column: str | None, options: Mapping[str, Any], exact: bool
) -> Mapping[str, Any] | Array:
    """Read a mapping from names to weights, or a table. `options` are those of `load`."""
    with place(path):
        if path.suffix.lower() in DOCUMENT_SUFFIXES and column is None:
            weights = each_value(read_document(path), read_weight)
            return {names[as_location(name, names)]: weights[name] for name in weights}
        if path.suffix.lower() in (*DOCUMENT_SUFFIXES, *GRAPH_SUFFIXES):
            raise InputError("only a table has columns; give the prior with --prior")
        from srgame.io.read.tables.reader import read_table

        identifiers = list(dict.fromkeys([options.get("id", "location"), "location"]))
        headers = [column] if column else ["prior", *_WEIGHTS]
        table = read_table(
            path,
            [*identifiers, *headers],
            sheet=options.get("sheet"),
            decimal=options.get("decimal"),
            header=not options.get("no_header"),
        )
        table = replace(table, named=(column, options.get("id")))
        located = table.column(next(filter(table.has, identifiers), identifiers[0]))
        located = _as_before_export(located, names)
        located.names()  # Refuses a location that is given twice.
        header = next(filter(table.has, headers), headers[0])
        numbers = table.column(header, "; name it with --prior-column" * (not column)).weights()
        prior = filled(len(names), 0, exact)
        prior[located.positions(names)] = numbers.array(exact)
        return prior
