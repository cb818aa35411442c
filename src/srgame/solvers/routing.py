"""The table of methods, from those that settle a game at once to the general ones."""

from collections.abc import Iterator, Sequence
from typing import Protocol, TypeAlias

from srgame._numeric import clock
from srgame.model.game import Game
from srgame.model.relaxations import relaxations
from srgame.solvers.methods import (
    baseline,
    certain_failure,
    column_generation,
    coverage,
    flow_over_rounds,
    flow_with_gains,
    forest_recursion,
    gains_first,
    maximum_flow,
    odds_sets,
    recovered_tree,
    spanning_tree,
    symmetry,
    tree_recursion,
)
from srgame.strategies.hider import Hider
from srgame.strategies.repeated import Repeated
from srgame.strategies.searcher import Searcher

Proposal: TypeAlias = tuple[str, Searcher | Hider]
"""A strategy for either player, with the name of its method."""


class Method(Protocol):
    """A solver's module. It need not prove anything: the driver measures what it proposes."""

    def applies(self, game: Game) -> bool: ...

    def propose(self, game: Game, exact: bool) -> Iterator[Searcher | Hider]: ...


_DIRECT: Sequence[tuple[str, Method]] = (
    ("certain failure", certain_failure),
    ("maximum flow", maximum_flow),
    ("flow with gains", flow_with_gains),
    ("flow over rounds", flow_over_rounds),
    ("coverage", coverage),
    ("odds sets", odds_sets),
    ("tree recursion", tree_recursion),
    ("forest recursion", forest_recursion),
    ("gains first", gains_first),
    ("symmetry", symmetry),
)
_GENERAL: Sequence[tuple[str, Method]] = (
    ("spanning tree", spanning_tree),
    ("baseline", baseline),
    ("recovered tree", recovered_tree),
)


def proposals(game: Game, exact: bool) -> Iterator[Proposal]:
    moving = game.is_moving
    if not moving:
        yield from _propose(_DIRECT, game, exact)
    if game.rounds > 1:
        one_round = proposals(game.one_round, exact) if moving else _quick(game.one_round, exact)
        for method, strategy in one_round:
            if isinstance(strategy, Hider):
                yield method, Hider(game, strategy.weights, strategy.antichain)
            else:
                yield method, Repeated(game, strategy)
    else:
        yield from _propose(_GENERAL, game, exact)
    if not moving:
        yield from _relaxed(game, exact)
        yield from _propose([("column generation", column_generation)], game, exact)


def _quick(game: Game, exact: bool) -> Iterator[Proposal]:
    return _propose([*_DIRECT, ("baseline", baseline)], game, exact)


def _relaxed(game: Game, exact: bool) -> Iterator[Proposal]:
    for easier in relaxations(game) if game.targets == 1 else ():
        for _, strategy in _propose(_DIRECT, easier, exact):
            if isinstance(strategy, Hider):
                yield "relaxation", Hider(game, strategy.weights)


def _propose(methods: Sequence[tuple[str, Method]], game: Game, exact: bool) -> Iterator[Proposal]:
    for name, method in methods:
        clock.checkpoint()
        if method.applies(game):
            for strategy in method.propose(game, exact):
                yield name, strategy
