"""Edges that may form cycles, as a poset of *blocks*: the locations that can reach each other."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from srgame import limits
from srgame._numeric.frozen import cached_property
from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array
from srgame._numeric.prefetch import prefetch
from srgame.errors import TooLargeError
from srgame.model.structures.adjacency import Sweep, group_by_tail, tails_of
from srgame.model.structures.poset import Poset


@dataclass(frozen=True, eq=False)
class Blocks:
    """Block b holds the locations `members[starts[b]:starts[b + 1]]`. Its rank in `poset` is b."""

    poset: Poset
    starts: Array
    members: Array
    """Within a block they start in the order of the model, which a saved walk relies on."""
    of: Array
    """The block of each location."""

    @classmethod
    def from_edges(cls, size: int, edges: Array) -> Self:
        sweep = Sweep.of(size, edges)
        block = _strong_components(sweep.offsets, sweep.heads, sweep.acyclic)
        count = int(block.max()) + 1
        tails, heads = block.take(tails_of(sweep.offsets)), block.take(sweep.heads)
        across = tails != heads
        order = np.arange(count, dtype=np.int32)
        poset = Poset(order, *group_by_tail(count, tails[across], heads[across]))
        of = np.empty_like(block)
        of[sweep.order] = block
        return cls(poset, *group_by_tail(count, of, np.arange(size, dtype=np.int32)), of)

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def of_members(self) -> Array:
        """The block of each of `members`."""
        return tails_of(self.starts)

    @cached_property
    def looping(self) -> Array:
        """Which of `members` share their block with others."""
        return (self.sizes > 1).take(self.of_members)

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
def _strong_components(offsets: Array, heads: Array, acyclic: int) -> Array:
    """The block of each place of a `Sweep`, numbered so that edges point up.

    This is Tarjan's algorithm. SciPy has it too, but does not promise that numbering. The first
    `acyclic` places are each a block already.

    1. Go depth first through the rest. By depth, `path` has the vertex, `visit` its number and
       `cursor` its next edge. `opened` lists the visited vertices that have no block yet, and
       `low[v]` is the earliest of their numbers that v is known to reach, or 0 before its visit.
    2. A vertex that reaches nothing earlier closes a block. Blocks close from the top down, so they
       count down from twice the size. That is kept in `low`, where it is later than any visit.
    3. Shift those numbers to follow the first `acyclic`.
    """
    size = len(offsets) - 1
    low, opened = np.zeros(size, np.int32), np.empty(size, np.int32)
    path, visit, cursor = np.empty_like(low), np.empty_like(low), np.empty_like(low)
    count, number = 0, 2 * size + 1
    for root in range(acyclic, size):
        depth = 0 if low[root] else 1
        path[0] = root
        while depth:
            vertex = path[depth - 1]
            end = offsets[vertex + 1]
            if low[vertex] == 0:
                opened[count], cursor[depth - 1] = vertex, offsets[vertex]
                count += 1
                low[vertex] = visit[depth - 1] = count
                for edge in range(offsets[vertex], end):
                    prefetch(low, heads[edge])
                    prefetch(heads, offsets[heads[edge]])
            edge, least = cursor[depth - 1], low[vertex]
            while edge < end and low[heads[edge]]:
                least = min(least, low[heads[edge]])
                edge += 1
            cursor[depth - 1], low[vertex] = edge, least
            if edge < end:
                path[depth] = heads[edge]
                depth += 1
                continue
            depth -= 1
            if least == visit[depth]:
                number -= 1
                while count >= least:
                    count -= 1
                    low[opened[count]] = number
    for vertex in range(size):
        low[vertex] = vertex if vertex < acyclic else low[vertex] - number + acyclic
    return low
