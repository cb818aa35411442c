"""Any game that is too large to be solved outright, by the engine and the move for its rules."""

from collections.abc import Iterator

from srgame import limits
from srgame.certificate.repliers import is_small
from srgame.model.game import Game
from srgame.model.support import GENERAL
from srgame.solvers.search.engine import improve
from srgame.solvers.search.moves.extensions import has_cones
from srgame.strategies.hider import Hider
from srgame.strategies.searcher import Searcher

SUPPORT = GENERAL


def applies(game: Game) -> bool:
    return not is_small(game) and (len(game.hideouts) <= limits.HIDEOUTS or has_cones(game))


def propose(game: Game, exact: bool) -> Iterator[Searcher | Hider]:
    for strategy in () if exact else improve(game):
        # The bounds by cones are tight only for the Hiders that are made for them.
        if isinstance(strategy, Searcher) or not has_cones(game):
            yield strategy
