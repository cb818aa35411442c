"""Which searches are legal: one module for each kind of rules, and the table of the kinds."""

from typing import Any

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import InputError, TooLargeError, listing, quoted, suggestion
from srgame.model.names import Names
from srgame.model.rules.base import MASK_LOCATIONS, Plan, Rules, Search, StepRules
from srgame.model.rules.graph import Graph, breadth_first_tree
from srgame.model.rules.listed import Listed
from srgame.model.rules.posets import Chained, Looped, Ordered, PosetRules

__all__ = [
    "KINDS",
    "MASK_LOCATIONS",
    "UNORDERED",
    "Chained",
    "Graph",
    "Listed",
    "Looped",
    "Ordered",
    "Plan",
    "PosetRules",
    "Rules",
    "Search",
    "StepRules",
    "breadth_first_tree",
    "check_limit",
    "kinds",
    "make_rules",
]

KINDS: dict[str, type[Rules]] = {rules.kind: rules for rules in (Ordered, Chained, Graph, Listed)}

UNORDERED = "unordered"
"""What `game` calls an ordered game whose edges are set aside."""


def kinds() -> list[str]:
    """The values of `game`."""
    return [*KINDS, UNORDERED]


def make_rules(kind: str, names: Names, edges: Array, **own: Any) -> Rules:
    """The rules of a kind, from rows of two valid positions and the keys that only some take."""
    if kind not in kinds():
        hint = suggestion(str(kind).lower(), kinds())
        raise InputError(f"game: {quoted(kind)} is none of {listing(kinds())}{hint}")
    chosen, edges = (Ordered, edges[:0]) if kind == UNORDERED else (KINDS[kind], edges)
    own = {key: value for key, value in own.items() if value is not None and value is not False}
    for key in own:
        if key not in chosen.keys:
            owners = " or ".join(name for name, rules in KINDS.items() if key in rules.keys)
            raise InputError(f"{key}: this needs game: {owners}, and the game is {kind}")
    check_limit(len(names), limits.LOCATIONS, "locations")
    check_limit(len(edges), limits.EDGES, "edges")
    return chosen.build(names, edges.reshape(-1, 2), **own)


def check_limit(count: int, limit: int, what: str, advice: str = "") -> None:
    if count > limit:
        raise TooLargeError(f"there are {count:,} {what}, and the limit is {limit:,}{advice}")
