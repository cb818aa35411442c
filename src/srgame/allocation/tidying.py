"""Of the many allocations that are equally good, one that is easy to carry out."""

from contextlib import suppress

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.allocation.problem import Problem
from srgame.errors import SolverError
from srgame.solvers.lp.highs import optimum, program

SPARE = 1e-8
"""A resource has hours to spare if its price is below this share of the value."""

_ROUNDING = 1e-10
_BATCH = 200


def tidied(problem: Problem, shares: Array, prices: Array) -> Array:
    """Shares that spend every hour, and send more than one resource to few locations."""
    shares = _spent(shares)
    value = problem.worth(problem.coverage(shares))
    is_spare = (prices < SPARE * value) | ~shares.any(axis=1)
    for resource in np.flatnonzero(is_spare & (problem.hours > 0)).tolist():
        if shares[resource].any() and clock.expired():
            continue
        _level(problem, shares, resource, value)
    tidier = shares.copy()
    with clock.binding(True), suppress(clock.OutOfTimeError):
        _unshare(problem, tidier)
    is_as_good = problem.worth(problem.coverage(_spent(tidier))) >= value * (1 - 100 * _ROUNDING)
    return _spent(tidier) if is_as_good else shares


def _spent(shares: Array) -> Array:
    totals = shares.sum(axis=1, keepdims=True)
    return np.asarray(shares / np.where(totals > 0, totals, 1))


def _level(problem: Problem, shares: Array, resource: int, value: float) -> None:
    """Pour a resource into its least covered locations instead, unless that lowers the value."""
    before, reach = shares[resource].copy(), problem.reach[resource]
    shares[resource] = 0
    coverage = problem.coverage(shares)
    places = np.flatnonzero(reach * problem.inside if reach[problem.inside].any() else reach)
    order = places[np.argsort(coverage[places], kind="stable")]
    lows, widths = coverage[order], (1 / reach[order]).cumsum()
    needs = np.append(0, (np.diff(lows) * widths[:-1]).cumsum())  # To raise all below to each.
    count = int(np.searchsorted(needs, 1))
    rises = lows[count - 1] - lows[:count] + (1 - needs[count - 1]) / widths[count - 1]
    shares[resource, order[:count]] = rises / reach[order[:count]]
    if before.any() and problem.worth(coverage + reach * shares[resource]) < value * (
        1 - _ROUNDING
    ):
        shares[resource] = before


def _unshare(problem: Problem, shares: Array) -> None:
    """Trade hours among the shared locations, a batch at a time, keeping their coverage.

    A vertex of a batch's program has at most one extra resource-location pair for each resource.
    """
    count = len(shares)
    while True:
        pairs = np.count_nonzero(shares)
        extras = (np.count_nonzero(shares, axis=0) - 1).clip(0)
        if extras.sum() <= count:
            return
        shared, size = np.flatnonzero(extras), max(_BATCH, 4 * count)
        for start in clock.watched(range(0, len(shared), size)):
            batch = shared[start : start + size]
            # Rates far apart can defeat HiGHS. The batch is then as good, only less tidy.
            with suppress(SolverError):
                shares[:, batch] = _vertex(problem.reach[:, batch], shares[:, batch])
        if np.count_nonzero(shares) > pairs - count:
            return


def _vertex(reach: Array, shares: Array) -> Array:
    """A column is the part of a location's coverage that one of its resources gives."""
    count, size = shares.shape
    resource, location = np.nonzero(shares)
    alone = (reach * shares).sum(axis=0)[location] / reach[resource, location]
    spent = alone / shares.sum(axis=1)[resource]
    # Each column is scaled so that its greater entry is 1.
    divisor = np.maximum(spent, 1)
    highs = program(np.append(np.full(count, -1 - _ROUNDING), np.ones(size)), _ROUNDING)
    rows = np.column_stack([resource, count + location]).ravel()
    entries = (np.column_stack([-spent, np.ones(len(spent))]) / divisor[:, None]).ravel()
    pairs, starts = len(spent), np.arange(0, len(rows), 2)
    bounds = np.zeros(pairs), np.full(pairs, np.inf)
    highs.addCols(pairs, -spent / divisor, *bounds, len(rows), starts, rows, entries)
    traded = np.zeros(shares.shape)
    traded[resource, location] = optimum(highs)[0] / divisor * alone
    return traded
