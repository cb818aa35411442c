"""Edges that may form cycles, as a poset of *blocks*: the locations that can reach each other."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from srgame import limits
from srgame._numeric.frozen import cached_property
from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array
from srgame.errors import TooLargeError
from srgame.model.structures.adjacency import group_by_tail, tails_of
from srgame.model.structures.poset import Poset


@dataclass(frozen=True, eq=False)
class Blocks:
    """Block b holds the locations `members[starts[b]:starts[b + 1]]`. Its rank in `poset` is b."""

    poset: Poset
    starts: Array
    members: Array
    of: Array
    """The block of each location."""

    @classmethod
    def from_edges(cls, size: int, edges: Array) -> Self:
        tails, heads = (np.ascontiguousarray(edges[:, end], np.int32) for end in (0, 1))
        of = _strong_components(*group_by_tail(size, tails, heads))
        count = int(of.max()) + 1
        tails, heads = of[tails], of[heads]
        across = tails != heads
        order = np.arange(count, dtype=np.int32)
        poset = Poset(order, *group_by_tail(count, tails[across], heads[across]))
        return cls(poset, *group_by_tail(count, of, np.arange(size, dtype=np.int32)), of)

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def looping(self) -> Array:
        """Which of `members` share their block with others."""
        return np.repeat(self.sizes > 1, self.sizes)

    def sums(self, numbers: Array) -> Array:
        """By block, the sum of a number for each of `members`."""
        return np.asarray(np.add.reduceat(numbers, self.starts[:-1]))

    def products(self, numbers: Array) -> Array:
        return np.asarray(np.multiply.reduceat(numbers, self.starts[:-1]))

    def in_line(self) -> Poset:
        """The order on locations in which each block is a chain, in the order of `members`."""
        degrees, lasts = np.ones(len(self.members), np.int32), self.starts[1:] - 1
        degrees[lasts] = np.diff(self.poset.offsets)
        offsets = np.append(0, np.cumsum(degrees)).astype(np.int32)
        inner = np.ones(len(degrees), bool)
        inner[lasts] = False
        successors = np.empty(offsets[-1], np.int32)
        is_inner = np.repeat(inner, degrees)
        successors[is_inner] = np.flatnonzero(inner) + 1
        successors[~is_inner] = self.starts[self.poset.successors]
        return Poset(self.members, offsets, successors)

    def side_by_side(self) -> Poset:
        """The order on locations in which each block is an antichain."""
        keys = tails_of(self.poset.offsets).astype(np.int64) * self.poset.size
        tails, heads = np.divmod(np.unique(keys + self.poset.successors), self.poset.size)
        widths = self.sizes[heads].astype(np.int64)
        counts = self.sizes[tails] * widths
        if counts.sum() > limits.EDGES:
            raise TooLargeError(
                f"in an ordered game these loops amount to more than {limits.EDGES:,} edges"
            )
        pair = np.repeat(np.arange(len(counts)), counts)
        low, high = np.divmod(np.arange(len(pair)) - (counts.cumsum() - counts)[pair], widths[pair])
        ends = (self.starts[tails[pair]] + low, self.starts[heads[pair]] + high)
        grouped = group_by_tail(len(self.members), *(end.astype(np.int32) for end in ends))
        return Poset(self.members, *grouped)


@kernel()
def _strong_components(offsets: Array, heads: Array) -> Array:
    """The block of each vertex, numbered so that edges point up.

    This is Tarjan's algorithm. SciPy has it too, but does not promise that numbering.

    1. Peel off the vertices that nothing is left to enter, each as a block (Kahn). That is the
       quicker pass, and takes all that lies before the first cycle.
    2. Go depth first through the rest. `low[v]` is the earliest visit, still open, that v is known
       to reach, and `cursor[v]` its next edge. `path` holds the descent, and `opened` the vertices
       that have no block yet.
    3. A vertex that reaches nothing earlier closes a block. Blocks close from the top down, so
       they are numbered downwards, and shifted at the end to follow those of step 1.
    """
    size = len(offsets) - 1
    block, low = np.full(size, -1, np.int32), np.zeros(size, np.int32)
    for head in heads:
        low[head] += 1
    path, peeled = np.empty(size, np.int32), 0
    for vertex in range(size):
        if low[vertex] == 0:
            path[peeled] = vertex
            peeled += 1
    done = 0
    while done < peeled:
        vertex = path[done]
        block[vertex] = done
        done += 1
        for head in heads[offsets[vertex] : offsets[vertex + 1]]:
            low[head] -= 1
            if low[head] == 0:
                path[peeled] = head
                peeled += 1

    closed = size + 1
    low[:] = np.where(block < 0, 0, closed)
    cursor, opened, visit = offsets[:-1].copy(), np.empty(size, np.int32), np.empty(size, np.int32)
    count, number = 0, size
    for root in range(size):
        depth = 0 if low[root] else 1
        path[0] = root
        while depth:
            vertex = path[depth - 1]
            if low[vertex] == 0:
                opened[count] = vertex
                count += 1
                low[vertex] = visit[depth - 1] = count
            edge, end, least = cursor[vertex], offsets[vertex + 1], low[vertex]
            while edge < end and low[heads[edge]]:
                least = min(least, low[heads[edge]])
                edge += 1
            cursor[vertex], low[vertex] = edge, least
            if edge < end:
                path[depth] = heads[edge]
                depth += 1
                continue
            depth -= 1
            if least == visit[depth]:
                number -= 1
                while count >= least:
                    count -= 1
                    block[opened[count]], low[opened[count]] = number, closed
    return np.where(block < peeled, block, block - (number - peeled)).astype(np.int32)
