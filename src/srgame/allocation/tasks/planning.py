"""The order of work for whole tasks: a first plan, the bound, and ever longer runs of annealing."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from srgame._numeric import clock
from srgame.allocation.prices import best_hider, ceiling
from srgame.allocation.problem import Problem, Tasks
from srgame.allocation.solver import Progress, best_shares
from srgame.allocation.tasks import bound
from srgame.allocation.tasks.annealing import Annealer
from srgame.allocation.tasks.finishing import likeliest_first, merit, rounded, shared_out

_RUNS = (1 / 32, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)
"""Their shares of the steps. Short ones come first, in case time runs out."""

_STEPS = 600
"""For each free allocation that is solved on the way."""


class Planned(NamedTuple):
    tasks: Tasks
    bound: bound.Bound
    free: tuple[float, float]
    """Bounds on the value with no travel, and hours that split freely."""


def plan_tasks(problem: Problem, progress: Progress) -> Planned:
    annealers = [Annealer(problem, lifts=False)]
    if problem.doubt and bound.worst_case_cap(problem) > problem.searched[problem.inside].min():
        annealers.append(Annealer(problem, lifts=True))
    for annealer in annealers:
        annealer.open()
    best = max((_finished(problem, x.tasks()) for x in annealers), key=lambda x: merit(problem, x))
    progress(merit(problem, best)[0], 1.0)
    proven, free = _bounds(problem)
    for share in _RUNS:
        for annealer in annealers:
            progress(min(merit(problem, best)[0], proven.upper), proven.upper)
            if clock.expired():
                return Planned(best, proven, free)
            annealer.run(share)
            tasks = annealer.tasks()
            if annealer.lifts and not clock.expired():
                tasks = _better(problem, tasks, shared_out(problem, tasks, _STEPS))
            best = _better(problem, best, _finished(problem, tasks))
    return Planned(best, proven, free)


def _finished(problem: Problem, tasks: Tasks) -> Tasks:
    return likeliest_first(problem, rounded(problem, tasks))


def _better(problem: Problem, *plans: Tasks) -> Tasks:
    """Of equally good plans, that with the least travel."""

    def rank(tasks: Tasks) -> tuple[float, ...]:
        ways = (problem.travelling(r, [x for x, _ in own]) for r, own in enumerate(tasks))
        return *(float(f"{figure:.10g}") for figure in merit(problem, tasks)), -sum(ways)

    return max(plans, key=rank)


def _bounds(problem: Problem) -> tuple[bound.Bound, tuple[float, float]]:
    """The bound for whole tasks, and those for the free allocation."""
    proven = _priced(problem)
    if problem.doubt and bound.worst_case_cap(problem) < 1:
        trusting = _priced(replace(problem, trust=Fraction(1))) if problem.trust else None
        proven = bound.counted_bound(problem, proven, trusting)
    shares, prices = best_shares(problem, steps=_STEPS)
    lower = problem.worth(problem.coverage(shares))
    free = lower, max(lower, ceiling(problem, best_hider(problem, prices), prices))
    return min(proven, bound.priced_bound(problem, prices), key=lambda x: x.upper), free


def _priced(problem: Problem) -> bound.Bound:
    return bound.priced_bound(problem, best_shares(bound.relaxed(problem), steps=_STEPS)[1])
