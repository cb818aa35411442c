"""An allocation with its two bounds. Neither takes the solver's word for anything."""

from typing import NamedTuple

from srgame._numeric.numbers import TOLERANCE, Array
from srgame.allocation.prices import best_hider, by_the_hour, ceiling
from srgame.allocation.problem import Problem, detection
from srgame.allocation.solver import OPTIMAL, best_shares
from srgame.allocation.tidying import tidied
from srgame.errors import SolverError


class Task(NamedTuple):
    """One stay of a resource at a location."""

    location: int
    hours: float


class Proof(NamedTuple):
    """Hours, which prove `lower`, and a Hider with prices, which prove `upper`."""

    problem: Problem
    hours: Array
    """A row for each resource and a column for each location."""
    detection: Array
    hider: Array
    prices: Array
    """Of an hour of each resource."""
    lower: float
    upper: float
    tasks: tuple[tuple[Task, ...], ...] | None = None
    """If the problem asks for whole tasks, those of each resource in order. They give `hours`."""

    @property
    def optimal(self) -> bool:
        return self.upper <= self.lower * (1 + OPTIMAL)

    @property
    def worst_case(self) -> float:
        return float(self.detection[self.problem.inside].min())

    @property
    def expected(self) -> float | None:
        if self.problem.prior is None:
            return None
        return min(float(self.problem.chances @ self.detection), 1.0)


def prove(problem: Problem) -> Proof:
    """The best that is found before the clock runs out."""
    shares, prices = best_shares(problem)
    shares = tidied(problem, shares, prices)
    if not (shares.min() >= 0 and shares.sum(axis=1).max() <= 1 + TOLERANCE / 1000):
        raise SolverError("the allocation does not keep to the hours")
    coverage, hider = problem.coverage(shares), best_hider(problem, prices)
    lower, upper = problem.worth(coverage), ceiling(problem, hider, prices)
    if not lower <= upper * (1 + TOLERANCE):
        raise SolverError("the allocation is worth more than its upper bound")
    hours, prices = shares * problem.hours[:, None], by_the_hour(problem, hider, prices)
    return Proof(problem, hours, detection(coverage), hider, prices, lower, max(lower, upper))
