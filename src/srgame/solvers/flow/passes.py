"""The passes over a `Network` that make up a round of push-relabel.

`offsets`, `arcs`, `balance` and `unbounded` are the network's. `labels` and the masks are by node,
and a `queue` is scratch space for a list of nodes. The calls of `prefetch` only save time.
"""

from srgame._numeric import clock
from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array, Number
from srgame._numeric.prefetch import prefetch

_RISE = 8
"""How far a label may pass the greatest true distance before its node waits for the next round."""


@kernel(compile_after=60_000)
def tally(balance: Array, among: Array) -> tuple[Number, int, Number, int]:
    """The surplus `among` some nodes and how many of them hold it, then the same for deficit."""
    surplus = deficit = zero = balance[0] * 0
    senders = takers = 0
    for node in range(len(balance)):
        amount = balance[node] * among[node]
        surplus, senders = surplus + max(amount, zero), senders + (amount > 0)
        deficit, takers = deficit - min(amount, zero), takers + (amount < 0)
    return surplus, senders, deficit, takers


@kernel(compile_after=60_000)
def surround(offsets: Array, arcs: Array, balance: Array, among: Array, queue: Array) -> None:
    """Narrow `among` to the nodes that surplus reaches without passing a deficit.

    If they are too many for `queue`, leave it as it is. The surplus itself must fit.
    """
    heads, room = arcs["head"], arcs["room"]
    unseen, count, done = among.copy(), 0, 0
    for node in range(len(balance)):
        if unseen[node] & (balance[node] > 0):
            queue[count], unseen[node] = node, False
            count += 1
    while done < count:
        node = queue[done]
        done += 1
        for arc in range(offsets[node], offsets[node + 1] if balance[node] >= 0 else 0):
            if room[arc] > 0 and unseen[heads[arc]]:
                if count == len(queue):
                    return
                queue[count], unseen[heads[arc]] = heads[arc], False
                count += 1
    for node in range(len(balance)):
        among[node] ^= unseen[node]


@kernel(compile_after=60_000)
def measure(
    offsets: Array,
    arcs: Array,
    balance: Array,
    unbounded: Number,
    unseen: Array,
    labels: Array,
    queue: Array,
) -> int:
    """Search breadth first from the deficits, backwards, through the nodes that are `unseen`.

    Each node that is found leaves `unseen`, gets its distance in `labels` and joins `queue`, whose
    length is returned. The others get the number of nodes as their label. A node is written to the
    queue whether or not it counts, as a branch there would be mispredicted half the time.
    """
    heads, room = arcs["head"], arcs["room"]
    size, count = len(labels), 0
    for node in range(size):
        labels[node], queue[count] = size, node
        found = unseen[node] & (balance[node] < 0)
        unseen[node] ^= found
        count += found
    done, distance, level_end = 0, 0, count
    while done < count:
        clock.checkpoint()
        if done == level_end:
            distance, level_end = distance + 1, count
        if done + 32 < count:
            prefetch(offsets, queue[done + 32])
            prefetch(labels, queue[done + 32])
            soon = queue[done + 16]
            prefetch(arcs, offsets[soon])
            prefetch(arcs, offsets[soon + 1] - 1)
        node = queue[done]
        labels[node] = distance
        done += 1
        for arc in range(offsets[node], offsets[node + 1]):
            head = queue[count] = heads[arc]
            found = unseen[head] & (room[arc] < unbounded)  # The twin has room to come here.
            unseen[head] ^= found
            count += found
    return count


@kernel(compile_after=60_000)
def push(
    offsets: Array,
    arcs: Array,
    balance: Array,
    unbounded: Number,
    labels: Array,
    queue: Array,
    count: int,
) -> None:
    """Visit the first `count` nodes in `queue`, and those that join it while there is space.

    A visit goes on until the node has no surplus, or its label reaches the ceiling:

    1. Try its arcs in turn, from `next_arc[node]`, for one with room and a lower label at its head.
    2. Push along that arc. A deficit takes only what it needs, and then stops being a goal. Any
       other node joins the queue, unless it is `waiting` there.
    3. With no arc left, raise the label to 1 more than the lowest that it can push to.
    """
    heads, twins, room = arcs["head"], arcs["twin"], arcs["room"]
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
                prefetch(arcs, offsets[near])
                prefetch(arcs, offsets[near + 1] - 1)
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
