"""Whether tasks can be carried out. It uses nothing that the heuristic works with."""

import math
from itertools import pairwise

import numpy as np

from srgame._numeric.numbers import TOLERANCE, Array
from srgame.allocation.problem import Problem, Task, Tasks
from srgame.errors import SolverError, quoted


def checked_hours(problem: Problem, tasks: Tasks) -> Array:
    """The table of the hours that these tasks spend on searching."""
    hours = np.zeros(problem.rates.shape)
    for resource, (name, own) in enumerate(zip(problem.resources, tasks, strict=True)):
        if fault := _objection(problem, resource, own):
            raise SolverError(f"the tasks of {quoted(name)} are illegal: {fault}")
        for task in own:
            hours[resource, task.location] = task.hours
    return hours


def _objection(problem: Problem, resource: int, tasks: tuple[Task, ...]) -> str | None:
    locations = [task.location for task in tasks]
    if not all(0 <= x < len(problem.locations) and problem.rates[resource, x] for x in locations):
        return "one is at a location that it cannot search"
    if len(set(locations)) < len(locations):
        return "a location appears twice"
    if not all(task.hours >= (problem.shortest_task or 0) for task in tasks):
        return "one is shorter than the shortest task"
    hours = math.fsum(task.hours for task in tasks)
    if tasks and (travel := problem.travel):
        points = travel.points[locations].tolist()
        way = sum(math.dist(*leg) for leg in pairwise(points))
        way += min(math.dist(travel.points[base], points[0]) for base in travel.bases)
        way += min(math.dist(points[-1], travel.points[end]) for end in travel.finishes)
        hours += way / travel.kmh[resource]
    if not hours <= problem.hours[resource] * (1 + TOLERANCE / 100):
        return "they take more than its hours"
    return None
