"""Made-up posets of any size. Each function gives the edges on the locations 0 to size - 1."""

import math
from itertools import pairwise

import numpy as np


def grid(size, generator):
    """Each cell of a square comes before the cell to its right and the cell beneath it."""
    side = math.isqrt(size)
    cells = np.arange(size)
    return _inside(size, (cells[(cells + 1) % side > 0], 1), (cells, side))


def layers(size, generator):
    """As many layers as locations in a layer, each with 3 random successors in the next."""
    width = math.isqrt(size)
    tails = np.arange(size).repeat(3)
    return _inside(size, (tails, width - tails % width + generator.integers(width, size=3 * size)))


def braid(size, generator):
    """Ten long channels side by side, with a random crossing for each location."""
    tails = generator.integers(size, size=size)
    crossings = 10 - tails % 10 + generator.integers(10, size=size)
    return _inside(size, (np.arange(size), 10), (tails, crossings))


def random(size, generator):
    """Three random pairs for each location, each pointing from the lower number to the higher."""
    pairs = np.sort(generator.integers(size, size=(3 * size, 2)), axis=1)
    return pairs[pairs[:, 0] < pairs[:, 1]]


def river(size, generator):
    """Each reach flows into one a little way downstream, and one reach in five into a second."""
    tails = np.concatenate([np.arange(size), generator.choice(size, size // 5, replace=False)])
    return _inside(size, (tails, generator.integers(1, 50, len(tails))))


def circuit(size, generator):
    """Gates with two inputs each, mostly from the last few gates, which makes it very deep."""
    heads = np.arange(size).repeat(2)
    reach = np.where(generator.random(2 * size) < 0.9, 20, 2000)
    tails = heads - generator.integers(1, reach)
    return np.column_stack([tails, heads])[tails >= 0]


def chain(size, generator):
    return _inside(size, (np.arange(size), 1))


def star(size, generator):
    """Half of the locations come before a hub, and the other half after it."""
    others = np.delete(np.arange(size), size // 2)
    return np.sort(np.column_stack([others, np.full(size - 1, size // 2)]), axis=1)


def tree(size, generator):
    """Each location comes after a random one of those before it."""
    heads = np.arange(1, size)
    return np.column_stack([generator.integers(heads), heads])


def forest(size, generator):
    """That tree without its first ten edges."""
    return tree(size, generator)[10:]


def chains(parts):
    """`(p, edges)` for a forest of chains, each as (the chain before it or -1, length, hazard)."""
    p, edges, ends = [], [], []
    for before, length, hazard in parts:
        members = list(range(len(p), len(p) + length))
        edges += pairwise(members if before < 0 else [ends[before], *members])
        p += [math.exp(-hazard / length)] * length
        ends.append(members[-1])
    return np.array(p), np.array(edges, int).reshape(-1, 2)


def shuffled(shape, size, low=0.9, high=0.9999):
    """`(p, edges)` for one of the shapes above, with locations and edges in a random order."""
    generator = np.random.default_rng(0)
    edges = generator.permutation(size)[shape(size, generator)]
    return generator.uniform(low, high, size), edges[generator.permutation(len(edges))]


def with_loops(edges):
    """These edges, of which one in fifty also runs the other way."""
    return np.concatenate([edges, edges[::50, ::-1]])


def _inside(size, *steps):
    """The edges from each of some tails to that tail plus a step, where that is a location."""
    edges = np.concatenate([np.column_stack([tails, tails + step]) for tails, step in steps])
    return edges[edges[:, 1] < size]
