"""The schema of model files, which is also that of models written as Python dicts."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from srgame._numeric.numbers import Array, Numbers, read_probability
from srgame.errors import InputError, place
from srgame.io.read.options import has_detection
from srgame.io.read.risks import read_risk
from srgame.io.read.text import FilePath
from srgame.io.read.travel import read_travel
from srgame.io.read.values import (
    as_count,
    as_list,
    as_location,
    as_locations,
    as_record,
    as_text,
    at,
    distinct,
    each,
    each_value,
    warn_of_bare_times,
)
from srgame.model.attributes import Attributes
from srgame.model.game import Game
from srgame.model.names import Names
from srgame.model.risks.base import Risk
from srgame.model.risks.independent import Independent
from srgame.model.rules import Rules, make_rules
from srgame.model.terms import TERMS
from srgame.model.travel import Travel, TravelValues
from srgame.model.values import Count, Locations, Word

FORMAT = 1
NOTES = ("$schema", "title", "description")
_NULLABLE = ("edges", "root", *NOTES)


def model_keys() -> tuple[str, ...]:
    return ("format", "game", "locations", "edges", "root", "searches", "risk", *TERMS, *NOTES)


def from_dict(data: Mapping[str, Any], *, folder: FilePath | None = None) -> Game:
    """Make a game from a dict with the keys of a model file.

    Args:
        data: The model. Numbers may be text such as "1/3", floats or Fractions, and `risk` may be
            a function that takes a frozenset of names and returns its Pr.
        folder: Where a network's `file` is looked for, if not in the working directory.

    Returns:
        The game.

    Raises:
        InputError: A key is unknown or missing, or its value cannot be used. The message gives the
            path of keys to the fault.

    >>> from_dict({"locations": {"a": 0.9, "b": "1/2"}, "edges": [["a", "b"]]})
    <Game: ordered, 2 locations, independent risk>
    """
    # A newer format comes first, because it explains any unknown key.
    if isinstance(data, Mapping) and "format" in data:
        at(data, "format", check_format)
    if isinstance(data, Mapping) and "resources" in data:
        raise InputError("a model with `resources` is no game; it is for `srgame allocate`")
    data = as_record(data, model_keys(), ["locations"])
    nullable = (*_NULLABLE, *(key for key, term in TERMS.items() if term.default is None))
    data = {key: value for key, value in data.items() if value is not None or key not in nullable}
    for key in NOTES:
        if data.get(key, "") != "":
            at(data, key, as_text)
    names, risk = _locations(data, Path(folder or ""))
    with place("edges"):
        pairs = each(data.get("edges", ()), lambda edge: _edge(edge, names))
    return assemble(names, np.array(pairs, np.int32).reshape(-1, 2), risk, data)


def assemble(
    names: Names,
    edges: Array,
    risk: Risk,
    keys: Mapping[str, Any],
    attributes: Attributes | None = None,
) -> Game:
    """Finish a game from any source. `keys` may hold `game`, `root`, `searches` and the terms.

    A term may be a function of the names, where it cannot be read before they are known.
    """
    terms = {key: read_term(key, keys[key], names) for key in TERMS if key in keys}
    times = keys.get("durations")
    times = [*times.values()] if isinstance(times, Mapping) else times
    if not isinstance(times, Numbers):  # The reader of a column knows its unit.
        warn_of_bare_times([keys.get("deadline"), *(times if isinstance(times, list) else [times])])
    rules = _rules(names, edges, keys, terms.get("loops"))
    return Game(
        names, rules, risk, **terms, attributes=Attributes() if attributes is None else attributes
    )


def read_term(key: str, written: Any, names: Names) -> Any:
    if callable(written):
        written = written(names)
    values = TERMS[key].values
    with place(key):
        if isinstance(values, Count):
            written = as_count(written)
        elif isinstance(values, Word):
            written = as_text(written)
        elif isinstance(values, TravelValues):
            written = written if isinstance(written, Travel) else read_travel(written, names)
        elif isinstance(values, Locations) and isinstance(written, list | tuple):
            written = names.pick(each(written, lambda name: as_location(name, names)))
        elif isinstance(written, Mapping):
            written = {names[as_location(name, names)]: x for name, x in written.items()}
        return values.take(written, names)


def check_format(written: object, known: int = FORMAT) -> None:
    if (number := as_count(written)) != known:
        advice = "; upgrade srgame to read this file" * (number > known)
        raise InputError(f"this version of srgame reads format {known}, not {number}{advice}")


def _locations(data: Mapping[str, Any], folder: Path) -> tuple[Names, Risk]:
    given = data["locations"]
    with place("locations"):
        if "risk" not in data:
            if isinstance(given, list | tuple) and has_detection(data):
                given = dict.fromkeys(distinct(each(given, as_text)), 1)
            if isinstance(given, list | tuple):
                raise InputError("give each a probability, as in {a: 0.9}, or add a `risk`")
            chances = each_value(given, read_probability)
            return Names(list(chances)), Independent(Numbers.of(chances.values()))
        if isinstance(given, Mapping):
            raise InputError("`risk` gives the probabilities, so list only names, as in [a, b]")
        names = Names(distinct(each(given, as_text)))
        if not names:
            raise InputError("the list is empty")
    return names, at(data, "risk", lambda risk: read_risk(risk, names, folder))


def _edge(edge: object, names: Names) -> tuple[int, int]:
    ends = as_list(edge)
    if len(ends) != 2:
        raise InputError(f"an edge has two locations, not {len(ends)}")
    return as_location(ends[0], names), as_location(ends[1], names)


def _rules(names: Names, edges: Array, keys: Mapping[str, Any], loops: bool | None) -> Rules:
    kind = at(keys, "game", as_text) if "game" in keys else "ordered"
    readers: dict[str, Callable[[Any], Any]] = {
        "root": lambda root: as_location(root, names),
        "searches": lambda searches: each(searches, lambda search: as_locations(search, names)),
    }
    own = {key: at(keys, key, read) for key, read in readers.items() if key in keys}
    try:
        return make_rules(kind, names, edges, loops=loops, **own)
    except InputError as error:
        if "--loops" in str(error) and _are_mostly_two_way(edges):
            cycle, _, advice = str(error).rpartition("; ")
            error.args = (f"{cycle}; for two-way edges use --game graph, or else, {advice}",)
        raise


def _are_mostly_two_way(edges: Array) -> bool:
    tails, heads = edges[edges[:, 0] != edges[:, 1]].astype(np.int64).T
    returning = np.isin(tails << 32 | heads, heads << 32 | tails)
    return bool(2 * returning.sum() >= max(len(tails), 1))
