"""The steps of simulated annealing on the resources' routes.

A step changes one route, or trades locations between two. Each changed route then shares out the
hours that travel leaves, so that a further hour would gain the same at all its longer tasks.

The objective is a sum over locations. Coverage c is worth -weight x exp(-c), less a penalty that
stands in for the worst case: lift x (floor - c) below the floor, dying away at the rate
`sharpness` above it.
"""

import math
from typing import NamedTuple

from srgame._numeric.kernel import in_place, kernel
from srgame._numeric.numbers import Array

DRAWS = 8
"""The random numbers that one step takes."""

_ROUNDING = 1e-12
_STRETCH = 8
"""The most locations in a row that one step takes out of a route."""


class Ground(NamedTuple):
    rates: Array
    """The table, with 0 where no task is possible."""
    hours: Array
    slots: Array
    """The most tasks of each resource."""
    paces: Array
    """The hours in which each resource travels a kilometre."""
    places: Array
    """A row for each location: kilometres east, north, from a base and to a finish."""
    neighbours: Array
    """A row for each location: the nearest others."""
    shortest: float


class Goal(NamedTuple):
    weights: Array
    lifts: Array
    floor: float
    sharpness: float
    forfeit: float = 0.0
    """A further loss at each location with a lift and no coverage, which makes the worst case 0."""


class Routes(NamedTuple):
    """A row for each resource, and two more in which a step is tried."""

    locations: Array
    stays: Array
    """The hours at each of those."""
    counts: Array
    """How much of each row is in use."""
    coverage: Array
    holders: Array
    """For each location, the resource that last took it."""
    levels: Array
    """Two rows for `_share` to work in."""


@kernel(compile_after=500_000, passes=lambda rates, *_: 30)
def anneal(
    picks: Array, draws: Array, ground: Ground, goal: Goal, routes: Routes, heat: float, toll: float
) -> None:
    """Take a step for each row of `picks`: a resource, and a location that it may try.

    An hour of travel costs `toll`, which only breaks ties.
    """
    locations, counts, first = routes.locations, routes.counts, len(ground.hours)
    width = ground.neighbours.shape[1]
    for step in range(len(picks)):
        one, x, kind, source = picks[step, 0], picks[step, 1], draws[step, 0], draws[step, 1]
        count, other = counts[one], int(draws[step, 2] * first)
        start, second = int(draws[step, 3] * count), int(draws[step, 4] * count)
        if source < 0.5 and count and width:
            x = ground.neighbours[locations[one, second], int(2 * source * width)]
        elif source > 0.85 and counts[other]:
            x = locations[other, int(draws[step, 4] * counts[other])]
        other, length = routes.holders[x], _length(draws[step, 5])
        # By `kind`, a step trades stretches with the resource that has x, puts x in place of a
        # stretch, moves or drops one location, or reverses a stretch.
        there = _position(routes, other, x) if other != one and kind < 0.6 else -1

        _copy(routes, one, first)
        if there >= 0:
            taken = max(_length(draws[step, 6]), 1)
            _copy(routes, other, first + 1)
            start, there = _cut(routes, first, start, length), _cut(routes, first + 1, there, taken)
            for index in range(there, min(there + taken, counts[other])):
                _insert(ground, routes, first, one, locations[other, index])
            for index in range(start, min(start + length, count)):
                _insert(ground, routes, first + 1, other, locations[one, index])
        elif kind < 0.8:
            _cut(routes, first, start, length)
            if not _insert(ground, routes, first, one, x) and not length:
                continue
            if draws[step, 6] < 0.2 and width:
                x = ground.neighbours[x, int(5 * draws[step, 6] * width)]
                _insert(ground, routes, first, one, x)
        elif kind < 0.94:
            _cut(routes, first, start, 1)
            if kind < 0.87 and count:
                _insert(ground, routes, first, one, locations[one, start])
        else:
            start, second = min(start, second), max(start, second)
            for index in range(start, min(second + 1, count)):
                locations[first, index] = locations[one, start + second - index]
        _try(ground, goal, routes, one, other, 1 + (there >= 0), heat * draws[step, 7], toll)


@in_place
def _try(
    ground: Ground,
    goal: Goal,
    routes: Routes,
    one: int,
    other: int,
    changed: int,
    least: float,
    toll: float,
) -> None:
    """Adopt the trial rows, if they fit in the hours and gain more than `least`."""
    first, gain = len(ground.hours), 0.0
    spare, other_spare = 0.0, 0.0
    for side in range(changed):
        resource = other if side else one
        travel = _kilometres(ground, routes, first + side) * ground.paces[resource]
        left = ground.hours[resource] - travel - routes.counts[first + side] * ground.shortest
        if left < -_ROUNDING * ground.hours[resource]:
            return
        spare, other_spare = (spare, left) if side else (left, 0.0)
        gain += toll * (_kilometres(ground, routes, resource) * ground.paces[resource] - travel)
    for side in range(changed):
        resource = other if side else one
        gain += _add(ground, goal, routes, resource, resource, -1.0, 1.0)
    for side in range(changed):
        resource = other if side else one
        _share(ground, goal, routes, first + side, resource, other_spare if side else spare)
        gain += _add(ground, goal, routes, first + side, resource, 1.0, 1.0)
    for side in range(changed):
        resource = other if side else one
        if gain > least:
            _copy(routes, first + side, resource)
            for index in range(routes.counts[resource]):
                routes.holders[routes.locations[resource, index]] = resource
        else:
            _add(ground, goal, routes, first + side, resource, -1.0, 0.0)
            _add(ground, goal, routes, resource, resource, 1.0, 0.0)


@in_place
def _length(draw: float) -> int:
    """Of a stretch to take out: mostly none or one."""
    return int(draw > 0.35) + int(draw > 0.85) + (_STRETCH - 2) * int(draw > 0.96)


@in_place
def _position(routes: Routes, row: int, x: int) -> int:
    for index in range(routes.counts[row]):
        if routes.locations[row, index] == x:
            return index
    return -1


@in_place
def _copy(routes: Routes, row: int, to: int) -> None:
    routes.counts[to] = routes.counts[row]
    for index in range(routes.counts[row]):
        routes.locations[to, index] = routes.locations[row, index]
        routes.stays[to, index] = routes.stays[row, index]


@in_place
def _cut(routes: Routes, row: int, start: int, length: int) -> int:
    """Take out a stretch, moved forward if it would pass the end. Give where it started."""
    length = min(length, routes.counts[row])
    start = min(start, routes.counts[row] - length)
    routes.counts[row] -= length
    for index in range(start, routes.counts[row]):
        routes.locations[row, index] = routes.locations[row, index + length]
    return start


@in_place
def _insert(ground: Ground, routes: Routes, row: int, resource: int, x: int) -> bool:
    """Put a location where it lengthens the way least, if the resource can take it."""
    count, best, least, before = routes.counts[row], 0, math.inf, -1
    if count >= ground.slots[resource] or not ground.rates[resource, x]:
        return False
    for index in range(count + 1):
        after = routes.locations[row, index] if index < count else -1
        if after == x:
            return False
        detour = _leg(ground, before, x) + _leg(ground, x, after) - _leg(ground, before, after)
        if detour < least:
            best, least = index, detour
        before = after
    for index in range(count, best, -1):
        routes.locations[row, index] = routes.locations[row, index - 1]
    routes.locations[row, best] = x
    routes.counts[row] += 1
    return True


@in_place
def _leg(ground: Ground, start: int, end: int) -> float:
    """In kilometres, where -1 is the nearest base or finish."""
    places, kilometres = ground.places, 0.0
    if start >= 0 and end >= 0:
        east, north = places[start, 0] - places[end, 0], places[start, 1] - places[end, 1]
        kilometres = math.sqrt(east * east + north * north)
    elif end >= 0:
        kilometres = places[end, 2]
    elif start >= 0:
        kilometres = places[start, 3]
    return kilometres


@in_place
def _kilometres(ground: Ground, routes: Routes, row: int) -> float:
    total, before = 0.0, -1
    for index in range(routes.counts[row]):
        total += _leg(ground, before, routes.locations[row, index])
        before = routes.locations[row, index]
    return total + _leg(ground, before, -1)


@in_place
def _add(
    ground: Ground, goal: Goal, routes: Routes, row: int, resource: int, sign: float, weighs: float
) -> float:
    """Add a row's coverage, or take it away. Give the gain if it `weighs` that, or else 0."""
    gain = 0.0
    for index in range(routes.counts[row]):
        x = routes.locations[row, index]
        before = routes.coverage[x]
        after = max(before + sign * ground.rates[resource, x] * routes.stays[row, index], 0.0)
        routes.coverage[x] = after
        if weighs:
            gain += _loss(goal, x, before) - _loss(goal, x, after)
    return gain


@in_place
def _loss(goal: Goal, x: int, coverage: float) -> float:
    loss: float = goal.weights[x] * math.exp(-coverage)
    if goal.lifts[x]:
        lack = goal.sharpness * (goal.floor - coverage)
        loss += goal.lifts[x] / goal.sharpness * (1 + lack if lack > 0 else math.exp(lack))
        loss += goal.forfeit * (coverage < _ROUNDING)
    return loss


@in_place
def _share(
    ground: Ground, goal: Goal, routes: Routes, row: int, resource: int, spare: float
) -> None:
    """Give each task the shortest time, and the `spare` hours to those where they gain most.

    The hours that a task wants are convex and piecewise linear in minus the logarithm of the price,
    which is `level`. So Newton's method finds it in a few steps, from above.
    """
    count, levels, level, spare = routes.counts[row], routes.levels, math.inf, max(spare, 0.0)
    best, total = 0, 0.0
    for index in range(count):
        x = routes.locations[row, index]
        rate = ground.rates[resource, x]
        coverage = routes.coverage[x] + rate * ground.shortest
        # The levels from which it wants more, for its weight and for the floor.
        levels[0, index], levels[1, index] = coverage - math.log(goal.weights[x] * rate), math.inf
        if goal.lifts[x]:
            above = goal.sharpness * (coverage - goal.floor)
            levels[1, index] = above - math.log(goal.lifts[x] * rate)
        alone = min(
            levels[0, index] + rate * spare, levels[1, index] + goal.sharpness * rate * spare
        )
        if alone < level:
            best, level = index, alone
    for _ in range(count + 1):
        total, slope = 0.0, 0.0
        for index in range(count):
            pace = 1 / ground.rates[resource, routes.locations[row, index]]
            own, lifted = level - levels[0, index], (level - levels[1, index]) / goal.sharpness
            routes.stays[row, index] = pace * max(own, lifted, 0.0)
            if routes.stays[row, index]:
                total += routes.stays[row, index]
                slope += pace if own > lifted else pace / goal.sharpness
        if total <= spare * (1 + 1e-9):
            break
        level -= (total - spare) / slope
    for index in range(count):
        part = routes.stays[row, index] / total if total else 1.0 * (index == best)
        routes.stays[row, index] = ground.shortest + spare * part
