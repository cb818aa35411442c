"""What a price on each resource proves, and the best way to buy coverage at those prices.

A price here is for all of a resource's hours. Let the person be at x with chance h(x), and let
q(x) be the least that a unit of coverage costs there. Hours that are in the budget cost at most
the sum of the prices, so no allocation is worth more than

    sum of the prices + sum over x of the most, for c >= 0, of h(x) f(earlier(x) + c) - q(x) c,

where f(c) = 1 - exp(-c). `ceiling` is that bound, and it is all that the proof rests on.
"""

from typing import NamedTuple

import numpy as np

from srgame._numeric.numbers import Array
from srgame.allocation.problem import Problem, detection


class Purchase(NamedTuple):
    """The allocation whose worth most exceeds its cost, with no regard to the budgets."""

    seller: Array
    """For each location, the resource that is cheapest there."""
    shares: Array
    """For each location, the share of that resource's hours that it takes."""
    worth: float


def ceiling(problem: Problem, hider: Array, prices: Array) -> float:
    """A bound on the value, from any Hider and any prices above 0."""
    person = problem.trusted + problem.doubt * hider
    _, costs = _cheapest(problem, prices)
    unfound = person * np.exp(-problem.earlier)
    pays = unfound > costs
    # The best c is log(1 + ratio), and gains q (ratio - c) over what was there already.
    ratio = (unfound[pays] - costs[pays]) / costs[pays]
    gains = costs[pays] @ (ratio - np.log1p(ratio))
    budget = charged(problem, person, prices).sum()
    return min(float(budget + person @ detection(problem.earlier) + gains), 1.0)


def by_the_hour(problem: Problem, hider: Array, prices: Array) -> Array:
    """The prices of single hours. A resource that has none costs what its first would gain."""
    first = (problem.rates * margins(problem, hider, prices)).max(axis=1)
    prices = charged(problem, _unfound(problem, hider), prices)
    return np.asarray(np.divide(prices, problem.hours, out=first, where=problem.hours > 0))


def margins(problem: Problem, hider: Array, prices: Array) -> Array:
    """What a further unit of coverage is worth at each location, once it has bought its fill."""
    return np.asarray(np.minimum(_unfound(problem, hider), _cheapest(problem, prices)[1]))


def purchase(problem: Problem, prices: Array) -> Purchase:
    """Each location buys what its prior pays for, and the doubt raises the lowest to a floor."""
    seller, costs = _cheapest(problem, prices)
    own, floor = _levels(problem, costs)
    coverage = np.where(problem.inside, np.maximum(own, floor), own)
    added, reach = coverage - problem.earlier, problem.reach[seller, np.arange(len(seller))]
    shares = np.divide(added, reach, out=np.zeros(len(added)), where=added > 0)
    return Purchase(seller, shares, problem.worth(coverage))


def best_hider(problem: Problem, prices: Array) -> Array:
    """The Hider whose `ceiling` is least: he makes the floor just worth buying everywhere.

    Where earlier searches have put locations exactly at the floor, any part of that weight will do,
    and they take what is left.
    """
    _, costs = _cheapest(problem, prices)
    own, floor = _levels(problem, costs)
    own = np.where(problem.inside, own, np.inf)
    order = np.argsort(own, kind="stable")[: np.count_nonzero(own <= floor)]
    with np.errstate(over="ignore"):
        wanted = (costs[order] * np.exp(floor) - problem.trusted[order]).clip(0, 1)
    weights = np.zeros(len(own))
    weights[order] = (problem.doubt - np.append(0, wanted.cumsum())[:-1]).clip(0, wanted)
    if not weights.any():  # Under full trust he does not count.
        weights[own.argmin()] = 1
    return np.asarray(weights / weights.sum())


def charged(problem: Problem, person: Array, prices: Array) -> Array:
    """A resource that can search nowhere that the person may be can just as well be free."""
    return np.asarray(prices * (problem.reach @ (person > 0) > 0))


def _unfound(problem: Problem, hider: Array) -> Array:
    return np.asarray((problem.trusted + problem.doubt * hider) * np.exp(-problem.earlier))


def _cheapest(problem: Problem, prices: Array) -> tuple[Array, Array]:
    """For each location, the resource whose coverage costs least, and q. It may be infinite."""
    bargains = problem.reach / prices[:, None]
    with np.errstate(divide="ignore"):
        return bargains.argmax(axis=0), 1 / bargains.max(axis=0)


def _levels(problem: Problem, costs: Array) -> tuple[Array, float]:
    """The coverage that each location would buy for its prior alone, and the best floor.

    Raising the k lowest together pays until exp(floor) = (doubt + their prior) / their costs. The
    floor is the least such level that has reached the k-th of them.
    """
    with np.errstate(divide="ignore"):
        own = np.maximum(problem.earlier, np.log(problem.trusted / costs))
        if not problem.doubt:
            return own, 0.0
        order = np.flatnonzero(problem.inside)[np.argsort(own[problem.inside])]
        levels = np.log((problem.doubt + problem.trusted[order].cumsum()) / costs[order].cumsum())
    return own, float(np.maximum(own[order], levels).min())
