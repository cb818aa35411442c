"""The last touches to tasks whose locations are settled: their hours, and their direction."""

import math
from dataclasses import replace

import numpy as np

from srgame._numeric.numbers import Array
from srgame.allocation.problem import Problem, Task, Tasks, detection
from srgame.allocation.solver import best_shares
from srgame.allocation.tasks.annealing import guide
from srgame.allocation.tidying import tidied

_UNITS = {5: 0.001, 1: 0.003}
"""Minutes to round to, with the share of the value that this may cost."""

_ROUNDING = 1e-12


def coverage_of(problem: Problem, tasks: Tasks) -> Array:
    coverage = problem.earlier.copy()
    for rates, own in zip(problem.rates, tasks, strict=True):
        for location, hours in own:
            coverage[location] += rates[location] * hours
    return coverage


def merit(problem: Problem, tasks: Tasks) -> tuple[float, float]:
    """The value, and what decides between equal values."""
    coverage = coverage_of(problem, tasks)
    return problem.worth(coverage), float(guide(problem) @ detection(coverage))


def shared_out(problem: Problem, tasks: Tasks, steps: int) -> Tasks:
    """The best hours for these routes: a free allocation of what the shortest tasks leave."""
    assert problem.shortest_task
    shortest = problem.shortest_task
    least = tuple(tuple(Task(task.location, shortest) for task in own) for own in tasks)
    rates = np.zeros(problem.rates.shape)
    spare = np.zeros(len(tasks))
    for resource, own in enumerate(tasks):
        locations = [task.location for task in own] or [int(problem.rates[resource].argmax())]
        rates[resource, locations] = problem.rates[resource, locations]
        spare[resource] = sum(task.hours - shortest for task in own)
    spare[spare < _ROUNDING * problem.hours] = 0
    searched = detection(coverage_of(problem, least))
    rest = replace(problem, hours=spare, rates=rates, searched=searched)
    extra = tidied(rest, *best_shares(rest, steps=steps)) * spare[:, None]
    return tuple(
        tuple(Task(x, shortest + float(more[x])) for x, _ in own)
        for more, own in zip(extra, tasks, strict=True)
    )


def rounded(problem: Problem, tasks: Tasks) -> Tasks:
    """In five minutes or in whole minutes, where that costs next to nothing."""
    exact = np.array(merit(problem, tasks))
    for minutes, loss in _UNITS.items():
        neat = tuple(_in_units(problem, own, minutes) for own in tasks)
        if (merit(problem, neat) >= exact * (1 - loss)).all():
            return neat
    return tasks


def _in_units(problem: Problem, tasks: tuple[Task, ...], minutes: int) -> tuple[Task, ...]:
    """By largest remainders. Tasks that cannot be rounded stay as they are."""
    assert problem.shortest_task
    wanted = np.array([task.hours for task in tasks]) * 60 / minutes
    least = math.ceil(problem.shortest_task * 60 / minutes * (1 - _ROUNDING))
    units = np.floor(wanted).clip(least)
    if (left := math.floor(wanted.sum() * (1 + _ROUNDING)) - units.sum()) < 0:
        return tasks
    units[np.argsort(units - wanted, kind="stable")[: int(left)]] += 1
    hours = (units * minutes / 60).clip(problem.shortest_task).tolist()
    return tuple(map(Task, (task.location for task in tasks), hours))


def likeliest_first(problem: Problem, tasks: Tasks) -> Tasks:
    """Where the order costs no travel, that which would find the person sooner."""
    unfound = guide(problem) * np.exp(-problem.earlier)
    return tuple(_ordered(problem, r, own, unfound) for r, own in enumerate(tasks))


def _ordered(
    problem: Problem, resource: int, tasks: tuple[Task, ...], unfound: Array
) -> tuple[Task, ...]:
    locations, hours = [x for x, _ in tasks], np.array([task.hours for task in tasks])
    finds = unfound[locations] * detection(problem.rates[resource, locations] * hours)
    if problem.travel is None:
        return tuple(tasks[index] for index in np.lexsort((locations, -finds / hours)))
    forth, back = (problem.travelling(resource, way) for way in (locations, locations[::-1]))
    if not tasks or back > forth * (1 + _ROUNDING):
        return tasks
    legs = problem.travel.legs(resource, locations)
    middles = (legs[:-1] + hours).cumsum() - hours / 2
    is_late = 2 * finds @ middles > finds.sum() * (forth + hours.sum())
    return tasks[::-1] if is_late else tasks
