"""The chained game as one maximum flow (Theorem 6), also where a failure does not end the search.

Count the Searcher in units of the value. A mass of 1/p must search each location, and 1 of it goes
on, or all of it if a failure does not stop her. The value is 1 / (the mass that starts).
"""

import math
from collections.abc import Iterator

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import TOLERANCE, Array, odds
from srgame.model.game import Game
from srgame.model.support import POSETS, Support
from srgame.solvers.flow.least_mass import Flow
from srgame.strategies.hider import Hider
from srgame.strategies.searcher import Searcher
from srgame.strategies.walk import FlowWalk

SUPPORT = Support(POSETS, ("on_failure", "budget"))

_BITS = 62
"""The total mass, in integer units, stays below 2^_BITS but for rounding."""


def applies(game: Game) -> bool:
    return FlowWalk.suits(game) and (game.is_separable or not game.risk.has_gains)


def propose(game: Game, exact: bool) -> Iterator[Searcher | Hider]:
    poset = game.poset
    chances = game.chances(exact)[poset.order]
    demands = 1 / chances
    if exact:
        flow = Flow.greedy(poset, demands, demands if game.is_separable else chances * 0 + 1)
    else:
        bits = _BITS - math.frexp(demands.sum())[1]
        flow = Flow.greedy(poset, *_rounded(game, demands, bits))
    flow, starved = flow.minimised()
    weights, antichain = _hideouts(game, chances, starved)

    if not (exact or clock.expired()):
        # All the demand is a loose bound on the total, so the unit may have been too coarse. Then
        # the flow just found is both a tight bound and a head start.
        total = int(flow.start.sum())
        if total > math.ldexp(weights.sum(), bits) * (1 + TOLERANCE / 10):
            finer = _BITS - total.bit_length()
            flow = Flow(poset, *_rounded(game, demands, bits + finer), flow.carried << finer)
            flow, starved = flow.minimised()
            weights, antichain = _hideouts(game, chances, starved)

    yield FlowWalk.of_masses(game, flow.start, flow.demand, flow.carried)
    yield Hider.in_proportion(game, weights[poset.rank], np.flatnonzero(antichain[poset.rank]))


def _rounded(game: Game, demands: Array, bits: int) -> tuple[Array, Array]:
    """Demands rounded up and supplies rounded down, in units of 2^-bits."""
    demand = np.ceil(np.ldexp(demands, bits)).astype(np.int64)
    return demand, demand if game.is_separable else np.full(game.size, int(2.0**bits))


def _hideouts(game: Game, chances: Array, down_set: Array) -> tuple[Array, Array]:
    """Weights of which no search collects more than 1, and the antichain on top of them."""
    antichain = game.poset.top_of(down_set)
    below = chances * 0 if game.is_separable else odds(chances) * down_set
    return np.where(antichain, 1 / chances, below), antichain
