"""The move for any game: a quick best reply if there is one, and a guess if not."""

import numpy as np

from srgame._numeric.numbers import Array
from srgame.certificate.repliers import best_replier, quick_replier
from srgame.model.game import Game
from srgame.model.rules import Listed, Search
from srgame.model.support import GENERAL
from srgame.solvers.guesses import Guesser
from srgame.solvers.search.move import Move

SUPPORT = GENERAL


def applies(game: Game) -> bool:
    return True


def make(game: Game, generator: np.random.Generator) -> Move:
    return _General(game)


class _General(Move):
    def __init__(self, game: Game) -> None:
        self.game, self.guesser = game, Guesser(game)
        self.replier = (best_replier if isinstance(game.rules, Listed) else quick_replier)(
            game, False
        )

    def reply(self, weights: Array) -> tuple[Search, Array]:
        plan = self.replier(weights).plan if self.replier else self.guesser.guess(weights)
        return plan[0], self.game.payoffs(plan)
