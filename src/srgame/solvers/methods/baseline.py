"""A first interval for any game, so that there is an answer whenever the time runs out."""

from collections.abc import Iterator

import numpy as np

from srgame import limits
from srgame._numeric.numbers import as_array, filled
from srgame.certificate.each_alone import at_best
from srgame.errors import TooLargeError
from srgame.model.game import Game
from srgame.model.support import GENERAL
from srgame.solvers.guesses import Guesser
from srgame.solvers.lp.pricing import Pricing
from srgame.strategies.coverage import Coverage
from srgame.strategies.hider import Hider
from srgame.strategies.mixture import Mixture
from srgame.strategies.searcher import Searcher

SUPPORT = GENERAL

_COVERED_HIDEOUTS = 300


def applies(game: Game) -> bool:
    return True


def propose(game: Game, exact: bool) -> Iterator[Searcher | Hider]:
    gains = np.sort(np.log10(game.chances().clip(1)))[::-1]
    if gains[: game.targets if game.is_separable else game.longest].sum() > 280:
        raise TooLargeError(
            "the rewards multiply to more than 1e280, which only an unordered or chained game "
            "with no further terms can take"
        )
    chances = game.hideout_chances(exact)
    even = Hider.in_proportion(game, chances.min() / chances) if chances.all() else None
    if Coverage.support.covers(game) and game.teams == 1 and even is not None:
        yield Coverage(game, even.weights)
    else:
        yield Mixture(game, (Guesser(game).guess(np.ones(len(chances))),), filled(1, 1, exact))
    # In a large game a best reply may be long in the making, so have fair strategies before that.
    is_large = len(chances) > limits.TABLE_LOCATIONS
    if is_large and len(chances) <= _COVERED_HIDEOUTS and game.rounds == 1 and not exact:
        shares, _ = Pricing(game).cover(exact, guessing=True)
        if shares:
            yield Mixture.in_proportion(game, list(shares), as_array(shares.values(), exact))
    if is_large and even is not None:
        yield even
    yield Hider.at(game, int(at_best(game, exact).argmin()), exact)
