"""The search over the number of teams that `fewest_teams` makes.

Write V(k) for the value with k teams. Three facts keep the number of solves small:

1. V never falls as teams are added, since a team may do nothing.
2. V(k) <= (k / j) V(j) for k >= j: against any Hider, the j teams of a plan that collect the most
   have at least their share of it. So one upper bound rules out a whole range of numbers.
3. With a team for each location, every location gets the most that it ever can.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import LARGEST, TOLERANCE, at_least_once
from srgame.certificate.ceilings import ceilings
from srgame.certificate.each_alone import hopeless
from srgame.certificate.repliers import keeping_repliers
from srgame.model.game import Game
from srgame.solution import Solution, solve
from srgame.strategies.hider import Hider

_SHARE = 1 / 3
"""Of the time that is left, what one number of teams may take to be decided."""

_STEERING_GAP = Fraction(101, 100)
"""V(1) steers all the rest, so its solve goes on until its bounds are within this factor."""


class Headcount:
    """What is known so far of the number of teams that reaches `goal`."""

    def __init__(
        self,
        game: Game,
        goal: Fraction,
        exact: bool,
        progress: Callable[[Solution], None] | None,
        stop: Callable[[], bool] | None,
    ) -> None:
        self.game, self.goal, self.exact = game, goal, exact
        self.progress, self.stop = progress or (lambda _: None), stop or (lambda: False)
        self.too_few = 0
        """This many teams, and any fewer, are proven to fall short."""
        self.short: list[Solution] = []
        """The solves that did not reach the goal, by their rising number of teams."""
        self.enough: list[Solution] = []
        """Those that did, by their falling number."""
        chances = np.full(game.size, float(2 * LARGEST)) if game.risk.has_gains else game.chances()
        chances = chances if game.rounds == 1 else at_least_once(chances, game.rounds)
        self.caps = np.where(hopeless(game), 0, chances)
        """For each location, a bound on what any number of teams can get there."""
        self._most = min(game.size, limits.SEARCHES // game.rounds)
        self._end, self._is_polished = math.inf, False

    def run(self, time_limit: float | None) -> Solution | None:
        """The solution for the fewest teams that are shown to be enough, if any are."""
        with clock.limit(time_limit, self.stop):
            self._end = time.monotonic() + (math.inf if time_limit is None else time_limit)
            self._tighten(int(self.caps.argmin()))
            while not self.is_out_of_reach and (teams := self._next()):
                self._try(teams)
                if not self.enough:
                    self._tighten(int(self.short[-1].hider.weights.argmax()))
                if clock.expired():
                    break
            return self._polished(self.enough[-1]) if self.enough else None

    @property
    def ceiling(self) -> Fraction:
        """A bound on the value with any number of teams. Gains can leave a cap unknown."""
        is_known = self.caps.max() <= LARGEST or not self.game.trust
        return Fraction(self.game.worth(self.caps).min()) if is_known else 2 * LARGEST

    @property
    def is_out_of_reach(self) -> bool:
        return self.ceiling * Fraction(1 + TOLERANCE) < self.goal

    @property
    def _least(self) -> int:
        """The fewest teams that are still worth a try."""
        return 1 + max(self.too_few, self.short[-1].game.teams if self.short else 0)

    @property
    def _left(self) -> float:
        return max(self._end - time.monotonic(), 0)

    def _next(self) -> int | None:
        """The number to try. Halving and doubling keep poor guesses from taking many solves."""
        low, high = self._least, self.enough[-1].game.teams - 1 if self.enough else self._most
        if low > high:
            return None
        if not self.short:
            return low
        if not self.enough:
            return min(
                max(math.ceil(self._guess()), low + 2 ** len(self.short) // 4 - 1, low), high
            )
        if (len(self.short) + len(self.enough)) % 2 == 0:
            return (low + high) // 2
        return min(max(math.floor(self._guess()), low), high)

    def _guess(self) -> Fraction:
        """Where a line through the last two values meets the goal."""
        points = [(0, Fraction(0))]
        for found in [*self.short, *self.enough[-1:]]:
            # A solve that was ended early tends to have its upper bound nearer to the value.
            is_decided = self._reaches(found) or self._falls_short(found)
            points.append((found.game.teams, found.bounds[is_decided]))
        (before, less), (after, more) = points[-2:]
        if more <= less:
            return Fraction(2 * after)
        return after + (self.goal - more) * (after - before) / (more - less)

    def _try(self, teams: int) -> None:
        """Solve until it is decided. A solve that turns out to be the answer goes on."""
        is_last, patience = teams == self._least, time.monotonic() + _SHARE * self._left
        is_only_hope = teams == self._most and not self.enough
        latest: list[Solution] = []

        def note(solution: Solution) -> None:
            latest[:] = [solution]
            self.progress(solution)

        def is_over() -> bool:
            if self.stop() or not latest:
                return self.stop()
            if self._reaches(latest[0]):
                return not is_last
            lower, upper = latest[0].bounds
            if self._falls_short(latest[0]) and (teams > 1 or upper <= lower * _STEERING_GAP):
                return True
            return time.monotonic() > patience and not is_only_hope

        game = replace(self.game, teams=teams)
        found = solve(game, time_limit=self._left, progress=note, stop=is_over)
        is_close = self._reaches(found) and found.bounds[0] < self.goal * _slack(found)
        if self.exact and is_close:
            found = solve(game, exact=True, time_limit=self._left, stop=self.stop)
        if self._reaches(found):
            self.enough.append(found)
            self._is_polished = is_last
            return
        self.short.append(found)
        if self._falls_short(found):
            upper = found.bounds[1] * _slack(found)
            needed = math.ceil(teams * self.goal / upper) if upper else game.size + 1
            self.too_few = min(needed - 1, game.size)

    def _polished(self, found: Solution) -> Solution:
        """Spend the time that is left on the answer, and keep the better of each strategy."""
        if self.exact:
            is_done = found.exact is not None
        else:
            is_done = found.optimal or self._is_polished or clock.expired()
        if is_done:
            return found
        again = solve(
            found.game,
            exact=self.exact,
            time_limit=self._left,
            progress=self.progress,
            stop=self.stop,
        )
        if again.exact is not None:
            return again
        lower = max(again, found, key=lambda solution: solution.bounds[0])
        upper = min(again, found, key=lambda solution: solution.bounds[1])
        return replace(lower, hider=upper.hider, bounds=(lower.bounds[0], upper.bounds[1]))

    def _reaches(self, solution: Solution) -> bool:
        return solution.bounds[0] * _slack(solution) >= self.goal

    def _falls_short(self, solution: Solution) -> bool:
        return solution.bounds[1] * _slack(solution) < self.goal

    def _tighten(self, location: int) -> None:
        """Lower the cap of one location to what the best search for it gets."""
        hider = Hider.at(self.game.without_prior, location, exact=False)
        with (
            clock.limit(_SHARE * self._left, self.stop),
            clock.binding(True),
            keeping_repliers(),
            suppress(clock.OutOfTimeError),
        ):
            for ceiling in ceilings(hider):
                self.caps[location] = min(Fraction(self.caps[location]), ceiling)


def _slack(solution: Solution) -> Fraction:
    """The factor by which rounding may have moved a bound."""
    return Fraction(1 + TOLERANCE * (solution.exact is None))
