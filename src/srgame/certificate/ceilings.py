"""Upper bounds on what any search can get against a Hider."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import comb

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import UNDERFLOW, Array, as_array, at_least_once, is_exact, over_rounds
from srgame.certificate import odds_bound
from srgame.certificate.repliers import exhaustive_replier, quick_replier
from srgame.model.game import Game
from srgame.model.relaxations import relaxations, restricted
from srgame.model.rules import Graph, Listed, PosetRules
from srgame.model.tree_form import breadth_first_tree
from srgame.strategies.hider import Hider
from srgame.strategies.odds_sets import OddsHider


def ceilings(hider: Hider) -> Iterator[Fraction]:
    """Bounds that cost more and more. The last is the best reply, if that can be afforded."""
    game, weights, exact = hider.game, hider.weights, is_exact(hider.weights)
    if isinstance(hider, OddsHider):
        yield hider.payoff(np.arange(game.size))
    elif game.is_moving:
        for ceiling in ceilings(Hider(game.one_round, weights)):
            yield over_rounds(min(ceiling, Fraction(1)), game.rounds, exact)
    else:
        yield from _ceilings(game, weights)


def _ceilings(game: Game, weights: Array) -> Iterator[Fraction]:
    exact = is_exact(weights)
    if not (weights[~hopeless(game)] > 0).any():
        yield Fraction(0)
        return
    yield _each_alone(game, weights)
    if replier := quick_replier(game, exact):
        yield replier(weights).payoff
        return
    chances_only = not game.risk.has_gains and game.targets == 1
    on_poset = isinstance(game.rules, PosetRules) and not game.is_separable
    if on_poset and chances_only and game.is_independent and game.chances().all():
        yield odds_bound.ceiling(game, weights)
    if game.rounds > 1:
        if replier := quick_replier(_within_reach(game, weights > 0), exact):
            yield replier(weights[weights > 0]).payoff
        yield from (game.rounds * ceiling for ceiling in _ceilings(game.one_round, weights))
    for easier in relaxations(game):
        clock.checkpoint()
        if replier := quick_replier(easier, exact):
            yield replier(weights).payoff
    clock.checkpoint()
    best = _exhaust(game, weights)
    if best is None and chances_only and np.count_nonzero(weights) <= limits.PART_LOCATIONS:
        support = np.flatnonzero(weights).tolist()
        best = _exhaust(restricted(game, support), weights[support])
    if best is not None:
        yield best


def _within_reach(game: Game, hidden: Array) -> Game:
    """The unordered game on the `hidden` locations, with the most that one search takes in."""
    replier = quick_replier(game.one_round, exact=False)
    most = game.longest
    if replier is not None and game.chances().all():
        most = round(replier(hidden / game.chances()).payoff)
    return replace(restricted(game, np.flatnonzero(hidden).tolist()), budget=most)


def hopeless(game: Game) -> Array:
    """Which hideouts plainly cannot be rescued: failure there is certain, or no search gets in."""
    rules = game.rules
    reached = np.ones(game.size, bool)
    if isinstance(rules, Listed):
        reached[:] = False
        reached[[x for search in rules.within(game.longest) for x in search]] = True
    elif isinstance(rules, Graph) and rules.root is not None:
        reached[:] = False
        reached[breadth_first_tree(rules, rules.root, game.budget).location] = True
    return np.asarray(~(reached & game.risk.possible)[game.hideouts].all(axis=1))


def _each_alone(game: Game, weights: Array) -> Fraction:
    """No hideout pays more than its own Pr, times every gain that could come before it."""
    exact = is_exact(weights)
    chances = game.hideout_chances(exact)
    if game.rounds > 1:
        return Fraction(weights @ at_least_once(chances, game.rounds))
    gains = weights * chances
    if 0 < (most := comb(game.longest, game.targets)) < len(gains):
        gains = np.partition(gains, -most)[-most:]
    return (Fraction(gains.sum()) + (0 if exact else Fraction(UNDERFLOW))) * _all_gains(game)


def _all_gains(game: Game) -> Fraction:
    """A bound on the factor by which searching other locations can raise a payoff."""
    if game.is_separable or not game.risk.has_gains:
        return Fraction(1)
    return Fraction(2) ** int(np.log2(game.chances().clip(1)).sum() + 2)


def _exhaust(game: Game, weights: Array) -> Fraction | None:
    """The best reply's payoff. Only fractions can tell a true zero from an underflow."""
    replier = exhaustive_replier(game, is_exact(weights))
    if replier is None:
        return None
    payoff = replier(weights).payoff
    lost = Fraction(UNDERFLOW) * _all_gains(game)
    if payoff > lost or is_exact(weights):
        return payoff
    exactly = _exhaust(game, as_array(weights, exact=True))
    return 2 * lost if exactly is None else exactly
