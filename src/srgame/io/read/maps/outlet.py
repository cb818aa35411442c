"""Which way each piece of a network must run to reach an outlet."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import spsolve

from srgame._numeric.numbers import Array
from srgame.errors import InputError, listing, quoted
from srgame.io.read.maps.network import Network, components
from srgame.io.read.text import warn
from srgame.model.names import Names


def turned_towards(network: Network, outlet: Array, names: Names) -> Array:
    """By piece: whether it was drawn against the way to the pieces `outlet`.

    Outside braids there is only one way. A braid that is sound as drawn is left so, and any other
    runs as a current would that comes in at every loose end and leaves at the mouth.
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
    if is_turned.any() and is_reached.sum() >= (network.part == network.part[mouth]).sum():
        is_braided = _in_braids(ends)
        is_turned &= ~(is_braided & _is_sound(ends, is_braided, is_turned, mouth)[ends[:, 0]])
        if len(guessed := np.flatnonzero(is_turned & is_braided)):
            warn(
                "in a braid, the outlet does not settle which way each line runs; check those "
                f"that were turned: {listing(names.pick(guessed[:6]), 5)}"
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


def _is_sound(ends: Array, is_braided: Array, is_turned: Array, mouth: int) -> Array:
    """By junction: whether its braid, as drawn, has no cycle, dead end or spring."""
    count, own = ends.max() + 1, ends[is_braided]
    flowing = np.where((is_turned & ~is_braided)[:, None], ends[:, ::-1], ends)
    leaving, arriving = (np.bincount(x, minlength=count) for x in flowing.T)
    is_faulty = (leaving == 0) | (arriving == 0)
    is_faulty[mouth] = leaving[mouth] > 0
    links = coo_array((np.ones(len(own), bool), tuple(own.T)), shape=(count, count))
    cycle = connected_components(links, connection="strong")[1]
    is_faulty |= np.bincount(cycle)[cycle] > 1
    braid = components(count, own)
    return np.asarray(np.bincount(braid, is_faulty)[braid] == 0)
