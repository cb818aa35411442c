"""Edges grouped by their tail, in compressed sparse rows."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from typing import NamedTuple, Self

import numpy as np

from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array
from srgame._numeric.prefetch import prefetch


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


class Sweep(NamedTuple):
    """A graph renumbered from the bottom up, which also puts neighbours close in memory."""

    order: Array
    """The vertex at each place."""
    offsets: Array
    heads: Array
    """The edges from place to place, grouped by tail."""
    acyclic: int
    """So many places come first that no cycle leads to. All their edges point up."""

    @classmethod
    def of(cls, size: int, edges: Array) -> Self:
        tails, heads = (np.ascontiguousarray(edges[:, end], np.int32) for end in (0, 1))
        order, offsets, heads, acyclic = _sweep(*group_by_tail(size, tails, heads))
        return cls(order, offsets, inverse(order).take(heads), acyclic)


def inverse(order: Array) -> Array:
    """The place of each vertex."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order), dtype=order.dtype)
    return places


@kernel()
def _sweep(offsets: Array, heads: Array) -> tuple[Array, Array, Array, int]:
    """The parts of a `Sweep`, with its heads still as vertices.

    1. A vertex joins `order` once it is `waiting` for no more edges (Kahn's algorithm).
    2. If that leaves some out, there is a cycle. From then on one edge is enough, and any vertex
       will do to start again from.

    A vertex is written to `order` whether or not it joins, which saves a branch that would often be
    mispredicted. The calls of `prefetch` only save time.
    """
    size, last = len(offsets) - 1, len(heads) - 1
    waiting, order = np.zeros(size, np.int32), np.empty(size + 1, np.int32)
    for head in heads:
        waiting[head] += 1
    placed = 0
    for vertex in range(size):
        order[placed] = vertex
        placed += waiting[vertex] == 0
    new_offsets, new_heads = np.zeros(size + 1, np.int32), np.empty_like(heads)
    acyclic, restart, copied = size, 0, 0
    for done in range(size):
        if done == placed:
            for vertex in range(size if acyclic == size else 0):
                waiting[vertex] = min(waiting[vertex], 1)
            while waiting[restart] <= 0:
                restart += 1
            acyclic, order[placed], waiting[restart] = min(acyclic, done), restart, 0
            placed += 1
        if done + 16 < placed:
            prefetch(heads, offsets[order[done + 16]])
            soon = offsets[order[done + 8]]
            for edge in range(soon, min(soon + 3, last)):
                prefetch(waiting, heads[edge])
                prefetch(offsets, heads[edge])
        for edge in range(offsets[order[done]], offsets[order[done] + 1]):
            head = order[placed] = new_heads[copied] = heads[edge]
            prefetch(heads, offsets[head])
            waiting[head] -= 1
            placed += waiting[head] == 0
            copied += 1
        new_offsets[done + 1] = copied
    return order[:size], new_offsets, new_heads, acyclic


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
