"""Column generation: solve the game on a few plans, add a reply that beats it, and repeat."""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from warnings import warn

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import as_array
from srgame.certificate.repliers import best_replier, quick_replier
from srgame.errors import SolverError, SrgameWarning
from srgame.model.game import Game
from srgame.model.support import GENERAL
from srgame.solvers.guesses import rotations
from srgame.solvers.lp.master import FloatMaster, Master, RationalMaster
from srgame.solvers.lp.pricing import Pricing
from srgame.solvers.methods import forest_recursion
from srgame.solvers.standing import is_close_enough, standing
from srgame.strategies.hider import Hider
from srgame.strategies.mixture import Mixture
from srgame.strategies.searcher import Searcher

SUPPORT = GENERAL

_REPORT_EVERY = 1.0
_RATIONAL_HIDEOUTS = 300
_SMALL_ORDER = 100


def applies(game: Game) -> bool:
    """After the local search, it is worth a wait only where a best reply can close the gap."""
    if game.size <= limits.TABLE_LOCATIONS:
        return True
    if forest_recursion.applies(game):
        if game.size > _SMALL_ORDER:
            return False
        if forest_recursion.is_forest(game):  # Its Hider is nearly always optimal already.
            return True
    if _may_be_tight(game):
        return True
    return len(game.hideouts) > limits.HIDEOUTS or bool(best_replier(game.without_prior, False))


def _may_be_tight(game: Game) -> bool:
    """Whether several teams have all but met their bound, as they can if they need never meet."""
    suits = game.teams > 1 and game.rounds == 1 and not game.trust and game.size <= _SMALL_ORDER
    return suits and is_close_enough()


def propose(game: Game, exact: bool) -> Iterator[Searcher | Hider]:
    if _may_be_tight(game) and quick_replier(game.without_prior.one_team, False):
        alone = in_floats(Pricing(game.one_team))
        yield from (replace(each, game=game) for each in alone if isinstance(each, Hider))
    pricing = Pricing(game)
    if exact:
        deque(in_floats(pricing), maxlen=0)  # The plans that this ends with are a head start.
    else:
        yield from in_floats(pricing)
    # Either fractions are asked for, or rounding has left a gap that they can close.
    if pricing.replier is not None and len(game.hideouts) <= _RATIONAL_HIDEOUTS:
        for strategy in _generate(pricing, exact=True):
            yield strategy if exact else replace(strategy, weights=strategy.weights.astype(float))


def in_floats(pricing: Pricing) -> Iterator[Mixture | Hider]:
    try:
        yield from _generate(pricing, exact=False)
    except SolverError as error:
        warn(f"the linear program failed in floating point: {error}", SrgameWarning, stacklevel=1)


def _generate(pricing: Pricing, exact: bool) -> Iterator[Mixture | Hider]:
    """Add plans until none gains, with a report now and then and one at the end."""
    game = pricing.game
    shares, uncovered = pricing.cover(exact)
    if uncovered.any():
        yield Hider.in_proportion(game, as_array(uncovered.tolist(), exact))
        return
    yield Mixture.in_proportion(game, list(shares), as_array(shares.values(), exact))
    if len(game.hideouts) > limits.HIDEOUTS:
        return
    plans = dict.fromkeys(shares)
    if (so_far := standing(game)) and isinstance(so_far.searcher, Mixture):
        plans |= dict.fromkeys(so_far.searcher.plans)
    if forest_recursion.applies(game) and not exact:
        plans |= {(search,): None for search in rotations(game)}
    columns = [game.worth(game.payoffs(plan, exact)) for plan in plans]
    master: Master = RationalMaster(columns) if exact else FloatMaster(columns)
    due = time.monotonic() + _REPORT_EVERY
    while True:
        weights, prices = master.solve()
        mixture = Mixture.in_proportion(game, list(plans), weights)
        hider = Hider.in_proportion(game, prices)
        better = pricing.improve(mixture, hider.weights, plans)
        done = better is None or clock.expired()
        if done or (time.monotonic() > due and not exact):
            began = time.monotonic()
            yield from (mixture, hider)
            if pricing.anchor is not None and not exact:
                yield Hider(game, pricing.anchor)
            # Measuring a report costs a best reply, which should stay a small part of the work.
            due = time.monotonic() + max(_REPORT_EVERY, 8 * (time.monotonic() - began))
        if better is None or done:
            return
        plans[better] = None
        master.add(game.worth(game.payoffs(better, exact)))
