"""The order of work for whole tasks: a quick plan, the bounds, and ever longer annealing."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from srgame._numeric import clock
from srgame.allocation.prices import best_hider, ceiling
from srgame.allocation.problem import Problem, Tasks
from srgame.allocation.solver import Progress, best_shares
from srgame.allocation.tasks import bound
from srgame.allocation.tasks.annealing import Annealer
from srgame.allocation.tasks.finishing import likeliest_first, merit, rounded, shared_out

_RUNS = (1 / 32, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)
"""Each run's share of the steps. Short ones come first, in case time runs out."""

_STEPS = 600
"""For each free allocation that is solved on the way."""


class Planned(NamedTuple):
    tasks: Tasks
    bound: bound.Bound
    free: tuple[float, float]
    """Bounds on the value with no travel, and hours that split freely."""


def plan_tasks(problem: Problem, progress: Progress) -> Planned:
    """Compiling may take all the time there is, so the first run and the bounds may overstep it.

    Each takes a fraction of a second, and without them the interval can be many times as wide.
    """
    plans = _better_plans(problem)
    progress(merit(problem, early := next(plans))[0], 1.0)
    with clock.at_least(clock.GRACE):
        proven, free = _bounds(problem, early)
    for tasks in chain([early], plans):
        progress(min(merit(problem, tasks)[0], proven.upper), proven.upper)
    return Planned(tasks, proven, free)


def _better_plans(problem: Problem) -> Iterator[Tasks]:
    """The best so far, after each run until time is up. With no time at all, the opening plan."""
    has_time, annealers = not clock.expired(), [Annealer(problem, lifts=False)]
    if problem.doubt and not _is_stuck(problem):
        annealers.append(Annealer(problem, lifts=True))
    for annealer in annealers:
        annealer.open()
    best = _better(problem, *(_finished(problem, each.tasks()) for each in annealers))
    for number, share in enumerate(_RUNS):
        is_owed = has_time and not number
        for annealer in annealers:
            if clock.expired() and not is_owed:
                break
            with clock.at_least(math.inf if is_owed else 0):
                annealer.run(share)
            tasks = annealer.tasks()
            if annealer.lifts and not clock.expired():
                tasks = _better(problem, tasks, shared_out(problem, tasks, _STEPS))
            best = _better(problem, best, _finished(problem, tasks))
        yield best


def _is_stuck(problem: Problem) -> bool:
    """Whether no tasks can raise the worst case."""
    return bool(bound.worst_case_cap(problem) <= problem.searched[problem.inside].min())


def _finished(problem: Problem, tasks: Tasks) -> Tasks:
    return likeliest_first(problem, rounded(problem, tasks))


def _better(problem: Problem, *plans: Tasks) -> Tasks:
    """Of equally good plans, that with the least travel."""

    def rank(tasks: Tasks) -> tuple[float, ...]:
        ways = (problem.travelling(r, [x for x, _ in own]) for r, own in enumerate(tasks))
        return *(float(f"{figure:.10g}") for figure in merit(problem, tasks)), -sum(ways)

    return max(plans, key=rank)


def _bounds(problem: Problem, tasks: Tasks) -> tuple[bound.Bound, tuple[float, float]]:
    """The bound for whole tasks, and those for the free allocation."""

    def priced(problem: Problem) -> bound.Bound:
        rival = merit(problem, tasks)[0]
        _, prices = best_shares(bound.relaxed(problem), steps=_STEPS, rival=rival)
        return bound.priced_bound(problem, prices)

    is_capped = problem.doubt and bound.worst_case_cap(problem) < 1
    trusting = priced(replace(problem, trust=Fraction(1))) if is_capped and problem.trust else None
    found = [] if is_capped and _is_stuck(problem) else [priced(problem)]
    shares, prices = best_shares(problem, steps=_STEPS)
    shares /= shares.sum(axis=1, keepdims=True).clip(min=1)  # Cut short, it may have overspent.
    lower = problem.worth(problem.coverage(shares))
    free = lower, max(lower, ceiling(problem, best_hider(problem, prices), prices))
    proven = min([*found, bound.priced_bound(problem, prices)], key=lambda each: each.upper)
    return bound.counted_bound(problem, proven, trusting) if is_capped else proven, free
