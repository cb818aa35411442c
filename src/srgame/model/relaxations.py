"""Easier games on the same locations. Whatever holds the Searcher down there does so here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.model.names import Names
from srgame.model.risks.base import Risk
from srgame.model.rules import Graph, Ordered
from srgame.model.structures.poset import Poset

_DOMINATOR_EDGES = 300_000


def relaxations(game: Game) -> Iterator[Game]:
    """The game without its budget, with only the passages that cannot be avoided, or any rules.

    A game small enough to be solved outright has no use for them.
    """
    if game.size <= limits.TABLE_LOCATIONS and game.rounds == 1:
        return
    unlimited = replace(game, budget=None)
    if game.budget is not None:
        yield unlimited
    rules = game.rules
    if isinstance(rules, Graph) and rules.root is not None and not game.risk.has_gains:
        loops = game.size <= len(rules.edges) <= _DOMINATOR_EDGES
        if loops and game.is_independent and unlimited.is_plain:
            yield replace(unlimited, rules=_dominators(rules))
    if not game.is_unordered:
        yield replace(game, rules=unordered(game.locations))
        if game.budget is not None:
            yield replace(unlimited, rules=unordered(game.locations))


def unordered(names: Names) -> Ordered:
    return Ordered(Poset.from_edges(names, np.empty((0, 2), np.int32)))


def restricted(game: Game, members: Sequence[int]) -> Game:
    """The unordered game on `members` alone, which is easier unless the others bring gains."""
    names = Names(game.locations.pick(members))
    return replace(game, locations=names, rules=unordered(names), risk=_Part(game.risk, members))


def _dominators(graph: Graph) -> Graph:
    """The tree that joins each location to the last one that every path to it must pass."""
    import networkx as nx

    network = nx.DiGraph(np.vstack([graph.edges, graph.edges[:, ::-1]]).tolist())
    network.add_node(graph.root)
    passages = list(nx.immediate_dominators(network, graph.root).items())
    return replace(graph, passages=np.array(passages, np.int32).reshape(-1, 2))


@dataclass(eq=False)
class _Part(Risk):
    kind = "part"
    whole: Risk
    members: Sequence[int]

    def __post_init__(self) -> None:
        self.size = len(self.members)

    def prefixes(self, search: Sequence[int], exact: bool = False) -> Array:
        return self.whole.prefixes([self.members[x] for x in search], exact)

    def chances(self, exact: bool = False) -> Array:
        return self.whole.chances(exact)[list(self.members)]

    def table(self, members: Sequence[int], exact: bool = False) -> Array:
        return self.whole.table([self.members[x] for x in members], exact)
