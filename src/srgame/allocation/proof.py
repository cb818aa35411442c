"""An allocation with its two bounds. Neither takes the solver's word for anything."""

from typing import NamedTuple

from srgame._numeric.numbers import TOLERANCE, Array
from srgame.allocation.prices import best_hider, by_the_hour, ceiling
from srgame.allocation.problem import Problem, Tasks, detection
from srgame.allocation.solver import OPTIMAL, Progress, best_shares
from srgame.allocation.tasks.checking import checked_hours
from srgame.allocation.tasks.planning import plan_tasks
from srgame.allocation.tidying import tidied
from srgame.errors import SolverError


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
    tasks: Tasks | None = None
    """If the problem asks for whole tasks, those of each resource in order. They give `hours`."""
    shift_prices: Array | None = None
    """With tasks, the prices of all of each resource's hours, which then prove `upper`."""
    free: tuple[float, float] | None = None
    """With tasks, bounds on the value if there were no travel and hours split freely."""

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


def prove(problem: Problem, progress: Progress = lambda lower, upper: None) -> Proof:
    """The best that is found before the clock runs out."""
    proof = (_in_tasks if problem.shortest_task else _free)(problem, progress)
    if not proof.lower <= proof.upper * (1 + TOLERANCE):
        raise SolverError("the allocation is worth more than its upper bound")
    proof = proof._replace(upper=max(proof.lower, proof.upper))
    progress(proof.lower, proof.upper)
    return proof


def _free(problem: Problem, progress: Progress) -> Proof:
    shares, prices = best_shares(problem, progress)
    shares = tidied(problem, shares, prices)
    if not (shares.min() >= 0 and shares.sum(axis=1).max() <= 1 + TOLERANCE / 1000):
        raise SolverError("the allocation does not keep to the hours")
    coverage, hider = problem.coverage(shares), best_hider(problem, prices)
    lower, upper = problem.worth(coverage), ceiling(problem, hider, prices)
    hours, prices = shares * problem.hours[:, None], by_the_hour(problem, hider, prices)
    return Proof(problem, hours, detection(coverage), hider, prices, lower, upper)


def _in_tasks(problem: Problem, progress: Progress) -> Proof:
    tasks, (upper, hider, shift_prices, prices), free = plan_tasks(problem, progress)
    hours = checked_hours(problem, tasks)
    coverage = problem.earlier + (problem.rates * hours).sum(axis=0)
    proof = Proof(
        problem, hours, detection(coverage), hider, prices, problem.worth(coverage), upper
    )
    return proof._replace(tasks=tasks, shift_prices=shift_prices, free=free)
