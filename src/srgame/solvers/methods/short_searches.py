"""Games whose searches are short, by a sparse linear program that the move for the rules feeds.

With one team that gives both strategies. With more it gives the Hider of the pooled teams, and the
engine then does better than teams that draw separately.
"""

from collections.abc import Iterator

import numpy as np

from srgame.model.game import Game
from srgame.model.support import ANY, Support
from srgame.solvers.lp import sparse
from srgame.solvers.methods import flow_with_trust
from srgame.solvers.search.moves import move_for
from srgame.solvers.standing import NEGLIGIBLE
from srgame.strategies.hider import Hider
from srgame.strategies.mixture import Mixture
from srgame.strategies.searcher import Searcher
from srgame.strategies.separate_draws import SeparateDraws

SUPPORT = Support(ANY, ("on_failure", "budget", "teams", "deadline", "trust", "loops"))


def applies(game: Game) -> bool:
    has_flow = flow_with_trust.SUPPORT.covers(game) and flow_with_trust.applies(game)
    return sparse.suits(game) and not has_flow


def propose(game: Game, exact: bool) -> Iterator[Searcher | Hider]:
    if exact:
        return
    move = move_for(game.without_prior.one_team, np.random.default_rng(0))
    enough = NEGLIGIBLE if game.teams == 1 else 50 * NEGLIGIBLE
    for searches, amounts, hider in sparse.stages(game, move, enough):
        if amounts.any():  # While some location is in no search, none may be worth any effort.
            used = np.where(amounts > amounts.max() * 1e-9, amounts, 0)
            mixture = Mixture.in_proportion(game.one_team, [(each,) for each in searches], used)
            yield mixture if game.teams == 1 else SeparateDraws(game, mixture)
        yield hider
