"""Hiders for a game of short searches, from easier games that keep its budget and deadline.

The prices of the game itself would leave openings that a bound, being blind to some of the rules,
takes for real. So each bound gets the Hider that is best against what it allows.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.certificate import lanes, short_growth
from srgame.certificate.each_alone import safest_ways
from srgame.model.game import Game
from srgame.model.relaxations import unordered
from srgame.model.rules import Search
from srgame.model.timetable import Ticks
from srgame.solvers.lp import sparse
from srgame.solvers.methods import short_searches
from srgame.solvers.search import engine, ticks
from srgame.solvers.search.move import Move
from srgame.solvers.search.moves import chains
from srgame.solvers.search.planner import Planner
from srgame.strategies.hider import Hider

SUPPORT = short_searches.SUPPORT

_ENOUGH, _STAGES = 3e-3, 4


def applies(game: Game) -> bool:
    is_in_range = limits.TABLE_LOCATIONS < game.size <= limits.HIDEOUTS
    return game.is_limited and is_in_range and not lanes.suits(game.without_prior.one_team)


def propose(game: Game, exact: bool) -> Iterator[Hider]:
    for move in () if exact else _moves(game.without_prior.one_team):
        if sparse.suits(game):
            yield from (stage.hider for stage in sparse.stages(game, move, _ENOUGH))
        else:
            planner = Planner(game.one_team, np.random.default_rng(0), move)
            for stage in islice(engine.stages(game.one_team, planner), _STAGES):
                yield from (Hider.in_proportion(game, weights) for weights in stage.hiders)


def _moves(game: Game) -> Iterator[Move]:
    free = replace(game, rules=unordered(game.locations))
    has_both = {"budget", "deadline"} <= game.binding  # No bound sees the two at once.
    for easier in (
        (replace(free, budget=None), replace(free, deadline=None)) if has_both else (free,)
    ):
        if chains.applies(easier):
            yield chains.make(easier, np.random.default_rng(0))
    if short_growth.suits(game):
        yield from (_InLayers(game, each) for each in short_growth.ticks_of(game, ticks.QUICK))


class _InLayers(Move):
    """Its searches need not be legal."""

    def __init__(self, game: Game, limit: Ticks) -> None:
        self.game, self.limit, self.most = game, limit, safest_ways(game)

    def reply(self, weights: Array) -> tuple[Search, Array]:
        taken = short_growth.most(self.game, self.limit, weights * self.most)[1]
        return tuple(taken.tolist()), np.bincount(taken, self.most[taken], len(weights))
