"""Which way each piece of a network must run to reach an outlet."""

from heapq import heappop, heappush

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import spsolve

from srgame._numeric.numbers import Array
from srgame.errors import InputError, listing, quoted
from srgame.io.read.maps.network import Network
from srgame.io.read.text import warn
from srgame.model.names import Names

_DISTRUST = 0.25
"""If more of the pieces in braids are drawn against the current, the drawing says nothing."""


def turned_towards(network: Network, outlet: Array, names: Names) -> Array:
    """By piece: whether it was drawn against the way to the pieces `outlet`.

    Outside braids there is only one way. In braids the drawing is followed where it makes sense,
    and elsewhere a current that comes in at every loose end and leaves at the mouth.
    """
    ends, mouth = network.ends, _mouth(network, outlet, names)
    is_reached = network.part[ends[:, 0]] == network.part[mouth]
    if not is_reached.all():
        apart = listing(names.pick(np.flatnonzero(~is_reached)[:6]), 5)
        warn(f"lines with no way to the outlet run as they were drawn: {apart}")
    level = _levels(network, mouth)
    # Ties go by the junctions' numbers, so that the pieces can form no cycle.
    rank = np.argsort(np.argsort(level, kind="stable"))
    is_turned = (rank[ends[:, 0]] < rank[ends[:, 1]]) & is_reached
    has_braids = is_reached.sum() >= (network.part == network.part[mouth]).sum()
    if not (has_braids and is_turned.any()):
        return np.asarray(is_turned)
    is_braided = _in_braids(ends) & is_reached
    if is_turned[is_braided].sum() <= is_braided.sum() * _DISTRUST:
        flowing = _without_dead_ends(ends, is_turned & ~is_braided, is_turned)
        rank = _upstream_order(flowing, rank, mouth)
        is_turned = (rank[ends[:, 0]] < rank[ends[:, 1]]) & is_reached
    if len(guessed := np.flatnonzero(is_turned & is_braided)):
        warn(
            "in a braid, the outlet does not settle which way each line runs; check the "
            f"{len(guessed):,} turned there: {listing(names.pick(guessed[:6]), 5)}"
        )
    return np.asarray(is_turned)


def _mouth(network: Network, outlet: Array, names: Names) -> int:
    """The end of the outlet that meets no other line, or failing that its end as drawn."""
    ends = network.ends[outlet]
    tips = np.flatnonzero(np.bincount(ends.ravel()) == 1)
    free = tips[np.bincount(network.ends.ravel())[tips] == 1]
    if len(free) == 1:
        return int(free[0])
    drawn = np.intersect1d(free if len(free) else tips, ends[:, 1])
    if len(drawn) != 1:
        some = listing(names.pick(outlet[:13]))
        raise InputError(f"--outlet: no one end of {some} is the mouth; name the last line alone")
    last = names[outlet[ends[:, 1] == drawn[0]][0]]
    warn(f"either end of the outlet may be the mouth; it is taken to be where {quoted(last)} ends")
    return int(drawn[0])


def _levels(network: Network, mouth: int) -> Array:
    """By junction: its voltage, if pieces resist by their length and the mouth is earthed.

    A little current comes in everywhere, so each junction has a lower one beside it.
    """
    count, ends = network.junctions, network.ends
    is_measured = network.lines.ground.crs is not None
    lengths = network.lengths_km if is_measured else np.ones(len(ends))
    typical = np.median(lengths)
    conductance = typical / np.clip(lengths, typical / 100, typical * 100)
    links = coo_array((conductance, tuple(ends.T)), shape=(count, count))
    inner = np.flatnonzero((network.part == network.part[mouth]) & (np.arange(count) != mouth))
    current = np.where(np.bincount(ends.ravel())[inner] == 1, 1, 0.01)
    level = np.zeros(count)
    level[inner] = spsolve(laplacian(links + links.T).tocsr()[inner][:, inner].tocsc(), current)
    return level


def _in_braids(ends: Array) -> Array:
    """By piece: whether there is another way between its ends."""
    import networkx

    pairs = list(map(tuple, np.sort(ends, axis=1).tolist()))
    bridges = {tuple(sorted(pair)) for pair in networkx.bridges(networkx.MultiGraph(pairs))}
    return np.array([pair not in bridges for pair in pairs])


def _without_dead_ends(ends: Array, is_turned: Array, by_current: Array) -> Array:
    """The pieces' ends in order. Where all arrive or all leave, they turn `by_current`."""
    degree = np.bincount(ends.ravel())
    while True:
        flowing = np.where(is_turned[:, None], ends[:, ::-1], ends)
        leaving = np.bincount(flowing[:, 0], minlength=len(degree))
        is_odd = (degree > 1) & ((leaving == 0) | (leaving == degree))
        if not (is_due := is_odd[ends].any(axis=1) & by_current & ~is_turned).any():
            return flowing
        is_turned = is_turned | is_due


def _upstream_order(ends: Array, level: Array, mouth: int) -> Array:
    """By junction: its rank, from the mouth up. Each ranks above one of its neighbours.

    A junction waits for all that it flows to, so `ends` that are sound stay as they are. When all
    are waiting, as below a cycle, the one at the lowest `level` goes first.
    """
    beside: list[list[tuple[int, bool]]] = [[] for _ in level]
    waiting = [0] * len(level)
    for tail, head in ends[ends[:, 0] != ends[:, 1]].tolist():
        beside[tail].append((head, False))
        beside[head].append((tail, True))
        waiting[tail] += 1
    rank, queue, count = np.full(len(level), -1), [(False, 0, mouth)], 0
    while queue:
        *_, junction = heappop(queue)
        if rank[junction] < 0:
            rank[junction], count = count, count + 1
            for other, flows_here in beside[junction]:
                waiting[other] -= flows_here
                heappush(queue, (waiting[other] > 0, level[other], other))
    return rank
