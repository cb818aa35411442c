"""A network whose arcs have no capacity, with a surplus or a deficit at each node."""

from typing import NamedTuple, Self

import numpy as np

from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array, Number
from srgame._numeric.prefetch import prefetch


class Network(NamedTuple):
    """Node v has the arcs `arcs[offsets[v]:offsets[v + 1]]`."""

    offsets: Array
    arcs: Array
    """Records, so that one fetch from memory brings all of an arc: its "head", its "twin" that runs
    the other way, and its "room". Pushing along an arc moves room from it to its twin, so the two
    always add up to `unbounded`."""
    balance: Array
    """By node: the surplus, or the deficit if negative."""
    unbounded: Number
    """More than any arc can come to carry."""

    @classmethod
    def linked(
        cls, degrees: Array, balance: Array, unbounded: Number, *links: tuple[Array, Array, Array]
    ) -> tuple[Self, list[Array]]:
        """Each of `links` is (lows, highs, masses), and `degrees` counts them at each node.

        An unbounded arc runs from each high node to its low one, with a twin whose room is that
        mass. Also returns those twins, for each of `links`.
        """
        offsets = np.zeros(len(degrees) + 1, np.int32)
        np.cumsum(degrees, out=offsets[1:])
        record = [("head", np.int32), ("twin", np.int32), ("room", balance.dtype)]
        arcs, free = np.empty(offsets[-1], record), offsets[:-1].copy()
        twins = [_link(*each, free, arcs, unbounded) for each in links]
        return cls(offsets, arcs, balance, unbounded), twins

    def turn(self) -> None:
        """Reverse every arc, and swap surplus with deficit."""
        np.subtract(self.unbounded, self.arcs["room"], out=self.arcs["room"])
        np.negative(self.balance, out=self.balance)


@kernel()
def _link(
    lows: Array, highs: Array, masses: Array, free: Array, arcs: Array, unbounded: Number
) -> Array:
    """Lay each pair of arcs, and return those that go up. `free` is each node's next empty arc.

    `lows`, `highs` and `masses` are by pair: its two nodes, and the room on its upward arc.
    """
    heads, twins, room = arcs["head"], arcs["twin"], arcs["room"]
    laid = np.empty_like(lows)
    for pair in range(len(lows)):
        if pair + 32 < len(lows):
            prefetch(free, highs[pair + 32])
            prefetch(arcs, free[highs[pair + 16]])
        low, high = lows[pair], highs[pair]
        up, down = free[low], free[high]
        free[low], free[high], laid[pair] = up + 1, down + 1, up
        heads[up], twins[up], room[up] = high, down, masses[pair]
        heads[down], twins[down], room[down] = low, up, unbounded - masses[pair]
    return laid
