"""A partial order, held as the edges that generate it and never as their transitive closure."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from srgame._numeric.frozen import cached_property
from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array, filled, is_exact
from srgame.errors import InputError, listing
from srgame.model.names import Names
from srgame.model.structures.adjacency import Sweep, group_by_tail, inverse, tails_of


@dataclass(frozen=True, eq=False)
class Poset:
    """Locations are numbered by *rank*, their place in a linear extension, so edges point up.

    The ranks that follow rank r are `successors[offsets[r]:offsets[r + 1]]`. Edges may be
    repeated or implied by others.
    """

    order: Array
    """The location at each rank."""
    offsets: Array
    successors: Array

    @classmethod
    def from_edges(cls, names: Names, edges: Array) -> Self:
        """The order in which each row `(x, y)` of positions has x before y."""
        order, offsets, successors, acyclic = Sweep.of(len(names), edges)
        if acyclic < len(names):
            tails, heads = edges.T.astype(np.int32)
            cycle = listing(
                names.pick(_cycle(order[:acyclic], tails, heads, len(names))), 20, " -> "
            )
            raise InputError(
                f"the order has a cycle: {cycle}; if locations on a cycle may be searched in any "
                "order, add --loops (loops: true)"
            )
        return cls(order, offsets, successors)

    def ranked(self, order: Array) -> Self:
        """The same order, numbered by another linear extension."""
        order = order.astype(np.int32)
        tails, heads = inverse(order)[self.edges.T]
        return type(self)(order, *group_by_tail(self.size, tails.copy(), heads.copy()))

    @property
    def size(self) -> int:
        return len(self.order)

    @cached_property
    def rank(self) -> Array:
        """The rank of each location."""
        return inverse(self.order)

    @cached_property
    def tails(self) -> Array:
        """The rank from which each edge leads."""
        return tails_of(self.offsets)

    @cached_property
    def in_degrees(self) -> Array:
        """The number of edges that lead to each rank."""
        return np.bincount(self.successors, minlength=self.size).astype(np.int32)

    def entering(self, amounts: Array) -> Array:
        """By rank, the total of an amount on each edge that leads there."""
        return self._totals(self.successors, amounts)

    def leaving(self, amounts: Array) -> Array:
        """By rank, the total of an amount on each edge that leads from there."""
        return self._totals(self.tails, amounts)

    def _totals(self, ranks: Array, amounts: Array) -> Array:
        totals = (
            filled(self.size, 0, True) if is_exact(amounts) else np.zeros(self.size, amounts.dtype)
        )
        np.add.at(totals, ranks, amounts)
        return totals

    @property
    def edges(self) -> Array:
        """The edges as rows of two locations, in the order of `successors`."""
        return np.column_stack([self.order[self.tails], self.order[self.successors]])

    @property
    def is_antichain(self) -> bool:
        return len(self.successors) == 0

    @cached_property
    def is_total(self) -> bool:
        """Whether an edge joins each rank to the next."""
        if not np.diff(self.offsets[:-1]).all():
            return False
        joined = self.tails[self.successors == self.tails + 1]
        return bool(np.bincount(joined, minlength=self.size)[:-1].all())

    @cached_property
    def height(self) -> int:
        """The length of the longest chain."""
        return int(_chain_lengths(self.offsets, self.successors).max())

    @property
    def maxima(self) -> Array:
        return np.flatnonzero(np.diff(self.offsets)[self.rank] == 0)

    @property
    def minima(self) -> Array:
        return np.flatnonzero(self.in_degrees[self.rank] == 0)

    def onward(self, location: int) -> list[int]:
        """The locations to which an edge leads from this one."""
        rank = self.rank[location]
        return list(
            self.order[self.successors[self.offsets[rank] : self.offsets[rank + 1]]].tolist()
        )

    def top_of(self, among: Array) -> Array:
        """Which ranks of a down-set have nothing above them in it. Both are masks by rank."""
        top = among.copy()
        top[self.tails.compress(among.take(self.successors))] = False
        return top

    @cached_property
    def above(self) -> list[int]:
        """For each location, the bit set of the locations strictly above it. Small posets only."""
        return self._closure(self.edges[::-1])

    @cached_property
    def below(self) -> list[int]:
        """For each location, the bit set of the locations strictly below it. Small posets only."""
        return self._closure(self.edges[:, ::-1])

    def _closure(self, edges: Array) -> list[int]:
        reached = [0] * self.size
        for tail, head in edges.tolist():
            reached[tail] |= reached[head] | 1 << head
        return reached

    def spread(self, location: int, reached: Array, *, up: bool, until: int | None = None) -> None:
        """Mark in `reached`, by rank, all that is at or above (or below) `location`.

        Ranks that are marked already, or are higher than `until`, are not passed through.
        """
        offsets, neighbours = (self.offsets, self.successors) if up else self._predecessors
        pending = [self.rank[location]]
        while pending:
            rank = pending.pop()
            if not reached[rank] and (until is None or rank <= until):
                reached[rank] = True
                pending.extend(neighbours[offsets[rank] : offsets[rank + 1]].tolist())

    @cached_property
    def _predecessors(self) -> tuple[Array, Array]:
        return group_by_tail(self.size, self.successors, self.tails)


@kernel()
def _chain_lengths(offsets: Array, successors: Array) -> Array:
    """The length of the longest chain that starts at each rank."""
    lengths = np.ones(len(offsets) - 1, np.int32)
    for rank in range(len(lengths) - 1, -1, -1):
        for edge in range(offsets[rank], offsets[rank + 1]):
            lengths[rank] = max(lengths[rank], lengths[successors[edge]] + 1)
    return lengths


def _cycle(placed: Array, tails: Array, heads: Array, size: int) -> list[int]:
    """A closed walk among the unplaced locations, each of which has an unplaced predecessor."""
    stuck = np.ones(size, bool)
    stuck[placed] = False
    predecessor = np.zeros(size, int)
    predecessor[heads[stuck[tails]]] = tails[stuck[tails]]
    walk: dict[int, int] = {}
    vertex = int(stuck.argmax())
    while vertex not in walk:
        walk[vertex] = len(walk)
        vertex = int(predecessor[vertex])
    return [vertex, *reversed(list(walk)[walk[vertex] :])]
