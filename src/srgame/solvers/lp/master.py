"""The game restricted to the plans found so far, as a linear program.

Minimise the total weight q of the plans, subject to every hideout getting a payoff of 1. The value
is 1 / Σq, and the dual prices are the Hider.
"""

from typing import Protocol

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import Array, filled
from srgame.errors import SolverError
from srgame.solvers.lp.highs import DUAL, PRIMAL, SMALLEST_ENTRY, optimum, program

_LARGEST_ENTRY = 1e11


class Master(Protocol):
    def add(self, column: Array) -> None:
        """Take one more plan, by its payoff at each hideout."""

    def solve(self) -> tuple[Array, Array]:
        """Weights in proportion to which to draw the plans, and the hideouts."""


class FloatMaster:
    """HiGHS, which goes on from its last basis each time."""

    def __init__(self, columns: list[Array]) -> None:
        """`columns` must give every hideout some payoff."""
        self.best = np.zeros(len(columns[0]))
        self.columns: list[tuple[Array, Array]] = []
        for column in columns:
            self.add(column)
        self._restart(PRIMAL)

    def add(self, column: Array) -> None:
        rows = np.flatnonzero(column).astype(np.int32)
        self.columns.append((rows, column[rows]))
        np.maximum(self.best, column, out=self.best)

    def solve(self) -> tuple[Array, Array]:
        if self.best.min() > 10 * self.scale:
            self._restart(PRIMAL)
        try:
            return self._solve()
        except SolverError:
            self._restart(DUAL)
            return self._solve()

    def _restart(self, strategy: int) -> None:
        """Measure payoffs against the worst hideout's best, which is within n times the value."""
        self.scale = self.best.min()
        self.highs = program(np.ones(len(self.best)), tolerance=1e-10)
        self.highs.setOptionValue("simplex_strategy", strategy)
        if strategy == PRIMAL:  # With HiGHS's own scaling, the tolerances hold in the wrong units.
            self.highs.setOptionValue("simplex_scale_strategy", 0)

    def _solve(self) -> tuple[Array, Array]:
        for rows, payoffs in self.columns[self.highs.getNumCol() :]:
            entries = np.minimum(payoffs, _LARGEST_ENTRY * self.scale) / self.scale
            kept = entries > SMALLEST_ENTRY
            self.highs.addCol(1.0, 0.0, np.inf, kept.sum(), rows[kept], entries[kept])
        weights, prices = optimum(self.highs)
        # A hideout that is priced only because its payoffs were capped would give much away.
        return weights, np.where(prices > 2 / _LARGEST_ENTRY, prices, 0)


class RationalMaster:
    """The revised simplex method on fractions, with the lexicographic rule against cycling."""

    def __init__(self, columns: list[Array]) -> None:
        """Start from each hideout's best plan, pretending that it pays nothing elsewhere."""
        self.columns = list(columns)
        rows = len(columns[0])
        self.basis = np.argmax(columns, axis=0)
        """The plan in each row of the basis, or -1 for a hideout's surplus."""
        self.inverse = filled(rows * rows, 0, exact=True).reshape(rows, rows)
        np.fill_diagonal(self.inverse, 1 / np.max(columns, axis=0))
        self.values, self.prices = self.inverse.diagonal().copy(), self.inverse.diagonal().copy()

    def add(self, column: Array) -> None:
        self.columns.append(column)

    def solve(self) -> tuple[Array, Array]:
        while True:
            cheapest = int(self.prices.argmin())
            if self.prices[cheapest] < 0:
                self._pivot(-1, -self.inverse[:, cheapest], self.prices[cheapest])
                continue
            for plan, column in enumerate(self.columns):
                clock.checkpoint()
                if (cost := 1 - column @ self.prices) < 0:
                    self._pivot(plan, np.array([_dot(row, column) for row in self.inverse]), cost)
                    break
            else:
                weights = filled(len(self.columns) + 1, 0, exact=True)
                np.add.at(weights, self.basis, self.values)
                return weights[:-1], self.prices.copy()

    def _pivot(self, entering: int, direction: Array, cost: object) -> None:
        rows = np.flatnonzero(direction > 0)
        for key in (self.values, *self.inverse.T):
            ratios = key[rows] / direction[rows]
            rows = rows[ratios == ratios.min()]
            if len(rows) == 1:
                break
        (leaving,) = rows
        pivot_row, step = (
            self.inverse[leaving] / direction[leaving],
            self.values[leaving] / direction[leaving],
        )
        used = np.flatnonzero(pivot_row)
        for row in np.flatnonzero(direction):
            clock.checkpoint()
            self.inverse[row, used] -= direction[row] * pivot_row[used]
        self.values -= direction * step
        self.prices += cost * pivot_row
        self.inverse[leaving], self.values[leaving], self.basis[leaving] = pivot_row, step, entering


def _dot(row: Array, column: Array) -> object:
    clock.checkpoint()
    used = np.flatnonzero(row)
    return row[used] @ column[used]
