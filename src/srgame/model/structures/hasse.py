"""The Hasse diagram of a poset: its edges, less those that the others imply."""

import numpy as np

from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array
from srgame.model.structures.adjacency import tails_of
from srgame.model.structures.poset import Poset

_BLOCK = 63
"""How many locations share one machine word of a bit set."""


def covers(poset: Poset) -> Array:
    """Rows of two locations x < y with nothing between them, each once."""
    tails, heads = tails_of(poset.offsets), poset.successors
    # An edge can be implied only if there is another way into its head.
    joining = np.bincount(heads, minlength=poset.size)[heads] > 1
    lowest = np.full(poset.size // _BLOCK + 1, poset.size)
    np.minimum.at(lowest, heads[joining] // _BLOCK, tails[joining])
    return np.asarray(poset.edges[~_implied(poset.offsets, heads, lowest)])


@kernel(compile_after=10_000)
def _implied(offsets: Array, successors: Array, lowest: Array) -> Array:
    """Which edges repeat another or have a detour, for one block of heads at a time.

    `offsets` groups `successors` by rank. `lowest` is the least tail, for each block, of an edge
    that may be one of them. Going down from the block, `above` gets a bit for each of its members
    that a rank can reach, and an edge is implied if its head's bit is already there.
    """
    size = len(offsets) - 1
    implied, above = np.zeros(len(successors), np.bool_), np.zeros(size, np.int64)
    for block in range(len(lowest)):
        begin, end = block * _BLOCK, min((block + 1) * _BLOCK, size)
        for tail in range(end - 1, lowest[block] - 1, -1):
            reached = 0
            for edge in range(offsets[tail], offsets[tail + 1]):
                reached |= above[successors[edge]]
            for edge in range(offsets[tail], offsets[tail + 1]):
                if begin <= successors[edge] < end:
                    bit = np.int64(1) << (successors[edge] - begin)
                    implied[edge] = reached & bit != 0
                    reached |= bit
            above[tail] = reached
    return implied
