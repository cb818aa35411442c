"""The most that a walk can still collect, by its state, the ticks left and its chance of going on.

That chance is kept at a few levels. What the rest of a route is worth is linear in it, so it lies
under any interpolation between the levels, and the table bounds every route from above.
"""

from typing import NamedTuple

import numpy as np

from srgame._numeric import clock
from srgame._numeric.kernel import in_place, kernel
from srgame._numeric.numbers import Array
from srgame.responses.walks.steps import NEVER, Steps

_BLOCK = 128
"""The most ticks of a row that are worked out together."""

_SPARE = 2
"""A step that was rounded down may arrive this many ticks sooner than any team could."""

_UP, _TINY = 2.0**-23, 1e-30
"""Values are kept in single precision. Each term is raised by more than that can take off it."""

_LANES = 32
"""Cells are compared in whole runs of this many, as the compiler takes any rest one by one."""

_TURNS = 8
"""How often the clock is looked at."""


class Stakes(NamedTuple):
    """By location, on a scale at which the greatest prize is about 1."""

    prizes: Array
    """What it pays a team that gets there."""
    survivals: Array
    """The chance that the team goes on afterwards."""
    tolls: Array
    """What a visit costs, even if the team has stopped before it."""


class Table(NamedTuple):
    values: Array
    """By state, then by ticks left, and then by level, in one run."""
    origins: Array
    """Where each state's values would begin, if they began at 0 ticks."""
    levels: Array
    """Falling from 1. The last is 0, and has no values."""
    anywhere: Array
    """By ticks left and level, the best value of any way, which is what a leap gets."""


def tabulate(steps: Steps, stakes: Stakes, levels: Array, whole: bool = True) -> Table:
    """Unless it is `whole`, a state keeps only its latest values, which do for `first_values`."""
    width, counts = len(levels) - 1, np.diff(steps.states)
    spans, reach = np.repeat(steps.most - steps.least + 1 + _SPARE, counts), _reach(steps, whole)
    blocks = np.minimum(steps.costs.min(axis=1, initial=_BLOCK), steps.leaps)
    sizes = np.minimum(spans, 2 * reach + np.repeat(blocks, counts) + _SPARE) * width
    starts = np.append(0, sizes.cumsum())
    origins = starts[:-1] - np.repeat(steps.least * width, counts)
    ticks = steps.most.max(initial=0) + 1
    anywhere = np.zeros((ticks + 1) * width + _LANES, np.float32)
    table = Table(np.zeros(starts[-1] + _LANES, np.float32), origins, levels, anywhere)
    for times in clock.watched(np.array_split(np.arange(ticks), min(_TURNS, ticks))):
        _fill(steps, stakes, table, _Layout(blocks, starts, reach), times, table.values)
    return table


class _Layout(NamedTuple):
    blocks: Array
    """By row, how many ticks are worked out together. No step is shorter."""
    starts: Array
    """By state, where its room in the values begins."""
    reach: Array
    """By state, how many of its latest ticks may still be read."""


def _reach(steps: Steps, whole: bool) -> Array:
    """By state, the longest step to it."""
    reach = np.full(len(steps.near), NEVER * whole, np.int64)
    if not whole:
        costs, near = np.where(steps.costs < NEVER, steps.costs, 0), steps.near.shape[1]
        by_state = np.repeat(costs[:, :near], np.diff(steps.states), axis=0) * (steps.near >= 0)
        for states, ticks in ((steps.far, costs), (steps.near, by_state)):
            np.maximum.at(reach, states.ravel(), ticks.ravel().astype(np.int64))
    return reach


def first_values(steps: Steps, table: Table) -> Array:
    """By row, the most that a walk collects which begins there."""
    width = len(table.levels) - 1
    return np.asarray(table.values[table.origins[steps.states[:-1]] + steps.most * width], float)


@in_place
def bracket(levels: Array, alive: float) -> tuple[int, float, int, float]:
    """Two levels that have values, and the shares in which they mix with 0 to make `alive`."""
    level = 0
    while level + 2 < len(levels) and levels[level + 1] >= alive:
        level += 1
    share = (alive - levels[level + 1]) / (levels[level] - levels[level + 1])
    if level + 2 == len(levels):
        return level, share, level, 0.0
    return level, share, level + 1, 1 - share


@kernel(compile_after=100_000)
def _fill(
    steps: Steps, stakes: Stakes, table: Table, layout: _Layout, times: Array, values: Array
) -> None:
    """Work out the table at these times."""
    width, anywhere, origins = len(table.levels) - 1, table.anywhere, table.origins
    least, most, heads, costs = steps.least, steps.most, steps.heads, steps.costs
    near, far, blocks = steps.near, steps.far, layout.blocks
    shared = np.zeros(_BLOCK * width + 2 * _LANES, np.float32)
    own = shared.copy()
    below, terms = np.empty((len(blocks), width, 2), np.int64), np.empty((len(blocks), width, 3))
    for row in range(len(blocks)):
        location = steps.locations[row]
        for level in range(width):
            alive = table.levels[level]
            a, of_a, b, of_b = bracket(table.levels, alive * stakes.survivals[location])
            prize, toll = alive * stakes.prizes[location], stakes.tolls[location]
            below[row, level, 0], below[row, level, 1] = a, b
            terms[row, level, 0] = prize - toll + _UP * (prize + toll) + _TINY
            terms[row, level, 1], terms[row, level, 2] = of_a * (1 + _UP), of_b * (1 + _UP)
    due = least + (np.maximum(times[0] - least, 0) + blocks - 1) // blocks * blocks
    for time in times:
        for row in range(len(blocks)):
            if time != due[row] or time > most[row]:
                continue
            due[row] = end = min(time + blocks[row], most[row] + 1)
            count = (end - time) * width
            for cell in range(_padded(count)):
                shared[cell] = 0.0
            _raise(shared, anywhere, 0, steps.leaps[row], 0, time, end, width)
            for step in range(near.shape[1], heads.shape[1]):
                cost, lowest = costs[row, step], least[heads[row, step]]
                if cost >= end or not _exceeds(anywhere, (end - 1 - cost) * width, shared, width):
                    break  # The rest are longer still.
                origin = origins[far[row, step]]
                last = origin + (end - 1 - cost) * width
                if end - cost > lowest and _exceeds(values, last, shared, width):
                    _raise(shared, values, origin, cost, lowest, time, end, width)
            for state in range(steps.states[row], steps.states[row + 1]):
                for cell in range(_padded(count)):
                    own[cell] = shared[cell]
                for step in range(near.shape[1]):
                    if near[state, step] >= 0:
                        origin, lowest = origins[near[state, step]], least[heads[row, step]]
                        _raise(own, values, origin, costs[row, step], lowest, time, end, width)
                if origins[state] + (end + _SPARE) * width > layout.starts[state + 1]:
                    _forget(table, state, layout.starts[state], time - layout.reach[state], time)
                start = max(origins[state] + time * width, 0)
                for level in range(width):
                    a, b = max(below[row, level, 0], 0), max(below[row, level, 1], 0)
                    gain, of_a, of_b = (
                        terms[row, level, 0],
                        terms[row, level, 1],
                        terms[row, level, 2],
                    )
                    for tick in range(end - time):
                        cell = max(tick * width, 0)
                        values[start + cell + level] = (
                            gain + of_a * own[cell + a] + of_b * own[cell + b]
                        )
                for cell in range(count, count + _SPARE * width * (end > most[row])):
                    values[start + cell] = values[start + cell - width]
            start, now = max(origins[steps.states[row]] + time * width, 0), max(time * width, 0)
            for cell in range(count):
                old, new = anywhere[now + cell], values[start + cell]
                anywhere[now + cell] = new if new > old else old
        for cell in range(time * width, (time + 1) * width):
            anywhere[cell + width] = max(anywhere[cell + width], anywhere[cell])


@in_place
def _exceeds(values: Array, last: int, best: Array, width: int) -> bool:
    """Values rise with time. So a run whose `last` tick is below the first of `best` is no use."""
    last, is_above = max(last, 0), False
    for level in range(width):
        is_above |= values[last + level] > best[level]
    return is_above


@in_place
def _raise(
    best: Array, values: Array, origin: int, cost: int, lowest: int, time: int, end: int, width: int
) -> None:
    """Raise `best`, which runs from `time` to `end`, to the values `cost` ticks later."""
    begin = max(time, lowest + cost)
    here, there = max((begin - time) * width, 0), max(origin + (begin - cost) * width, 0)
    for cell in range(_padded((end - begin) * width)):
        # Written so that the compiler does several cells at once.
        old, new = best[here + cell], values[there + cell]
        best[here + cell] = new if new > old else old


@in_place
def _padded(count: int) -> int:
    return (count + _LANES - 1) // _LANES * _LANES


@in_place
def _forget(table: Table, state: int, start: int, first: int, end: int) -> None:
    """Move a state's values from the tick `first` up to `end` to the `start` of its room."""
    width, values = len(table.levels) - 1, table.values
    start, there = max(start, 0), max(table.origins[state] + first * width, 0)
    for cell in range((end - first) * width):
        values[start + cell] = values[there + cell]
    table.origins[state] = start - first * width
