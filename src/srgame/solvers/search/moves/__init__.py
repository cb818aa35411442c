"""The table of moves. A game gets the first that suits it, or one built on that if correlated."""

from collections.abc import Sequence

import numpy as np

from srgame.model.game import Game
from srgame.solvers.search.move import Move, MoveModule
from srgame.solvers.search.moves import (
    chains,
    correlated,
    extensions,
    general,
    growth,
    subtrees,
    targets,
)

MOVES: Sequence[MoveModule] = (
    chains,
    extensions,
    targets,
    subtrees,
    growth,
    general,
)


def move_for(game: Game, generator: np.random.Generator) -> Move:
    """The move for a game of one team and one round, without trust."""
    if correlated.applies(game):
        return correlated.Insertions(game, generator, move_for)
    module = next(each for each in MOVES if each.SUPPORT.covers(game) and each.applies(game))
    return module.make(game, generator)
