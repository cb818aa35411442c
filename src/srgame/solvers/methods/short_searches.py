"""Games whose searches are short, by a sparse linear program that takes many of them at a time.

It is column generation on single searches, priced by the move for the rules. With one team that
gives both strategies. With more it gives the Hider of the pooled teams, whom the engine answers.
"""

from collections.abc import Iterator
from itertools import chain
from warnings import warn

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import UNDERFLOW, Array
from srgame.errors import SolverError, SrgameWarning
from srgame.model.game import Game
from srgame.model.rules import Search
from srgame.model.support import ANY, Support
from srgame.solvers.lp.pooled import Answer, Pooled, Prices
from srgame.solvers.search.engine import even_hider
from srgame.solvers.search.moves import move_for
from srgame.solvers.standing import NEGLIGIBLE
from srgame.strategies.hider import Hider
from srgame.strategies.mixture import Mixture
from srgame.strategies.searcher import Searcher
from srgame.strategies.separate_draws import for_all_teams

SUPPORT = Support(ANY, ("on_failure", "budget", "teams", "deadline", "trust", "loops"))

_LOCATIONS = 50_000
_PULL = 0.7
"""How far the prices are drawn towards the best so far, as they swing wildly (Wentges, 1997)."""

_PATIENCE = 8
"""How many steps together must narrow the gap by a tenth."""


def applies(game: Game) -> bool:
    is_short = not game.binding.isdisjoint(("budget", "deadline")) and 2 * game.longest <= game.size
    return is_short and limits.TABLE_LOCATIONS < game.size <= _LOCATIONS


def propose(game: Game, exact: bool) -> Iterator[Searcher | Hider]:
    try:
        yield from () if exact else _generate(game)
    except SolverError as error:
        warn(f"the short searches were given up: {error}", SrgameWarning, stacklevel=1)


def _generate(game: Game) -> Iterator[Searcher | Hider]:
    from scipy.sparse import eye_array

    move = move_for(game.without_prior.one_team, np.random.default_rng(0))
    even = even_hider(game)
    best = Prices(game.trusting(even), np.zeros(game.size))
    fresh = dict(move.several(best.sought + 1e-6 * even, game.size))
    if not fresh:
        return
    searches, ceiling = list(fresh), _estimate(game, best, fresh)
    shares = np.array([1 / paid[paid > UNDERFLOW].min(initial=1) for paid in fresh.values()])
    yield _searcher(game, searches, shares)
    pooled = Pooled(game, eye_array(game.size), game.teams / shares.sum())
    enough, gaps = NEGLIGIBLE * (1 if game.teams == 1 else 20), [np.inf] * _PATIENCE
    while True:
        _add(pooled, fresh, game.size)
        answer = pooled.solve()
        fresh = {}
        for pull in (_PULL, 0):
            prices = Prices(*(pull * np.array(best) + (1 - pull) * np.array(answer.prices)))
            found = dict(move.several(prices.sought, game.size // 4 + 1))
            if (estimate := _estimate(game, prices, found)) < ceiling:
                best, ceiling = prices, estimate
            fresh |= found
        gaps.append(ceiling / max(answer.value, UNDERFLOW) - 1)
        is_over = gaps[-1] <= enough or gaps[-1] >= 0.9 * gaps[-1 - _PATIENCE]
        if is_over or game.size > limits.HIDEOUTS or (len(gaps) - 1) % _PATIENCE == 0:
            yield from (_searcher(game, searches, answer.amounts), best.hider(game))
        if is_over:
            return
        searches = _thinned(pooled, searches, answer)
        known = set(searches)
        fresh = {search: paid for search, paid in fresh.items() if search not in known}
        searches += fresh
        clock.checkpoint()


def _estimate(game: Game, prices: Prices, found: dict[Search, Array]) -> float:
    """The bound that these prices give, if nothing beats the searches `found`."""
    most = max((prices.sought[list(search)] @ paid for search, paid in found.items()), default=0)
    return float(prices.capped @ game.chances() + game.teams * most)


def _searcher(game: Game, searches: list[Search], amounts: Array) -> Searcher:
    amounts = np.where(amounts > amounts.max() * 1e-9, amounts, 0)
    mixture = Mixture.in_proportion(game.one_team, [(search,) for search in searches], amounts)
    return for_all_teams(game, mixture)


def _add(pooled: Pooled, searches: dict[Search, Array], size: int) -> None:
    from scipy.sparse import csc_array

    rows = np.fromiter(chain.from_iterable(searches), np.int32)
    starts = np.cumsum([0, *map(len, searches)])
    paid = np.concatenate([np.zeros(0), *searches.values()])
    pooled.add(csc_array((paid, rows, starts), (size, len(searches))), np.ones(len(searches)))


def _thinned(pooled: Pooled, searches: list[Search], answer: Answer) -> list[Search]:
    """Drop the oldest searches that are not in use, down to a few for each location."""
    idle = np.flatnonzero(answer.amounts <= answer.amounts.max() * 1e-7)
    unwanted = idle[: max(len(searches) - 4 * len(answer.rescue), 0)]
    pooled.drop(unwanted)
    return [searches[index] for index in np.delete(np.arange(len(searches)), unwanted)]
