"""Finding the plans that column generation needs, by the cheapest means that gives one."""

from collections.abc import Container, Iterator
from functools import cached_property

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import UNDERFLOW, Array, Number, as_array, is_exact
from srgame.certificate.repliers import best_replier
from srgame.certificate.reply import Replier
from srgame.certificate.subsets import Subsets
from srgame.model.game import Game
from srgame.model.rules import Plan
from srgame.solvers.guesses import Guesser, regrow, reorder
from srgame.solvers.methods import forest_recursion
from srgame.solvers.search.planner import Planner
from srgame.strategies.mixture import Mixture

_GAIN = 1e-10
"""The relative gain below which a plan is not worth adding in floating point."""

_ENOUGH = 0.25
"""A plan covers the hideouts at which it pays this share of its best, so none needs much weight."""

_RESTARTS = 30
_MANY_HIDEOUTS = 30
_NOISE, _TRIES = 0.1, 30
_PULLS = (0.9, 0.65)


class Pricing:
    def __init__(self, game: Game) -> None:
        self.game = game
        self.anchor: Array | None = None
        """With many hideouts, the Hider that has held the replies down furthest so far."""
        self._anchor_payoff = np.inf
        self._guesser = Guesser(game)
        self._generator = np.random.default_rng(0)
        self._in_use: tuple[Plan, ...] = ()
        if len(game.hideouts) > _MANY_HIDEOUTS:
            inverses = 1 / game.hideout_chances().clip(UNDERFLOW)
            self.anchor = inverses / inverses.sum()

    @cached_property
    def replier(self) -> Replier | None:
        return best_replier(self.game.without_prior, exact=False)

    @cached_property
    def _planner(self) -> Planner:
        return Planner(self.game, self._generator)

    def cover(self, exact: bool, *, guessing: bool = False) -> tuple[dict[Plan, Number], Array]:
        """Plans that give each hideout something, with a share for each, and the hideouts left out.

        They include the plans that were last in use. When `guessing`, no best reply is sought.
        """
        game = self.game
        shares: dict[Plan, Number] = {}
        uncovered = np.ones(len(game.hideouts), bool)

        def covers_more(plan: Plan) -> bool:
            clock.checkpoint()
            column = game.worth(game.payoffs(plan, exact))
            fresh = uncovered & (column > (0 if exact else UNDERFLOW))
            if fresh.any():
                fresh &= exact or column >= column[fresh].max() * _ENOUGH
                shares[plan] = 1 / column[fresh].min()
                uncovered[fresh] = False
            return bool(fresh.any())

        for plan in self._in_use:
            shares[plan] = 0
            covers_more(plan)
        while uncovered.any():
            first = np.arange(len(uncovered)) == uncovered.argmax()
            if not any(
                covers_more(self._guesser.guess(game.trusting(1.0 * aim)))
                for aim in (uncovered, first)
            ):
                replier = None if guessing else best_replier(game.without_prior, exact)
                aim = game.trusting(as_array(uncovered.tolist(), exact))
                if not (replier and covers_more(replier(aim).plan)):
                    break
        return shares, uncovered

    def improve(self, mixture: Mixture, weights: Array, known: Container[Plan]) -> Plan | None:
        """A new plan that beats `mixture` against `weights`, to which that is a best reply."""
        game, exact = self.game, is_exact(weights)
        self._in_use = mixture.plans
        aim = game.trusting(weights)
        value = game.payoffs(mixture.plans[0], exact).dot(aim) * (1 if exact else 1 + _GAIN)
        for plan in self._replies(weights):
            clock.checkpoint()
            if plan not in known and game.payoffs(plan, exact).dot(aim) > value:
                return plan
        return None

    def _replies(self, weights: Array) -> Iterator[Plan]:
        rounded = weights.astype(float)
        # The prices of an unfinished LP swing wildly, so first reply to a steadier Hider (Wentges).
        for pull in _PULLS:
            if self.anchor is None:
                break
            steady = pull * self.anchor + (1 - pull) * rounded
            plan = next(self._rounded_replies(steady))
            payoff = self.game.payoffs(plan).dot(self.game.trusting(steady))
            if payoff < self._anchor_payoff:
                self.anchor, self._anchor_payoff = steady, payoff
            yield plan
        yield from self._rounded_replies(rounded)
        if is_exact(weights) and (replier := best_replier(self.game.without_prior, True)):
            yield replier(self.game.trusting(weights)).plan

    def _rounded_replies(self, weights: Array) -> Iterator[Plan]:
        game, weights = self.game.without_prior, self.game.trusting(weights)
        if game.is_unordered and game.is_plain and not game.is_independent and game.size > 10:
            starts = [self._guesser.guess(weights + 1e-100), *self._in_use]
            for start in self._generator.permutation(len(starts)):
                yield (reorder(starts[start][0], weights, self._prefixes),)
        if self.replier is None and forest_recursion.applies(game):
            for start in self._generator.permutation(len(self._in_use))[:_RESTARTS]:
                search = regrow(game, self._in_use[start][0], weights)
                yield (regrow(game, search, weights),)
        if self.replier is None and game.teams > 1:
            for noise in (0, *[_NOISE] * _TRIES):
                shaken = weights + noise * weights.mean() * self._generator.random(len(weights))
                yield self._planner.reply(shaken)[0]
        yield self.replier(weights).plan if self.replier else self._guesser.guess(weights)

    def _prefixes(self, search: Array) -> Array:
        if isinstance(self.replier, Subsets):
            return np.asarray(self.replier.table[np.cumsum(1 << search)])
        return self.game.risk.prefixes(search.tolist())
