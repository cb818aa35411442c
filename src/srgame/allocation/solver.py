"""The best allocation, by Dantzig and Wolfe's decomposition with Wentges's smoothing of prices.

Only the budgets tie the locations together, so at any prices the best purchase has a closed form.

1. Find one price for all resources at which their pooled hours are just spent.
2. HiGHS finds the best mixture of the purchases so far that keeps to every budget. It has a row
   for each resource, however many locations there are. Detection is concave, so the mixed hours
   are worth at least the mixed worths.
3. Make a new purchase, at prices between the program's and those with the least bound so far.
4. Repeat from 2 until the mixture meets that bound.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.allocation.prices import best_hider, ceiling, purchase
from srgame.allocation.problem import Problem
from srgame.errors import SolverError
from srgame.solvers.lp.highs import DUAL, PRIMAL, optimum, program

OPTIMAL = 1e-6
"""The relative gap within which an allocation counts as optimal."""

_AIM = 1e-10
"""The gap to work towards. The hours settle more slowly than the value."""

_LITTLE = 0.002

_SMOOTHING = 0.8

_UNIT = 1e-3
"""The program's unit of worth, as a share of the value. HiGHS has no tolerance below 1e-10."""

_GREATEST_ENTRY = 1e3
"""A column is divided down to this. Dividing further would hide its gain in the tolerance."""

_FREE = 2e-9
"""The least price, in that unit. Any lower, and HiGHS would not see a column that leans on it."""


Progress: TypeAlias = Callable[[float, float], object]
"""Is told the lower and the upper bound as they improve."""


def best_shares(
    problem: Problem, progress: Progress | None = None, steps: float = np.inf, rival: float = np.inf
) -> tuple[Array, Array]:
    """A table of shares, and prices for `ceiling`: the best that the clock and `steps` allow.

    If only a bound for some `rival` value is wanted, it ends once little of their gap can close.
    """
    master = _Master(problem)
    count, gap, idle = len(problem.resources), np.inf, 0
    with clock.binding(True), suppress(clock.OutOfTimeError):
        # Rounding ends the progress somewhere near the aim.
        while master.gap > _AIM and idle < (3 if gap <= OPTIMAL / 10 else 50) * (count + 5):
            clock.checkpoint()
            if steps <= 0 or master.upper - master.lower < _LITTLE * (master.upper - rival):
                break
            before, steps = master.gap, steps - 1
            master.step()
            if progress and master.gap < before:
                progress(min(master.lower, master.upper), master.upper)
            gap, idle = (master.gap, 0) if master.gap < 0.9 * gap else (gap, idle + 1)
    return master.shares(), master.centre


class _Master:
    """The program of step 2. Its worths are gains over doing nothing, in units of `scale`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, count = problem, len(problem.resources)
        self.base = problem.worth(problem.earlier)
        below, above = (np.full(count, price) for price in _pooled_price(problem))
        self.centre = above
        """The prices with the least bound so far, which is `upper`."""
        self.upper = ceiling(problem, best_hider(problem, above), above)
        self.lower, self.scale = self.base, self.upper * _UNIT
        self.highs = program(np.full(count + 1, -1.0), 1e-10)
        self.highs.setOptionValue("simplex_scale_strategy", 0)  # The tolerances suit our scale.
        self.columns: list[tuple[Array, float]] = []
        """For each column, the prices of its purchase, and what it has been divided by."""
        self.mixture = [(below, 1.0)]
        """The best so far, as the prices and the weight of each purchase."""
        self._add(above)
        self._add(below)

    @property
    def gap(self) -> float:
        return 1 - self.lower / self.upper if self.upper else 0.0

    def step(self) -> None:
        values, duals = self._optimum()
        if (worth := self.base - self.scale * self.highs.getObjectiveValue()) > self.lower:
            pairs = zip(self.columns, values, strict=True)
            self.lower = worth
            self.mixture = [(prices, x / divisor) for (prices, divisor), x in pairs if x]
        if len(self.columns) > 8 * len(duals) + 50:
            self._prune(values)
        prices = _SMOOTHING * self.centre + (1 - _SMOOTHING) * self.scale * duals[:-1]
        self._add(prices.clip(_FREE * self.scale))

    def shares(self) -> Array:
        shares = np.zeros(self.problem.reach.shape)
        for prices, weight in self.mixture:
            bought = purchase(self.problem, prices)
            shares[bought.seller, np.arange(len(bought.seller))] += weight * bought.shares
        return shares

    def _optimum(self) -> tuple[Array, Array]:
        """Late columns are nearly alike, and can spoil the basis. Then it starts afresh."""
        for method in (PRIMAL, DUAL):
            self.highs.setOptionValue("simplex_strategy", method)
            with suppress(SolverError):
                return optimum(self.highs)
            self.highs.clearSolver()
        self.highs.setOptionValue("simplex_strategy", PRIMAL)
        return optimum(self.highs)

    def _add(self, prices: Array) -> None:
        """The column has the share of each budget that is spent, and 1 for the mixture's total."""
        bought = purchase(self.problem, prices)
        spent = np.bincount(bought.seller, bought.shares, len(prices))
        if (bound := ceiling(self.problem, best_hider(self.problem, prices), prices)) < self.upper:
            self.upper, self.centre = bound, prices
        column = np.append(spent, 1)
        divisor = max(float(column.max()) / _GREATEST_ENTRY, 1)
        gain = (bought.worth - self.base) / (self.scale or 1) / divisor
        self.highs.addCol(-gain, 0, np.inf, len(column), np.arange(len(column)), -column / divisor)
        self.columns.append((prices, divisor))

    def _prune(self, values: Array) -> None:
        """Drop the half of the columns that is furthest from being used."""
        losses = np.where(values > 0, 0, self.highs.getSolution().col_dual)
        is_dropped = losses > max(np.median(losses), 0)
        self.highs.deleteCols(int(is_dropped.sum()), np.flatnonzero(is_dropped))
        self.columns = [x for x, out in zip(self.columns, is_dropped, strict=True) if not out]


def _pooled_price(problem: Problem) -> tuple[float, float]:
    """Prices just below and above the one that spends as much as all the budgets together.

    The bound there is at most the number of resources times the value, so it gives the scale.
    """
    count, below, above = len(problem.resources), 1e-130, 1.0
    for step in range(64):
        if step >= 12 and clock.expired():
            break
        middle = float(np.sqrt(below * above))
        is_overspent = purchase(problem, np.full(count, middle)).shares.sum() > count
        below, above = (middle, above) if is_overspent else (below, middle)
    return below, above
