"""A problem from segments, as rows or polygons, and a table of resources."""

import difflib
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from srgame._numeric.numbers import Array, Numbers
from srgame.allocation.problem import Problem, check_size
from srgame.errors import InputError, quoted
from srgame.io.read.maps.formats import is_map, prepare_for_maps
from srgame.io.read.options import flag
from srgame.io.read.tables.columns import Column
from srgame.io.read.tables.reader import Table, read_table
from srgame.io.read.tables.shapes import warn_of_footers
from srgame.io.read.text import place_of, warn

_COLUMNS = ("resource", "hours", "speed_kmh", "sweep_width_m", "searchers", "terrain")
_ANY_TERRAIN = ""
_ALIKE, _WARNINGS = 0.8, 20


class _Resource(NamedTuple):
    hours: float
    sweeps: dict[str, float]
    """By terrain, the square kilometres that it sweeps in an hour."""


def from_tables(segments: Any, options: dict[str, Any]) -> tuple[Problem, dict[str, Any]]:
    """The problem without its prior, and that prior if it is a column. Uses up the `options`."""
    if (source := options.pop("resources", None)) is None:
        with place_of(segments):
            raise InputError("a file of segments needs --resources FILE")
    decimal = options.pop("decimal", None)
    with place_of(source):
        resources = _resources(read_table(source, _COLUMNS, decimal=decimal), "terrain" in options)
    if any(terrain for resource in resources.values() for terrain in resource.sweeps):
        options.setdefault("terrain", "terrain")
    with place_of(segments):
        table, headers = _segments(segments, options, decimal)
        identifiers = table.column(headers["id"], "; name the column of segments with --id")
        names = identifiers.names()
        check_size(len(resources), len(names))
        warn_of_footers(identifiers)
        column = table.column(headers["area"], "; name the column of square kilometres with --area")
        areas = column.weights().floats
        column.refuse(areas == 0, "an area must be above 0")
        terrains = [_ANY_TERRAIN] * len(names)
        if "terrain" in headers:
            hint = "; the resources go by terrain, so name its column with --terrain"
            terrains = list(map(_key, table.column(headers["terrain"], hint).filled()))
            _warn_of_strangers(terrains, resources)
        searched = np.zeros(len(names))
        if "searched" in headers:
            searched = _with_gaps(table.column(headers["searched"]), Column.probabilities, 0)
        beliefs = {}
        if "prior_column" in headers:
            beliefs["prior"] = table.column(headers["prior_column"]).weights()
    with place_of(source), np.errstate(over="ignore"):
        rates = np.array([_sweeps(*entry, terrains) for entry in resources.items()]) / areas
        hours = np.array([resource.hours for resource in resources.values()])
        repeated = [headers[key] for key in ("id", "prior_column") if key in headers]
        attributes = table.attributes.using(table.spellings(repeated))
        problem = Problem(names, tuple(resources), hours, rates, searched, attributes=attributes)
    return problem, beliefs


def _segments(
    source: Any, options: dict[str, Any], decimal: str | None
) -> tuple[Table, dict[str, str]]:
    """The table, and the header that each option stands for."""
    if is_map(source):
        prepare_for_maps()
        from srgame.io.read.maps.tables import map_table

        source = map_table(source, options)
    keys = ("id", "area", "terrain", "searched", "prior_column")
    typed = {key: str(options.pop(key)) for key in keys if key in options}
    headers = {"id": "location", "area": "area_km2"} | typed
    sheet, header = options.pop("sheet", None), not options.pop("no_header", False)
    for option in options:
        raise InputError(f"{flag(option)} means nothing for a table")
    wanted = [*headers.values(), *["segment"] * ("id" not in typed)]
    table = read_table(source, wanted, sheet=sheet, decimal=decimal, header=header)
    if "id" not in typed and table.has("segment") and not table.has("location"):
        headers["id"] = "segment"
    return replace(table, named=list(typed.values())), headers


def _resources(table: Table, needs_terrain: bool) -> dict[str, _Resource]:
    """A resource has a row for each terrain. Its hours stand on one, or alike on several."""
    names, hours = table.column("resource"), table.column("hours")
    rows = len(names.filled())
    if not rows:
        raise InputError("the table has no rows")
    sweeps = table.column("speed_kmh").weights().floats / 1000
    sweeps = sweeps * table.column("sweep_width_m").weights().floats
    if table.has("searchers"):
        sweeps = sweeps * _with_gaps(table.column("searchers"), Column.weights, 1)
    terrains = [_ANY_TERRAIN] * rows
    if needs_terrain or table.has("terrain"):
        cells = table.column("terrain", "; --terrain needs one").cells
        terrains = [_key(cell or _ANY_TERRAIN) for cell in cells]

    amounts, found = _with_gaps(hours, Column.weights, np.nan), dict[str, _Resource]()
    for index, (name, terrain, amount) in enumerate(
        zip(names.cells, terrains, amounts, strict=True)
    ):
        resource = found.setdefault(name, _Resource(amount, {}))
        with names.place(index):
            if terrain in resource.sweeps:
                there = f" for the terrain {quoted(terrain)}" * bool(terrain)
                raise InputError(f"{quoted(name)} has a row{there} already")
        with hours.place(index):
            if amount != resource.hours and not np.isnan([amount, resource.hours]).any():
                raise InputError(
                    f"{quoted(name)} has {resource.hours:g} hours in an earlier row; its hours are "
                    "one total for all terrains"
                )
        resource.sweeps[terrain] = sweeps[index]
        found[name] = resource._replace(hours=np.fmax(amount, resource.hours))
    hours.refuse(np.isnan([found[name].hours for name in names.cells]), "a value is missing")
    _warn_of_lookalikes(list(found))
    warn_of_footers(names, "resource")
    return found


def _sweeps(name: str, resource: _Resource, terrains: list[str]) -> list[float]:
    """What a resource sweeps in each segment. A row with no terrain serves for all the others."""
    sweeps, present = resource.sweeps, set(terrains)
    otherwise = sweeps.get(_ANY_TERRAIN, 0.0)
    if _ANY_TERRAIN not in sweeps and present.isdisjoint(sweeps):
        raise InputError(f"{quoted(name)} can search nothing: no segment has any of its terrains")
    for unused in sorted(sweeps.keys() - present - {_ANY_TERRAIN}):
        for near in difflib.get_close_matches(unused, present - sweeps.keys(), n=1, cutoff=_ALIKE):
            warn(f"{quoted(name)} has a row for {quoted(unused)}, but none for {quoted(near)}")
    return [sweeps.get(terrain, otherwise) for terrain in terrains]


def _warn_of_strangers(terrains: list[str], resources: dict[str, _Resource]) -> None:
    """A slip in a segment's terrain would hand it to the rows that serve for any."""
    known = {terrain for resource in resources.values() for terrain in resource.sweeps}
    for stranger in sorted(set(terrains) - known)[:_WARNINGS]:
        for near in difflib.get_close_matches(stranger, known, n=1, cutoff=_ALIKE):
            warn(f"no resource has a row for the terrain {quoted(stranger)}; is it {quoted(near)}?")


def _warn_of_lookalikes(names: list[str]) -> None:
    """Two spellings of one resource would double its hours."""
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(_key(name), name)) != name:
            warn(f"{quoted(other)} and {quoted(name)} are two resources, each with its hours")


def _key(text: str) -> str:
    """Letter case, spacing and the form of a letter or a code do not tell two terrains apart."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".0")


def _with_gaps(column: Column, read: Callable[[Column], Numbers], gap: float) -> Array:
    filled = np.flatnonzero(column.cells.is_not_null())
    numbers = np.full(len(column.cells), gap, float)
    if len(filled):
        part = replace(column, cells=column.cells.gather(filled), rows=column.rows[filled])
        numbers[filled] = read(part).floats
    return numbers
