"""Any game that is too large to be solved outright, by the engine and the move for its rules."""

from collections.abc import Iterator

from srgame import limits
from srgame.model.game import Game
from srgame.model.support import GENERAL
from srgame.solvers.search.engine import improve
from srgame.strategies.hider import Hider
from srgame.strategies.searcher import Searcher

SUPPORT = GENERAL


def applies(game: Game) -> bool:
    small = limits.TABLE_LOCATIONS if game.teams == 1 else limits.SHARED_LOCATIONS
    return game.size > small and len(game.hideouts) <= limits.HIDEOUTS


def propose(game: Game, exact: bool) -> Iterator[Searcher | Hider]:
    if not exact:
        yield from improve(game)
