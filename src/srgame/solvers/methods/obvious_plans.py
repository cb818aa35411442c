"""Unordered games that are too large to be solved outright: shuffle, or rotate one order."""

from collections.abc import Iterator

import numpy as np

from srgame import limits
from srgame._numeric.numbers import odds
from srgame.model.game import Game
from srgame.model.risks.pseudo_bayesian import TreeRisk
from srgame.model.surrogates import likeness
from srgame.strategies.rotations import Rotations, can_measure
from srgame.strategies.searcher import Searcher
from srgame.strategies.shuffle import Shuffle, can_integrate

SUPPORT = Rotations.support


def applies(game: Game) -> bool:
    return game.is_unordered and game.size > limits.TABLE_LOCATIONS


def propose(game: Game, exact: bool) -> Iterator[Searcher]:
    """Independent locations all get the same if each is the start in proportion to its odds."""
    if exact:
        return
    if can_integrate(game):
        yield Shuffle(game, exact)
    if not can_measure(game):
        return
    circle = np.arange(game.size)
    if isinstance(game.risk, TreeRisk):
        circle = np.argsort(game.risk.tree.preorder[0][game.risk.tree.vertex])
    yield Rotations(game, circle, np.full(game.size, 1 / game.size))
    if not game.is_separable and (starts := odds(likeness(game).chances())).any():
        yield Rotations(game, circle, starts / starts.sum())
