"""The schema of model files, which is also that of models written as Python dicts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from srgame._numeric.numbers import Array, Numbers, read_probability
from srgame.errors import InputError, listing, place, quoted, suggestion
from srgame.io.read.risks import read_risk
from srgame.io.read.text import FilePath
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
)
from srgame.model.arrays import rules_from_edges
from srgame.model.game import Game
from srgame.model.names import Names
from srgame.model.risks.base import Risk
from srgame.model.risks.independent import Independent
from srgame.model.rules import Listed, Rules

FORMAT = 1
GAMES = ("ordered", "chained", "graph", "listed")
TERMS = {
    "on_failure": as_text,
    "budget": as_count,
    "rounds": as_count,
    "hider": as_text,
    "targets": as_count,
}
_NOTES = ("$schema", "title", "description")
KEYS = ("format", "game", "locations", "edges", "root", "searches", "risk", *TERMS, *_NOTES)
_NULLABLE = ("edges", "root", "budget", *_NOTES)


def from_dict(data: Mapping[str, Any], *, folder: FilePath | None = None) -> Game:
    """Make a game from a dict with the keys of a model file.

    Numbers may be text such as `"1/3"`, floats or Fractions, and `risk` may be a function that
    takes a frozenset of names and returns its Pr. A network's `file` is looked for in `folder`.

    >>> from_dict({"locations": {"a": 0.9, "b": "1/2"}, "edges": [["a", "b"]]})
    <Game: ordered, 2 locations, independent risk>
    """
    # A newer format comes first, because it explains any unknown key.
    if isinstance(data, Mapping) and "format" in data:
        at(data, "format", _check_format)
    data = as_record(data, KEYS, ["locations"])
    data = {key: value for key, value in data.items() if value is not None or key not in _NULLABLE}
    for key in _NOTES:
        if data.get(key, "") != "":
            at(data, key, as_text)
    names, risk = _locations(data, Path(folder or ""))
    with place("edges"):
        pairs = each(data.get("edges", ()), lambda edge: _edge(edge, names))
    return assemble(names, np.array(pairs, np.int32).reshape(-1, 2), risk, data)


def assemble(names: Names, edges: Array, risk: Risk, keys: Mapping[str, Any]) -> Game:
    """Finish a game from any source. `keys` may hold `game`, `root`, `searches` and the terms."""
    terms: dict[str, Any] = {key: at(keys, key, TERMS[key]) for key in TERMS if key in keys}
    return Game(names, _rules(names, edges, keys), risk, **terms)


def _check_format(written: object) -> None:
    if (number := as_count(written)) != FORMAT:
        advice = "; upgrade srgame to read this file" * (number > FORMAT)
        raise InputError(f"this version of srgame reads format {FORMAT}, not {number}{advice}")


def _locations(data: Mapping[str, Any], folder: Path) -> tuple[Names, Risk]:
    given = data["locations"]
    with place("locations"):
        if "risk" not in data:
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


def _rules(names: Names, edges: Array, keys: Mapping[str, Any]) -> Rules:
    kind = at(keys, "game", as_text) if "game" in keys else "ordered"
    if kind not in GAMES:
        raise InputError(
            f"game: {quoted(kind)} is none of {listing(GAMES)}{suggestion(kind.lower(), GAMES)}"
        )
    for key, owner in (("root", "graph"), ("searches", "listed")):
        if key in keys and kind != owner:
            raise InputError(f"{key}: this needs game: {owner}, and the game is {kind}")
    if kind != "listed":
        root = at(keys, "root", lambda x: as_location(x, names)) if "root" in keys else None
        return rules_from_edges(kind, names, edges, root)
    if len(edges) or "searches" not in keys:
        raise InputError("game: listed takes its routes from a model's `searches`, and no edges")
    with place("searches"):
        searches = each(keys["searches"], lambda search: as_locations(search, names))
        if not any(searches):
            raise InputError("list at least one search")
    return Listed(tuple(filter(None, searches)))
