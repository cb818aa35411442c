"""The least mass of searches that meets a demand at every location of a poset.

Mass moves up the edges. At each location `demand` of it must search, of which `supply`, which is
no more, comes out again; the rest skips the location. What the edges do not bring has to start
there. Split each location into an entrance with its demand and an exit with its supply, and the
least total start is the demand that a maximum flow leaves unmet (Theorem 6).

Arrays are by rank, or by edge in the order of `Poset.successors`. They hold integers or fractions,
because a cut that is read from rounded residuals can be the wrong one.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from srgame._numeric import clock
from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array, Number
from srgame._numeric.prefetch import prefetch
from srgame.model.structures.poset import Poset
from srgame.solvers.flow.push_relabel import Network, settle


@dataclass(frozen=True, eq=False)
class Flow:
    """Any non-negative masses on the edges are feasible, since `start` makes up what they lack."""

    poset: Poset
    demand: Array
    supply: Array
    carried: Array
    """The mass on each edge."""

    @classmethod
    def greedy(cls, poset: Poset, demand: Array, supply: Array) -> Self:
        """A flow in which nothing skips."""
        carried = np.zeros(len(poset.successors), demand.dtype)
        _serve(poset.offsets, poset.successors, demand.copy(), supply, carried)
        return cls(poset, demand, supply, carried)

    @cached_property
    def entering(self) -> Array:
        entering = self.demand * 0
        np.add.at(entering, self.poset.successors, self.carried)
        return entering

    @cached_property
    def leaving(self) -> Array:
        leaving = self.demand * 0
        tails = np.flatnonzero(np.diff(self.poset.offsets))
        leaving[tails] = np.add.reduceat(self.carried, self.poset.offsets[tails])
        return leaving

    @cached_property
    def skipping(self) -> Array:
        """The least mass that must skip each location."""
        return np.asarray(np.maximum(self.leaving - self.supply, 0))

    @cached_property
    def start(self) -> Array:
        return np.asarray(np.maximum(self.demand + self.skipping - self.entering, 0))

    def minimised(self) -> tuple["Flow", Array]:
        """The flow with the least start, and a down-set whose needs prove that it is the least.

        If time runs out, both are as good as they have got.
        """
        network, edge_arcs = self._network()
        starved = settle(network)
        carried = network.unbounded - network.room[edge_arcs]
        return Flow(self.poset, self.demand, self.supply, carried), starved[::2]

    def _network(self) -> tuple[Network, Array]:
        """Rank r has entrance 2r and exit 2r + 1. Also returns the arc of each edge."""
        poset, kind = self.poset, self.demand.dtype
        balance = np.empty(2 * poset.size, kind)
        balance[::2] = self.entering - self.demand - self.skipping
        balance[1::2] = self.supply + self.skipping - self.leaving
        degrees = np.zeros(2 * poset.size + 1, np.int32)
        degrees[1::2] = np.bincount(poset.successors, minlength=poset.size) + 1
        degrees[2::2] = np.diff(poset.offsets) + 1
        offsets = np.cumsum(degrees, dtype=np.int32)
        heads, twins, room = (np.empty(offsets[-1], each) for each in (np.int32, np.int32, kind))
        # No location adds mass, so no arc can carry more than all that starts.
        unbounded = int(self.start.sum()) + 1
        flows = poset.offsets, poset.successors, self.carried, self.skipping
        edge_arcs = _link(*flows, offsets[:-1].copy(), heads, twins, room, unbounded)
        return Network(offsets, heads, twins, room, balance, unbounded), edge_arcs


@kernel()
def _serve(offsets: Array, successors: Array, unmet: Array, supply: Array, carried: Array) -> None:
    """Hand each supply to the successors, first to those that have nobody else to wait for."""
    servers = np.zeros(len(supply), np.int32)
    for head in successors:
        servers[head] += 1
    for tail in range(len(supply)):
        clock.checkpoint()
        left = supply[tail]
        for urgent in (True, False):
            for edge in range(offsets[tail], offsets[tail + 1]):
                head = successors[edge]
                if urgent:
                    servers[head] -= 1
                    if edge + 32 < len(successors):
                        prefetch(servers, successors[edge + 32])
                        prefetch(unmet, successors[edge + 32])
                amount = 0 if urgent and servers[head] else min(left, unmet[head])
                carried[edge] += amount
                unmet[head] -= amount
                left -= amount


@kernel()
def _link(
    offsets: Array,
    successors: Array,
    carried: Array,
    skipping: Array,
    free: Array,
    heads: Array,
    twins: Array,
    room: Array,
    unbounded: Number,
) -> Array:
    """Lay an arc and its twin along each edge and across each location, in the `free` places."""
    edge_arcs = np.empty_like(successors)
    for rank in range(len(skipping)):
        last = offsets[rank + 1]
        for edge in range(offsets[rank], last + 1):
            if edge + 32 < len(successors):
                prefetch(free, 2 * successors[edge + 32])
                soon = free[2 * successors[edge + 16]]
                prefetch(heads, soon)
                prefetch(twins, soon)
                prefetch(room, soon)
            if edge < last:
                tail, head, flow = 2 * rank + 1, 2 * successors[edge], carried[edge]
                edge_arcs[edge] = free[tail]
            else:
                tail, head, flow = 2 * rank, 2 * rank + 1, skipping[rank]
            arc, twin = free[tail], free[head]
            free[tail], free[head] = arc + 1, twin + 1
            heads[arc], twins[arc], room[arc] = head, twin, unbounded - flow
            heads[twin], twins[twin], room[twin] = tail, arc, flow
    return edge_arcs
