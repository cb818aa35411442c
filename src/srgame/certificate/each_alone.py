"""What can be said of each hideout by itself, under any rules."""

from fractions import Fraction
from math import comb

import numpy as np

from srgame._numeric.numbers import UNDERFLOW, Array, at_least_once, is_exact
from srgame.model.game import Game


def reachable(game: Game) -> Array:
    """A mask that leaves out only locations that no legal search takes in."""
    reached = game.rules.reach(game.size, game.longest)
    return reached if game.deadline is None else reached & game.timetable.alone


def hopeless(game: Game) -> Array:
    """Which hideouts plainly cannot be rescued: failure there is certain, or no search gets in."""
    reached = reachable(game)
    return np.asarray(~(reached & game.risk.possible)[game.hideouts].all(axis=1))


def each_alone(game: Game, weights: Array) -> Fraction:
    """No hideout pays more than its own Pr, times every gain that could come before it."""
    exact = is_exact(weights)
    chances = game.hideout_chances(exact)
    if game.rounds > 1:
        return Fraction(weights @ at_least_once(chances, game.rounds))
    gains = weights * chances
    if 0 < (most := game.teams * comb(game.longest, game.targets)) < len(gains):
        gains = np.partition(gains, -most)[-most:]
    return (Fraction(gains.sum()) + (0 if exact else Fraction(UNDERFLOW))) * all_gains(game)


def all_gains(game: Game) -> Fraction:
    """A bound on the factor by which searching other locations can raise a payoff."""
    if game.is_separable or not game.risk.has_gains:
        return Fraction(1)
    return Fraction(2) ** int(np.log2(game.chances().clip(1)).sum() + 2)
