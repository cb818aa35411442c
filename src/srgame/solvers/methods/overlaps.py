"""A Hider for any poset, to whom each location passes its hazard up to all the maxima above it."""

from collections.abc import Iterator

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import Array, odds
from srgame.certificate import cone_bounds
from srgame.model.game import Game
from srgame.model.structures.cones import Cones, cones_of
from srgame.model.support import Support
from srgame.solvers.methods import forest_recursion
from srgame.strategies.hider import Hider

SUPPORT = Support(("ordered",))

_STEPS, _WORK = 300, 10_000_000
_SETTLED = 1e-5


def applies(game: Game) -> bool:
    """A small game is solved outright, and on a forest the recursion has the best such Hider."""
    if game.size <= limits.TABLE_LOCATIONS or not game.is_basic:
        return False
    return not forest_recursion.is_forest(game) and cone_bounds.suits(game)


def propose(game: Game, exact: bool) -> Iterator[Hider]:
    cones, hazards = cones_of(game.poset), -np.log(game.chances())
    if cones is not None and not exact:
        weights = np.zeros(game.size)
        weights[game.poset.maxima] = balanced(cones, hazards)
        yield Hider.in_proportion(game, odds(game.chances()) + weights / np.expm1(hazards.sum()))


def balanced(cones: Cones, hazards: Array) -> Array:
    """The weights on the maxima at which each has an allowance of 1, or has no weight."""
    weights = cones.over_members(hazards)
    for _ in clock.watched(range(min(_STEPS, max(_WORK // len(cones.members), 20)))):
        allowed = cone_bounds.allowances(cones, hazards, weights)
        if allowed[weights > 0].min() > 1 - _SETTLED and allowed.max() < 1 + _SETTLED:
            return weights
        weights *= allowed
    # A weight that is still dwindling would cost the bound far more than it brings.
    is_dwindling = (allowed < 0.99) & (weights < 1e-3 * weights.mean())
    return np.where(is_dwindling, 0, weights)
