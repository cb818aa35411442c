"""Upper bounds on what any search can get against a Hider."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import UNDERFLOW, Array, as_array, is_exact, over_rounds
from srgame.certificate import (
    anchors,
    cone_bounds,
    correlated,
    lanes,
    odds_bound,
    short_growth,
    target_limits,
    targets,
    teams,
)
from srgame.certificate.each_alone import all_gains, each_alone, hopeless
from srgame.certificate.repliers import exhaustive_replier, is_small, quick_replier
from srgame.model.game import Game
from srgame.model.relaxations import relaxations, restricted
from srgame.model.support import ANY, GENERAL, POSETS, Support, require_support
from srgame.strategies.hider import Hider
from srgame.strategies.odds_sets import OddsHider


class Bound(NamedTuple):
    support: Support
    find: Callable[[Game, Array], Iterator[Fraction]]
    """Takes weights on the hideouts, and yields nothing where it does not apply."""


def ceilings(hider: Hider, patient: bool = True) -> Iterator[Fraction]:
    """Bounds that cost more and more. The last is the best reply, if that can be afforded.

    Only the `patient` try to list the searches of a large game, which can take seconds to fail.
    """
    game, exact = hider.game, is_exact(hider.weights)
    require_support(game)
    if isinstance(hider, OddsHider):
        yield hider.payoff(np.arange(game.size))
    elif game.is_moving:
        for ceiling in ceilings(replace(hider, game=game.one_round), patient):
            yield over_rounds(min(ceiling, Fraction(1)), game.rounds, exact)
    else:
        weights, game = game.trusting(hider.weights), game.without_prior
        if hider.capped is not None and teams.SUPPORT.covers(game):
            yield from teams.split(game, weights, hider.capped, _ceilings)
        if patient or hider.capped is None:
            yield from _ceilings(game, weights)
        if patient:
            yield from _at_length(game, weights)


def _ceilings(game: Game, weights: Array, bounds: Sequence[Bound] = ()) -> Iterator[Fraction]:
    """The two that every game has, and then a quick best reply or else all of `BOUNDS`."""
    if not (weights[~hopeless(game)] > 0).any():
        yield Fraction(0)
        return
    yield each_alone(game, weights)
    if replier := quick_replier(game, is_exact(weights)):
        yield replier(weights).payoff
        return
    for bound in bounds or BOUNDS:
        clock.checkpoint()
        if bound.support.covers(game):
            yield from bound.find(game, weights)


def _by_odds(game: Game, weights: Array) -> Iterator[Fraction]:
    chances_only = game.is_independent and not game.risk.has_gains
    if chances_only and not game.is_separable and game.chances().all():
        yield odds_bound.ceiling(game, weights)
        if game.size > limits.TABLE_LOCATIONS:
            yield from cone_bounds.ceilings(game, weights)


def _by_the_clock(game: Game, weights: Array) -> Iterator[Fraction]:
    is_large = game.size > limits.TABLE_LOCATIONS
    if is_large and (ceiling := lanes.ceiling(game, weights)) is not None:
        yield ceiling


def _by_layers(game: Game, weights: Array) -> Iterator[Fraction]:
    if game.size > limits.TABLE_LOCATIONS:
        yield from short_growth.ceilings(game, weights)


def _round_by_round(game: Game, weights: Array) -> Iterator[Fraction]:
    if game.rounds > 1:
        yield from (game.rounds * ceiling for ceiling in _ceilings(game.one_round, weights))


def _visit_by_visit(game: Game, weights: Array) -> Iterator[Fraction]:
    if game.rounds > 1 and (
        replier := quick_replier(_within_reach(game, weights > 0), is_exact(weights))
    ):
        yield replier(weights[weights > 0]).payoff


def _team_by_team(game: Game, weights: Array) -> Iterator[Fraction]:
    if game.teams > 1:
        yield from teams.apart(game, weights)
        yield from teams.split(game, weights, weights * 0, _ceilings)


def _in_easier_games(game: Game, weights: Array) -> Iterator[Fraction]:
    for easier in relaxations(game, lambda each: quick_replier(each, is_exact(weights))):
        clock.checkpoint()
        if replier := quick_replier(easier, is_exact(weights)):
            yield replier(weights).payoff
        elif not lanes.suits(game) or "budget" in game.binding:
            yield from _by_the_clock(easier, weights)


def _by_majorants(game: Game, weights: Array) -> Iterator[Fraction]:
    """Trying every search is no quicker in a part of a majorant than in the game itself."""
    cheap = [bound for bound in BOUNDS if bound.find is not _by_every_search]
    return correlated.by_majorants(game, weights, partial(_ceilings, bounds=cheap))


def _by_every_search(game: Game, weights: Array) -> Iterator[Fraction]:
    best = _exhaust(game, weights) if is_small(game) else None
    chances_only = not game.risk.has_gains and game.targets == 1
    if best is None and chances_only and np.count_nonzero(weights) <= limits.PART_LOCATIONS:
        support = np.flatnonzero(weights).tolist()
        best = _exhaust(restricted(game, support), weights[support])
    if best is not None:
        yield best


def _at_length(game: Game, weights: Array) -> Iterator[Fraction]:
    """The exhaustive best reply in a large game, or in one of its rounds, or for one team."""
    if is_small(game) or quick_replier(game, is_exact(weights)):
        return
    if game.rounds > 1:
        yield from (game.rounds * ceiling for ceiling in _at_length(game.one_round, weights))
    elif game.teams > 1:
        yield from (game.teams * ceiling for ceiling in _at_length(game.one_team, weights))
    if (best := _exhaust(game, weights)) is not None:
        yield best


def _within_reach(game: Game, hidden: Array) -> Game:
    """The unordered game on the `hidden` locations, with the most that one search takes in."""
    replier = quick_replier(game.one_round, exact=False)
    most = game.longest
    if replier is not None and game.chances().all():
        most = round(replier(hidden / game.chances()).payoff)
    part = restricted(game, np.flatnonzero(hidden).tolist())
    return replace(part, budget=max(most, 1), deadline=None)


def _exhaust(game: Game, weights: Array) -> Fraction | None:
    """The best reply's payoff. Only fractions can tell a true zero from an underflow."""
    replier = exhaustive_replier(game, is_exact(weights))
    if replier is None:
        return None
    payoff = replier(weights).payoff
    lost = Fraction(UNDERFLOW) * all_gains(game)
    if payoff > lost or is_exact(weights):
        return payoff
    exactly = _exhaust(game, as_array(weights, exact=True))
    return 2 * lost if exactly is None else exactly


BOUNDS = (
    Bound(Support(POSETS, ("budget", "deadline")), _by_odds),
    Bound(Support(ANY, ("on_failure", "budget", "rounds", "deadline", "loops")), _visit_by_visit),
    Bound(targets.SUPPORT, targets.by_odds),
    Bound(target_limits.SUPPORT, target_limits.ceilings),
    Bound(anchors.SUPPORT, anchors.ceilings),
    Bound(lanes.SUPPORT, _by_the_clock),
    Bound(short_growth.SUPPORT, _by_layers),
    Bound(GENERAL, _round_by_round),
    Bound(teams.SUPPORT, _team_by_team),
    Bound(GENERAL, _in_easier_games),
    Bound(correlated.ALONE, correlated.by_losses),
    Bound(correlated.SUPPORT, _by_majorants),
    Bound(GENERAL, _by_every_search),
)
"""The bounds for a game with no quick best reply, the cheapest first."""
