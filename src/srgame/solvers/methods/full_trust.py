"""The plan that takes the prior at its word, which is optimal at or near full trust."""

from collections.abc import Iterator

import numpy as np

from srgame import limits
from srgame.model.game import Game
from srgame.model.support import GENERAL
from srgame.solvers.search.planner import Planner
from srgame.strategies.hider import Hider
from srgame.strategies.mixture import Mixture
from srgame.strategies.searcher import Searcher

SUPPORT = GENERAL


def applies(game: Game) -> bool:
    return bool(game.trust) and game.size > limits.TABLE_LOCATIONS


def propose(game: Game, exact: bool) -> Iterator[Searcher | Hider]:
    if not exact:
        plan, payoffs = Planner(game, np.random.default_rng(0)).reply(game.prior_chances(False))
        yield Mixture(game, (plan,), np.ones(1))
        yield Hider.in_proportion(game, 1.0 * (payoffs == payoffs.min()))
