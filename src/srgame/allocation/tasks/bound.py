"""What no whole tasks can beat. docs/proofs/allocation.md has the proofs.

A price here is for all of a resource's hours, as in `prices`.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srgame._numeric.numbers import Array
from srgame.allocation.prices import best_hider, ceiling, charged, margins
from srgame.allocation.problem import Problem


class Bound(NamedTuple):
    upper: float
    hider: Array
    shift_prices: Array
    """For all the hours of each resource. With `hider`, they prove `upper`."""
    prices: Array
    """The most that each further hour of a resource could add to `upper`."""


def relaxed(problem: Problem) -> Problem:
    """Hours that split freely, where a whole shift at a location covers what one task there can."""
    is_idle = ~problem.longest_tasks.any(axis=1)
    rates = problem.rates.copy()
    rates[~is_idle] *= problem.longest_tasks[~is_idle] / problem.hours[~is_idle, None]
    hours = np.where(is_idle, 0.0, problem.hours)
    return replace(problem, hours=hours, rates=rates, shortest_task=None, travel=None)


def worst_case_cap(problem: Problem) -> float:
    """What no worst case exceeds, as some location with at most this chance gets no task."""
    is_beyond = problem.inside & ~problem.longest_tasks.any(axis=0)
    return min(_left_out(problem)[0], float(problem.searched[is_beyond].min(initial=1)))


def priced_bound(problem: Problem, prices: Array) -> Bound:
    """From any prices above 0, for the `relaxed` problem."""
    easier = relaxed(problem)
    hider = best_hider(easier, prices)
    shift_prices = charged(easier, easier.trusted + easier.doubt * hider, prices)
    hourly = _hourly(problem, margins(easier, hider, prices), shift_prices)
    return Bound(ceiling(easier, hider, prices), hider, shift_prices, hourly)


def counted_bound(problem: Problem, priced: Bound, trusting: Bound | None) -> Bound:
    """The trust times a bound for full trust, plus the doubt times the `worst_case_cap`.

    Further hours may lift that cap, after which only the `priced` bound holds.
    """
    assert problem.shortest_task
    cap, trust = worst_case_cap(problem), float(problem.trust)
    nothing = np.zeros(len(problem.hours))
    expected, _, shift_prices, prices = trusting or (0, None, nothing, nothing)
    upper = trust * expected + problem.doubt * cap
    if upper >= priced.upper:
        return priced
    # A further hour may bring a nearer location within reach, so count as if none were travel.
    counted, shortage = _left_out(problem)
    room = np.ceil(problem.hours / problem.shortest_task) - problem.most_tasks
    hours = (shortage - room.sum()) / math.ceil(1 / problem.shortest_task)
    hours = max(1, hours * (counted == cap))
    prices = np.maximum(trust * prices, priced.prices + (priced.upper - upper) / hours)
    return Bound(upper, priced.hider, trust * shift_prices, prices)


def _left_out(problem: Problem) -> tuple[float, int]:
    """The best earlier chance that the worst location without a task can have.

    Also how many more tasks it would take to reach every location that has at most that.
    """
    chances, count = np.sort(problem.searched[problem.inside]), int(problem.most_tasks.sum())
    if count >= len(chances):
        return 1.0, 0
    return float(chances[count]), int(np.count_nonzero(chances <= chances[count])) - count


def _hourly(problem: Problem, worths: Array, shift_prices: Array) -> Array:
    """A shift's price must rise until no location gets its coverage below these `worths`."""
    gains = problem.rates * worths
    longer = (gains * (problem.hours[:, None] + 1 - problem.round_trips)).max(axis=1)
    return np.asarray(np.maximum(gains.max(axis=1), longer - shift_prices))
