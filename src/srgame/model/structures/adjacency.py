"""Edges grouped by their tail, in compressed sparse rows."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush

import numpy as np

from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array


@kernel()
def group_by_tail(size: int, tails: Array, heads: Array) -> tuple[Array, Array]:
    """`(offsets, grouped)`, where `grouped[offsets[v]:offsets[v + 1]]` are the heads of v."""
    offsets = np.zeros(size + 2, np.int32)
    for tail in tails:
        offsets[tail + 2] += 1
    for vertex in range(size):
        offsets[vertex + 2] += offsets[vertex + 1]
    grouped = np.empty(len(heads), np.int32)
    for edge in range(len(heads)):
        slot = tails[edge] + 1
        grouped[offsets[slot]] = heads[edge]
        offsets[slot] += 1
    return offsets[:-1], grouped


def tails_of(offsets: Array) -> Array:
    """The tail of each grouped edge."""
    passed = np.bincount(offsets[1:], minlength=1)[:-1]  # The tails that end before each edge.
    return np.cumsum(passed, dtype=np.int32)


def release_greedily(
    waiting: Array, onward: Callable[[int], list[int]], preference: Array, most: int
) -> tuple[int, ...]:
    """Take up to `most` vertices, each the one of least `preference` that waits for nothing.

    Taking a vertex counts down `waiting`, in place, for each that is `onward` from it.
    """
    key = preference.tolist()
    options = [(key[x], x) for x in np.flatnonzero(waiting == 0).tolist()]
    heapify(options)
    taken: list[int] = []
    while options and len(taken) < most:
        taken.append(heappop(options)[1])
        for vertex in onward(taken[-1]):
            waiting[vertex] -= 1
            if not waiting[vertex]:
                heappush(options, (key[vertex], vertex))
    return tuple(taken)
