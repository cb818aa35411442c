"""Maximum flow from surpluses to deficits, through arcs that have no capacity.

This is push-relabel in rounds. Each round measures every node's distance to a deficit, and sets
aside for good the nodes that reach none. Most of the method's time goes into surplus that has
nowhere to go, so when surplus outweighs deficit the network is turned round and the deficits move.
"""

import itertools
from typing import NamedTuple

import numpy as np

from srgame._numeric import clock
from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array, Number
from srgame._numeric.prefetch import prefetch

_REVISITS = 0.4
"""The length of a round: how many further visits it may pay, for each node that it starts with."""

_RISE = 8
"""How far a label may pass the greatest true distance before its node waits for the next round."""


class Network(NamedTuple):
    """Arcs grouped by tail. Each has a twin that runs the other way, and undoes its flow."""

    offsets: Array
    heads: Array
    twins: Array
    room: Array
    """`unbounded` less the flow on an arc, and the flow itself on its twin."""
    balance: Array
    """Each node's surplus, or its deficit if negative."""
    unbounded: Number
    """More than any arc can come to carry."""


def settle(network: Network) -> Array:
    """Cancel all the deficit that can be, in place, and mark the deficit side of a minimum cut.

    No arc enters that side. That holds too if time runs out first, as does a valid flow.
    """
    offsets, heads, twins, room, balance, unbounded = network
    size = len(balance)
    undecided, starved = np.ones(size, bool), np.ones(size, bool)
    labels, queue = np.empty(size, np.int32), np.empty(2 * size + 100, np.int32)
    turned = False
    for rounds in itertools.count():
        stranded = undecided.copy()
        count, surplus, deficit = _measure(
            offsets, heads, room, balance, unbounded, stranded, labels, queue
        )
        undecided ^= stranded
        if not turned:
            starved ^= stranded
        if surplus == 0 or clock.expired():
            break
        # The first count of deficit includes what no surplus can reach, so look from both sides.
        if surplus > deficit or rounds == 0:
            turned = not turned
            _turn(network)
        else:
            # With the farthest nodes first, surplus gathers as it goes, and one pass moves it all.
            queue[:count] = queue[:count][::-1]
            visits = queue[: count + int(_REVISITS * count) + 100]
            _push(offsets, heads, twins, room, balance, unbounded, labels, visits, count)
    if turned:
        _turn(network)
    return starved ^ undecided if turned and surplus == 0 else starved


def _turn(network: Network) -> None:
    """Reverse every arc, and swap surplus with deficit."""
    np.subtract(network.unbounded, network.room, out=network.room)
    np.negative(network.balance, out=network.balance)


@kernel(compile_after=60_000)
def _measure(
    offsets: Array,
    heads: Array,
    room: Array,
    balance: Array,
    unbounded: Number,
    unseen: Array,
    labels: Array,
    queue: Array,
) -> tuple[int, Number, Number]:
    """Search back from the deficits through `unseen` nodes, and label them with their distances.

    Returns how many it put in the queue, and their total surplus and deficit. A node is written
    to the queue whether or not it counts, as a branch there would be mispredicted half the time.
    """
    size, count = len(labels), 0
    for node in range(size):
        labels[node], queue[count] = size, node
        found = unseen[node] & (balance[node] < 0)
        unseen[node] ^= found
        count += found
    done, distance, level_end = 0, 0, count
    while done < count:
        if done == level_end:
            distance, level_end = distance + 1, count
        if done + 16 < count:
            prefetch(offsets, queue[done + 16])
            soon = offsets[queue[done + 8]]
            prefetch(heads, soon)
            prefetch(room, soon)
            prefetch(room, soon + 3)
        node = queue[done]
        labels[node] = distance
        done += 1
        for arc in range(offsets[node], offsets[node + 1]):
            head = queue[count] = heads[arc]
            found = unseen[head] & (room[arc] < unbounded)
            unseen[head] ^= found
            count += found
    surplus = deficit = unbounded * 0
    for node in range(size):
        clock.checkpoint()
        live = balance[node] if labels[node] < size else 0
        surplus, deficit = surplus + max(live, 0), deficit - min(live, 0)
    return count, surplus, deficit


@kernel(compile_after=60_000)
def _push(
    offsets: Array,
    heads: Array,
    twins: Array,
    room: Array,
    balance: Array,
    unbounded: Number,
    labels: Array,
    queue: Array,
    count: int,
) -> None:
    """Move the surplus of each node in the queue downhill. Its takers join while there is space."""
    size = len(labels)
    ceiling = min(labels[queue[0]] + _RISE, size)
    next_arc, waiting = offsets.copy(), labels < size
    done = 0
    while done < count:
        if done + 48 < count:
            prefetch(balance, queue[done + 48])
            far, near, nearest = queue[done + 24], queue[done + 12], queue[done + 6]
            if balance[far] > 0:
                prefetch(offsets, far)
                prefetch(next_arc, far)
                prefetch(labels, far)
            if balance[near] > 0:
                prefetch(heads, offsets[near])
                prefetch(twins, offsets[near])
                prefetch(room, offsets[near])
                prefetch(room, offsets[near] + 3)
            if balance[nearest] > 0:
                for arc in range(offsets[nearest], min(offsets[nearest + 1], offsets[nearest] + 8)):
                    prefetch(labels, heads[arc])
                    prefetch(balance, heads[arc])
        node = queue[done]
        waiting[node] = False
        done += 1
        while balance[node] > 0 and labels[node] < ceiling:
            arc = next_arc[node]
            if arc == offsets[node + 1]:
                lowest = size
                for arc in range(offsets[node], offsets[node + 1]):
                    lowest = min(lowest, labels[heads[arc]] if room[arc] > 0 else size)
                labels[node], next_arc[node] = lowest + 1, offsets[node]
                continue
            head = heads[arc]
            if room[arc] == 0 or labels[head] >= labels[node]:
                next_arc[node] += 1
                continue
            clock.checkpoint()
            amount = min(balance[node], room[arc])
            if balance[head] < 0:
                if amount >= -balance[head]:
                    amount, labels[head] = -balance[head], 1
            elif not waiting[head] and count < len(queue):
                queue[count], waiting[head] = head, True
                count += 1
            balance[node] -= amount
            balance[head] += amount
            room[arc] -= amount
            room[twins[arc]] = unbounded - room[arc]
