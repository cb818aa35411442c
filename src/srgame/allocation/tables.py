"""A problem from segments, as rows or polygons, and a table of resources."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from srgame._numeric.numbers import Array, Numbers
from srgame._numeric.units import AREA, LENGTH, SPEED, TIME, UNIT_SIGN, quantity_in
from srgame.allocation.problem import Problem, check_size
from srgame.errors import InputError, listing, quoted
from srgame.io.read.maps import as_table
from srgame.io.read.options import flag
from srgame.io.read.tables.columns import Column
from srgame.io.read.tables.headers import resembles
from srgame.io.read.tables.reader import Table, read_table
from srgame.io.read.tables.shapes import warn_of_footers
from srgame.io.read.text import place_of, warn

_COLUMNS = ("resource", "hours", "speed_kmh", "sweep_width_m", "searchers", "terrain", "travel_kmh")
_MEASURES = {
    "hours": (TIME, r"hours|hrs|min(ute)?s|time"),
    "speed_kmh": (SPEED, r"speed"),
    "sweep_width_m": (LENGTH, r"sweep|width|esw"),
    "travel_kmh": (SPEED, r"travel"),
}
"""What each of these columns holds, and the words by which it is known in another unit."""
_DOUBTFUL = re.compile(r"(?i)person|man[ _-]?h|searcher[ _-]?h|effort|(hours|hrs).*min")
"""Person-hours would count the searchers twice, and `hours (min)` may be minutes or a minimum."""
_ANY_TERRAIN = ""
_REMARKS = re.compile(r"(?i)(note|comment|remark|description)s?")
_ALIKE, _WARNINGS = 0.8, 20
_VAST_KM2 = 10_000


class _Resource(NamedTuple):
    hours: float
    sweeps: dict[str, float]
    """By terrain, the square kilometres that it sweeps in an hour."""
    travel_kmh: float
    manners: list[str]
    """Each of its rows, in words."""
    search_kmh: float
    """On the terrain where it is fastest."""


def from_tables(
    segments: Any, options: dict[str, Any], travels: bool = False
) -> tuple[Problem, dict[str, Any]]:
    """The problem without its prior, and that prior if it is a column. Uses up the `options`.

    The speeds of travel are read only if it `travels`.
    """
    if (source := options.pop("resources", None)) is None:
        with place_of(segments):
            raise InputError("a file of segments needs --resources FILE")
    decimal = options.pop("decimal", None)
    with place_of(source):
        resources = _resources(*_resources_table(source, decimal), "terrain" in options, travels)
    if any(terrain for resource in resources.values() for terrain in resource.sweeps):
        options.setdefault("terrain", "terrain")
    elif "terrain" in options:
        warn("--terrain changes nothing, as no resource has a terrain")
    with place_of(segments):
        table, headers = _segments(segments, options, decimal)
        identifiers = table.column(headers["id"], "; name the column of segments with --id")
        names = identifiers.names()
        check_size(len(resources), len(names))
        warn_of_footers(identifiers)
        areas = _areas(table.column(headers["area"], "; name the column of areas with --area"))
        terrains = [_ANY_TERRAIN] * len(names)
        if "terrain" in headers:
            hint = "; the resources go by terrain, so name its column with --terrain"
            terrains = list(map(_key, table.column(headers["terrain"], hint).filled()))
            _warn_of_strangers(terrains, resources)
        searched = np.zeros(len(names))
        if "searched" in headers:
            searched = _with_gaps(table.column(headers["searched"]), Column.probabilities, 0)
        else:
            for header in filter(_may_be_searched, table.unread(headers.values())):
                warn(f"{quoted(header)} is not read; for earlier searches, name it with --searched")
        beliefs = {}
        if "prior_column" in headers:
            beliefs["prior"] = table.column(headers["prior_column"]).shares()
    with place_of(source), np.errstate(over="ignore"):
        rates = np.array([_sweeps(*entry, terrains) for entry in resources.items()]) / areas
        hours = np.array([resource.hours for resource in resources.values()])
        repeated = [headers[key] for key in ("id", "prior_column") if key in headers]
        attributes = table.attributes.using(table.spellings(repeated))
        problem = Problem(names, tuple(resources), hours, rates, searched, attributes=attributes)
    travel_kmh = np.array([resource.travel_kmh for resource in resources.values()])
    manners = tuple("; ".join(resource.manners) for resource in resources.values())
    search_kmh = {name: resource.search_kmh for name, resource in resources.items()}
    return replace(problem, travel_kmh=travel_kmh, manners=manners, search_kmh=search_kmh), beliefs


def _segments(
    source: Any, options: dict[str, Any], decimal: str | None
) -> tuple[Table, dict[str, str]]:
    """The table, and the header that each option stands for."""
    source = as_table(source, options, needs=[str(options.get("area", "area_km2"))])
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


def _may_be_searched(header: str) -> bool:
    """Planners call the chance of an earlier search its POD, the probability of detection."""
    words = re.findall(r"[a-z]+", header.casefold())
    return "pod" in words or any(resembles(word, "searched") for word in words if word != "search")


def _areas(column: Column) -> Array:
    """In square kilometres, whatever unit the header or a cell names."""
    areas: Array = column.amounts(AREA).floats * float(AREA.unit_in(column.header) or 1)
    column.refuse(areas == 0, "an area must be above 0")
    quantity = quantity_in(column.header)
    is_plain = column.cells.str.contains(UNIT_SIGN).not_().all()
    says_more = is_plain and not re.fullmatch(r"(?i)area|size|[a-z]", column.header)
    if quantity is not AREA and (quantity or says_more or areas.min() > _VAST_KM2):
        warn(
            f"{quoted(column.header)} is read as square kilometres; "
            "for another unit of area, name it in the header, as in area_m2"
        )
    return areas


def _resources_table(source: Any, decimal: str | None) -> tuple[Table, dict[str, str]]:
    """The table, and the header of each column. `Speed (mph)` may stand in for `speed_kmh`."""
    table, headers = read_table(source, _COLUMNS, decimal=decimal), {x: x for x in _COLUMNS}
    for key, (quantity, words) in _MEASURES.items():
        others = [x for x in table.unread(headers.values()) if re.search(words, x.casefold())]
        others = [x for x in others if quantity.unit_in(x) and not _DOUBTFUL.search(x)]
        others = [x for x in others if "travel" not in x.casefold()] or others
        if len(others) == 1 and not table.has(key):
            headers[key] = others[0]
    if tuple(headers.values()) != _COLUMNS:
        table = read_table(source, list(headers.values()), decimal=decimal)
    return table, headers


def _amounts(column: Column, key: str) -> Numbers:
    """A column of `_MEASURES`, in the unit of its `key`."""
    quantity, _ = _MEASURES[key]
    wanted, own = (quantity.unit_in(header) or 1 for header in (key, column.header))
    return column.amounts(quantity).over(Fraction(wanted, own))


def _resources(
    table: Table, headers: dict[str, str], needs_terrain: bool, travels: bool
) -> dict[str, _Resource]:
    """A resource has a row for each terrain."""
    names, hint = table.column("resource"), "; a header must name its unit, as speed_mph does"
    hours = table.column(headers["hours"], "; give each resource's hours on the clock")
    rows = len(names.filled())
    if not rows:
        raise InputError("the table has no rows")
    speeds, widths = (
        _amounts(table.column(headers[x], hint), x) for x in ("speed_kmh", "sweep_width_m")
    )
    searchers = np.ones(rows)
    if table.has("searchers"):
        searchers = _searchers(table.column("searchers"), names)
    sweeps = speeds.floats / 1000 * widths.floats * searchers
    _warn_of_unread(table, headers, travels)
    terrains = [_ANY_TERRAIN] * rows
    if needs_terrain or table.has("terrain"):
        cells = table.column("terrain", "; --terrain needs one").cells
        terrains = [_key(cell or _ANY_TERRAIN) for cell in cells]

    totals = _own(hours, "hours", names, "hours", "its hours are one total for all terrains")
    hours.refuse(np.isnan([totals[name] for name in names.cells]), "a value is missing")
    kmh: dict[str, float] = {}
    if travels and table.has(headers["travel_kmh"]):
        column = table.column(headers["travel_kmh"])
        kmh = _own(column, "travel_kmh", names, "km/h", "it travels at one speed on all terrains")
        column.refuse(np.array([kmh[name] == 0 for name in names.cells]), "it must be above 0")
    fastest = {name: x for x, name in sorted(zip(speeds.floats.tolist(), names.cells, strict=True))}
    found = {
        name: _Resource(total, {}, kmh.get(name, np.nan), [], fastest[name])
        for name, total in totals.items()
    }
    for index, (name, terrain) in enumerate(zip(names.cells, terrains, strict=True)):
        with names.place(index):
            if terrain in found[name].sweeps:
                there = f" for the terrain {quoted(terrain)}" * bool(terrain)
                raise InputError(f"{quoted(name)} has a row{there} already")
        found[name].sweeps[terrain] = sweeps[index]
        found[name].manners.append(
            f"{terrain}: " * bool(terrain)
            + f"{searchers[index]:g} searchers, " * bool(searchers[index] != 1)
            + f"{speeds.floats[index]:.3g} km/h, sweep width {widths.floats[index]:.4g} m"
        )
    check_size(len(found), 1)
    _warn_of_lookalikes(found)
    warn_of_footers(names, "resource")
    return found


def _own(column: Column, key: str, names: Column, unit: str, reason: str) -> dict[str, float]:
    """Each resource's one amount, which stands on one of its rows or alike on several, or NaN."""
    found: dict[str, float] = {}
    amounts = _with_gaps(column, partial(_amounts, key=key), np.nan)
    for index, (name, amount) in enumerate(zip(names.cells, amounts, strict=True)):
        before = found.setdefault(name, amount)
        with column.place(index):
            if amount != before and not np.isnan([amount, before]).any():
                raise InputError(
                    f"{quoted(name)} has {before:g} {unit} in an earlier row; {reason}"
                )
        found[name] = np.fmax(amount, before)
    return found


def _searchers(column: Column, names: Column) -> Array:
    """An empty cell is one searcher, which may be a slip if the resource has more elsewhere."""
    counts = _with_gaps(column, Column.weights, 1)
    has_more = names.cells.is_in(names.cells.filter(counts != 1).implode())
    for name in names.cells.filter(has_more & column.cells.is_null()).unique(maintain_order=True):
        warn(f"'searchers' is on only some rows of {quoted(name)}, and is 1 on the others")
    return counts


def _warn_of_unread(table: Table, headers: dict[str, str], travels: bool) -> None:
    """Any other column may be an optional one under another name, as `people` is."""
    lacking = [key for key, header in headers.items() if not table.has(header)]
    lacking = [key for key in lacking if travels or key != "travel_kmh"]
    for header in table.unread(headers.values())[:_WARNINGS]:
        meant = [key for key in lacking if resembles(header, key)] or lacking
        if not _REMARKS.fullmatch(header):
            hint = f"; is it {listing(meant, separator=' or ')}?" if meant else ""
            warn(f"the resources' column {quoted(header)} is not read{hint}")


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


def _warn_of_lookalikes(resources: dict[str, _Resource]) -> None:
    """Two spellings of one resource would double its hours."""
    bare = {name: _bare(name) for name in resources}
    for one, other in combinations(resources, 2):
        share_no_terrain = resources[one].sweeps.keys().isdisjoint(resources[other].sweeps)
        if bare[one] == bare[other] or (share_no_terrain and _is_slip(one, other)):
            warn(f"{quoted(one)} and {quoted(other)} are two resources, each with its hours")


def _bare(name: str) -> str:
    """A name without its case, accents, punctuation, spaces, leading zeros and plurals."""
    letters = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", _key(name)))
    return re.sub(r"(?<=\w\w)s\b|(?<!\d)0+(?=\d)|[\W_]", "", letters) or name


def _is_slip(one: str, other: str) -> bool:
    """`line taem` is a slip for `line team`, but `Team B` is none for `Team A`."""
    one, other = _key(one), _key(other)
    labels = [re.findall(r"\d+|\b\w\b", name) for name in (one, other)]
    strays = Counter(one) - Counter(other), Counter(other) - Counter(one)
    return labels[0] == labels[1] and all(letters.total() <= 1 for letters in strays)


def _key(text: str) -> str:
    """Letter case, spacing and the form of a letter or a code do not tell two terrains apart."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".0")


def _with_gaps(column: Column, read: Callable[[Column], Numbers], gap: float) -> Array:
    filled = np.flatnonzero(column.cells.is_not_null())
    numbers = np.full(len(column.cells), gap, float)
    if len(filled):
        numbers[filled] = read(column.only(filled)).floats
    return numbers
