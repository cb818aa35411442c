"""A Hider for a large correlated game, who keeps to as many locations as a table can take."""

from collections.abc import Iterator

import numpy as np

from srgame import limits
from srgame.certificate import correlated
from srgame.certificate.repliers import quick_replier
from srgame.model.game import Game
from srgame.model.relaxations import restricted
from srgame.solvers.lp.pricing import Pricing
from srgame.solvers.methods.column_generation import in_floats
from srgame.strategies.hider import Hider

SUPPORT = correlated.ALONE

_SHARE = 0.6
"""The share of the whole chance of failure that they must carry, for this to be worth its time."""


def applies(game: Game) -> bool:
    if not correlated.is_needed(game) or game.is_chained:
        return False
    few, every = (1 - game.risk.probability(each) for each in (_members(game), range(game.size)))
    return few >= _SHARE * every and quick_replier(game, False) is None


def propose(game: Game, exact: bool) -> Iterator[Hider]:
    members = _members(game)
    for strategy in () if exact else in_floats(Pricing(restricted(game, members))):
        if isinstance(strategy, Hider):
            yield Hider(game, np.bincount(members, strategy.weights, game.size))


def _members(game: Game) -> list[int]:
    return sorted(np.argsort(game.chances(), kind="stable")[: limits.PART_LOCATIONS].tolist())
