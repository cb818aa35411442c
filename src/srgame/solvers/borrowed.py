"""Hiders borrowed from other games on the same locations, which a direct method can solve."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from srgame._numeric.numbers import UNDERFLOW, Array
from srgame.certificate import correlated, targets
from srgame.model.game import Game
from srgame.model.relaxations import relaxations
from srgame.model.surrogates import losses, stand_ins
from srgame.strategies.hider import Hider

Hiders = Callable[[Game, bool], Iterator[Hider]]
"""The Hiders that the direct methods propose for a game. It takes `exact` too."""


def from_easier_games(game: Game, exact: bool, direct: Hiders) -> Iterator[Hider]:
    """A Hider of an easier game, or of one team's game, is a Hider of this one."""
    for weights in _easier(game.without_prior, exact, direct):
        yield Hider(game, weights)
        if game.trust and not exact:
            yield _aiming_at(game, weights)


def from_independent_games(
    game: Game, exact: bool, direct: Hiders, slower: Hiders
) -> Iterator[Hider]:
    """The Hiders that suit the bounds of `certificate.correlated`.

    The `slower` methods are tried on the closest stand-in alone.
    """
    plain = game.without_prior
    if exact or not correlated.SUPPORT.covers(plain) or not correlated.is_needed(plain):
        return
    for rank, (other, factors) in enumerate(stand_ins(plain)):
        own = (hider.weights for hider in direct(other, exact) if game.targets == 1)
        later = (hider.weights for hider in (() if rank else slower(other, exact)))
        for weights in chain(own, _easier(other, exact, direct), later):
            least = factors[game.hideouts].min(axis=1)
            yield _aiming_at(game, weights / least.clip(UNDERFLOW))
    if correlated.ALONE.covers(plain) and (loads := losses(game)).any():
        yield _aiming_at(game, loads)


def _aiming_at(game: Game, weights: Array) -> Hider:
    """The Hider who tops up the trusted prior, as far as he can, to a multiple of these weights."""
    weights = weights / weights.sum()
    if not game.trust or game.trust == 1:
        return Hider(game, weights)
    fixed = float(game.trust / (1 - game.trust)) * game.prior_chances(False)
    order = np.argsort(fixed / weights.clip(UNDERFLOW))
    # Sharing out his weight among any other number of the first would take a greater multiple.
    level = ((1 + fixed[order].cumsum()) / weights[order].cumsum().clip(UNDERFLOW)).min()
    return Hider.in_proportion(game, np.maximum(level * weights - fixed, 0))


def _easier(game: Game, exact: bool, direct: Hiders) -> Iterator[Array]:
    if game.targets > 1:
        if not exact and (weights := targets.in_proportion_to_odds(game)) is not None:
            yield weights
        return
    alone = game.one_team if game.teams > 1 else game
    for easier in (*[alone] * (alone is not game), *relaxations(alone)):
        yield from (hider.weights for hider in direct(easier, exact))
