"""Made-up graphs, as pairs of numbers from 0. Each takes a size and a NumPy generator."""

import math

import numpy as np
from scipy.sparse import coo_array, csgraph


def grid(size, generator):
    """Rows of a square, filled one after another, with location 0 in a corner."""
    side, cells = math.isqrt(size), np.arange(size)
    across, down = cells[:-1][cells[1:] % side > 0], cells[:-side]
    return np.column_stack([np.append(across, down), np.append(across + 1, down + side)])


def trails(size, generator):
    """A random spanning tree of the grid, and one more of its passages for every 15 locations."""
    passages = generator.permutation(grid(size, generator))
    numbered = coo_array(
        (1.0 + np.arange(len(passages)), passages.T.astype(np.int32)), (size, size)
    )
    spanning = csgraph.minimum_spanning_tree(numbered).data.astype(int) - 1
    spare = np.delete(passages, spanning, axis=0)
    return np.vstack([passages[spanning], generator.permutation(spare)[: size // 15]])
