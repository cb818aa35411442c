"""The table of moves. A game gets the first that suits it."""

from collections.abc import Sequence

import numpy as np

from srgame.model.game import Game
from srgame.solvers.search.move import Move, MoveModule
from srgame.solvers.search.moves import chains, general

MOVES: Sequence[MoveModule] = (
    chains,
    general,
)


def move_for(game: Game, generator: np.random.Generator) -> Move:
    """The move for a game of one team and one round, without trust."""
    module = next(each for each in MOVES if each.SUPPORT.covers(game) and each.applies(game))
    return module.make(game, generator)
