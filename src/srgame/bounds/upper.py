"""Upper bounds on what any search can get against a Hider. `BOUNDS`, at the end, lists them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import UNDERFLOW, Array, as_array, is_exact, over_rounds
from srgame.bounds import (
    anchors,
    cone_bounds,
    correlated,
    equal_hazards,
    lagrangian,
    layers,
    odds_bound,
    target_limits,
    targets,
    walks,
)
from srgame.bounds.each_alone import all_gains, each_alone
from srgame.bounds.relaxations import relaxations, restricted
from srgame.model.game import Game
from srgame.model.reach import hopeless
from srgame.model.support import ANY, GENERAL, POSETS, Support, require_support
from srgame.responses import chain_knapsack, layer_knapsack, tolled_chains
from srgame.responses.exact import ExactOracles, is_small, quick_oracle
from srgame.responses.oracle import ExactOracle
from srgame.responses.walks.sizes import FINE, FORMER, ROUGH, Size
from srgame.strategies.hider import Hider
from srgame.strategies.odds_sets import OddsHider

Finder = Callable[[Game, bool], ExactOracle | None]
"""Finds an exact oracle for a game, in floats or in fractions."""


def upper_bounds(
    hider: Hider, patient: bool = True, oracles: ExactOracles | None = None, saved: bool = False
) -> Iterator[Fraction]:
    """Bounds that cost more and more. The last is the best response, if that can be afforded.

    Only the `patient` wait for an exact oracle that is not at hand, which can take seconds to fail.
    A `saved` bound may rest on any table of walks, and otherwise one is enough.
    """
    game, exact, oracles = hider.game, is_exact(hider.weights), oracles or ExactOracles()
    require_support(game)
    if isinstance(hider, OddsHider):
        yield hider.payoff(np.arange(game.size))
    elif game.is_moving:
        for bound in upper_bounds(replace(hider, game=game.one_round), patient, oracles, saved):
            yield over_rounds(min(bound, Fraction(1)), game.rounds, exact)
    else:
        game = game.folded
        person = game.objective.person(hider.weights)
        weights, constant = game.objective.at_stake(person), game.objective.constant(person)
        sizes = (FINE, *FORMER, ROUGH) if saved else (FINE if patient else ROUGH,)
        prover = Prover(oracles.at_length if patient else oracles.at_hand, hider.tolls, sizes)
        for bound in _in_core(game.core, weights, hider, prover, patient):
            yield constant + bound


def _in_core(
    game: Game, weights: Array, hider: Hider, prover: "Prover", patient: bool
) -> Iterator[Fraction]:
    if hider.multipliers and game.searches_in_plan > 1:
        priced = False
        for bound in _by_multipliers(game, weights, hider, prover):
            priced = True
            yield bound
        if priced and not patient:
            return
        if hider.capped is not None:  # Any tolls were made for those prices.
            prover = replace(prover, tolls=None)
    yield from prover.bounds(game, weights)
    if patient and not is_small(game) and not quick_oracle(game, is_exact(weights)):
        yield from _at_length(game, weights, prover.exhaustive)


def _by_multipliers(
    game: Game, weights: Array, hider: Hider, prover: "Prover"
) -> Iterator[Fraction]:
    if hider.capped is not None:
        yield from lagrangian.upper_bounds(game, weights, hider.capped, prover.bounds)
    if hider.tolls is not None and lagrangian.takes_tolls(game) and not is_exact(weights):
        for collected in tolled_chains.upper_bounds(game.one_team, weights, hider.tolls):
            yield lagrangian.by_tolls(game, hider.tolls, collected)


@dataclass(frozen=True)
class Prover:
    """Goes through the bounds for a folded core. Those that rest on another game return to it."""

    exhaustive: Finder
    """How it looks for an exact oracle in a small game."""
    tolls: Array | None = None
    sizes: tuple[Size, ...] = ()
    """These two are for the bound by walks."""

    def bounds(self, game: Game, weights: Array) -> Iterator[Fraction]:
        """The cheapest first. A best response is the last, as nothing can be tighter."""
        if not (weights[~hopeless(game)] > 0).any():
            yield Fraction(0)
            return
        yield each_alone(game, weights)
        if oracle := quick_oracle(game, is_exact(weights)):
            yield oracle.best(weights).payoff
            return
        yield from self._from(FORMULAS, game, weights)
        if is_small(game) and (best := _exhaust(game, weights, self.exhaustive)) is not None:
            yield best
        else:
            yield from self._from(BOUNDS, game, weights)

    def _from(self, table: tuple["Bound", ...], game: Game, weights: Array) -> Iterator[Fraction]:
        for bound in clock.watched(table):
            if bound.support.covers(game):
                yield from bound.find(game, weights, self)


class Bound(NamedTuple):
    support: Support
    find: Callable[[Game, Array, Prover], Iterator[Fraction]]
    """Takes weights on the hideouts, and yields nothing where it does not apply."""

    @classmethod
    def alone(cls, support: Support, find: lagrangian.Bounds) -> "Bound":
        """One that needs no bound on another game."""
        return cls(support, lambda game, weights, _: find(game, weights))


def _has_odds(game: Game) -> bool:
    chances_only = game.is_independent and not game.risk.has_gains
    return chances_only and not game.is_separable and bool(game.chances().all())


def _by_odds(game: Game, weights: Array) -> Iterator[Fraction]:
    if _has_odds(game):
        yield odds_bound.upper_bound(game, weights)


def _by_cones(game: Game, weights: Array) -> Iterator[Fraction]:
    if _has_odds(game):
        yield from cone_bounds.upper_bounds(game, weights)


def _by_the_clock(game: Game, weights: Array) -> Iterator[Fraction]:
    if (bound := chain_knapsack.upper_bound(game, weights)) is not None:
        yield bound


def _visit_by_visit(game: Game, weights: Array) -> Iterator[Fraction]:
    if game.rounds > 1 and (
        oracle := quick_oracle(_within_reach(game, weights > 0), is_exact(weights))
    ):
        yield oracle.best(weights[weights > 0]).payoff


def _within_reach(game: Game, hidden: Array) -> Game:
    """The unordered game on the `hidden` locations, with the most that one search takes in."""
    oracle, most = quick_oracle(game.one_round, exact=False), game.longest
    if oracle is not None and game.chances().all():
        most = round(oracle.best(hidden / game.chances()).payoff)
    part = restricted(game, np.flatnonzero(hidden).tolist())
    return replace(part, budget=max(most, 1), deadline=None)


def _part_by_part(game: Game, weights: Array, prover: Prover) -> Iterator[Fraction]:
    """As if no team or round ever met another. If one search gets nothing, so do they all."""
    prover = replace(prover, tolls=None)
    for bound in lagrangian.upper_bounds(game, weights, weights * 0, prover.bounds):
        is_faint = 0 < bound <= 2 * UNDERFLOW
        is_lost = is_faint and not all(prover.bounds(game.one_search, weights))
        yield Fraction(0) if is_lost else bound


def _by_walks(game: Game, weights: Array, prover: Prover) -> Iterator[Fraction]:
    return walks.upper_bounds(game, weights, prover.tolls, prover.sizes)


def _in_easier_games(game: Game, weights: Array) -> Iterator[Fraction]:
    for easier in relaxations(game, lambda each: quick_oracle(each, is_exact(weights))):
        clock.checkpoint()
        if oracle := quick_oracle(easier, is_exact(weights)):
            yield oracle.best(weights).payoff
        elif not chain_knapsack.suits(game) or "budget" in game.binding:
            yield from _by_the_clock(easier, weights)


def _by_majorants(game: Game, weights: Array) -> Iterator[Fraction]:
    """Trying every search is no quicker in a part of a majorant than in the game itself."""
    return correlated.by_majorants(game, weights, Prover(quick_oracle).bounds)


def _where_he_hides(game: Game, weights: Array, prover: Prover) -> Iterator[Fraction]:
    """The best response in any order, on the few locations that have weight."""
    hidden = np.flatnonzero(weights).tolist()
    is_easier = len(hidden) < game.size or not game.is_unordered
    chances_only = not game.risk.has_gains and game.targets == 1
    if is_easier and chances_only and len(hidden) <= limits.PART_LOCATIONS:
        best = _exhaust(restricted(game, hidden), weights[hidden], prover.exhaustive)
        yield from () if best is None else (best,)


def _at_length(game: Game, weights: Array, find: Finder) -> Iterator[Fraction]:
    """The exhaustive best response in a large game, and before it in one round or for one team."""

    def of_part(part: Game, prices: Array) -> Iterator[Fraction]:
        return _at_length(part, prices, find)

    yield from lagrangian.upper_bounds(game, weights, weights * 0, of_part)
    if (best := _exhaust(game, weights, find)) is not None:
        yield best


def _exhaust(game: Game, weights: Array, find: Finder) -> Fraction | None:
    """The best response's payoff. Only fractions can tell a true zero from an underflow."""
    if (oracle := find(game, is_exact(weights))) is None:
        return None
    payoff = oracle.best(weights).payoff
    lost = Fraction(UNDERFLOW) * all_gains(game)
    if payoff > lost or is_exact(weights):
        return payoff
    exactly = _exhaust(game, as_array(weights, exact=True), find)
    return 2 * lost if exactly is None else exactly


_WITH_ODDS = Support(POSETS, ("budget", "deadline"))
_IN_ROUNDS = Support(ANY, ("on_failure", "budget", "rounds", "deadline", "loops"))

FORMULAS = (
    Bound.alone(_WITH_ODDS, _by_odds),
    Bound.alone(_IN_ROUNDS, _visit_by_visit),
    Bound.alone(targets.SUPPORT, targets.by_odds),
    Bound.alone(equal_hazards.SUPPORT, equal_hazards.upper_bounds),
)
"""The bounds that cost less than any exhaustive oracle, and may make it needless."""

BOUNDS = (
    Bound.alone(_WITH_ODDS, _by_cones),
    Bound.alone(target_limits.SUPPORT, target_limits.upper_bounds),
    Bound.alone(anchors.SUPPORT, anchors.upper_bounds),
    Bound.alone(chain_knapsack.SUPPORT, _by_the_clock),
    Bound.alone(layer_knapsack.SUPPORT, layers.upper_bounds),
    Bound(walks.SUPPORT, _by_walks),
    Bound(lagrangian.SUPPORT, _part_by_part),
    Bound.alone(GENERAL, _in_easier_games),
    Bound.alone(correlated.ALONE, correlated.by_losses),
    Bound.alone(correlated.SUPPORT, _by_majorants),
    Bound(GENERAL, _where_he_hides),
)
"""The bounds for a game with no exact oracle, the cheapest first."""
