"""Sugiyama's layered drawing of an acyclic graph, from left to right.

Neighbours in a layer stand further apart the longer the way between them, so branches spread out
from their forks as the tributaries of a river do.
"""

from itertools import pairwise
from typing import NamedTuple

import networkx
import numpy as np
from scipy.optimize import isotonic_regression
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from srgame._numeric.numbers import Array

_LONGEST_BENT = 25
"""An edge that spans more layers goes straight through, rather than around what is in its way."""

_SMALL = 40
"""Up to this many vertices keep the order in which they were given, if that crosses no more."""

_EFFORT = 6_000
"""The layers visited in each phase, over all its sweeps."""


class Layout(NamedTuple):
    points: Array
    """Each vertex's layer and height."""
    routes: list[Array]
    """The points along each edge."""


def lay_out(size: int, edges: Array) -> Layout:
    """Place the vertices, given distinct edges as rows of tail and head."""
    if not len(edges):
        rows, columns = np.divmod(np.arange(size), np.ceil(np.sqrt(1.5 * size)))
        return Layout(np.column_stack([columns, -rows]), [])
    if len(np.unique(edges[:, 1])) < len(np.unique(edges[:, 0])):
        # More ways in than out: grow the drawing backwards from the outlets.
        points, routes = lay_out(size, edges[:, ::-1])
        return Layout(points * [-1, 1], [route[::-1] * [-1, 1] for route in routes])

    layer, owner = _layers(size, edges), list(range(size))
    paths = []
    for tail, head in edges.tolist():
        between = range(layer[tail] + 1, layer[head])
        bends = between if len(between) < _LONGEST_BENT else range(0)
        paths.append([tail, *range(len(layer), len(layer) + len(bends)), head])
        layer += bends
        owner += [tail] * len(bends)
    grid = _Grid(np.array(layer), np.array([link for path in paths for link in pairwise(path)]))
    rows_in_order = grid.untangle()
    ways = shortest_path(adjacency(size, edges), directed=False, unweighted=True)
    owners = np.array(owner)
    gaps = [ways[owners[row[:-1]], owners[row[1:]]] for row in rows_in_order]
    # Parts with no way between them have no fork to spread out from.
    gaps = [(np.nan_to_num(gap, posinf=0).clip(2) / 2) ** 0.6 for gap in gaps]
    heights = grid.settle(rows_in_order, gaps)
    points = np.column_stack([layer, -heights])
    return Layout(points[:size], [points[path] for path in paths])


def adjacency(size: int, edges: Array) -> csr_array:
    return csr_array((np.ones(len(edges)), edges.T.astype(np.int32)), (size, size))


def _layers(size: int, edges: Array) -> list[int]:
    """Each vertex as early as it can be, unless moving it later shortens its edges on balance."""
    graph = networkx.empty_graph(size, networkx.DiGraph)
    graph.add_edges_from(edges.tolist())
    generations = enumerate(networkx.topological_generations(graph))
    layer = {vertex: number for number, vertices in generations for vertex in vertices}
    for vertex in reversed(layer):
        if graph.out_degree(vertex) > graph.in_degree(vertex):
            layer[vertex] = min(layer[head] for head in graph[vertex]) - 1
    return [layer[vertex] for vertex in range(size)]


class _Grid:
    """Vertices and the bends of edges, in layers, with the links between them."""

    def __init__(self, layer: Array, links: Array) -> None:
        self.size = len(layer)
        self.rows = [np.flatnonzero(layer == number) for number in np.unique(layer)]
        self.leaving = [links[layer[links[:, 0]] == number] for number in np.unique(layer)]
        self.entering = [links[layer[links[:, 1]] == number, ::-1] for number in np.unique(layer)]
        self.mass = np.ones(self.size)
        """How much hangs on each vertex. The heavy ones make the main stems."""
        share = 1 / np.bincount(links[:, 1], minlength=self.size).clip(1)
        for tails, heads in (leaving.T for leaving in reversed(self.leaving)):
            np.add.at(self.mass, tails, self.mass[heads] * share[heads])

    def untangle(self) -> list[Array]:
        """Order each layer by the mean place of its neighbours, and keep what crosses least."""
        generator = np.random.default_rng(0)
        best, fewest = self.rows, np.inf
        place, rows = np.zeros(self.size), list(self.rows)
        layers = range(len(rows))
        for sweep in range(np.clip(_EFFORT // (len(rows) + self.size // 20), 1, 60)):
            if sweep % 6 == 0:
                # Start afresh, with the light branches to either side of the heavy ones.
                place = generator.choice([-1, 1], self.size) / self.mass
            if sweep == 0 and self.size <= _SMALL:
                place = np.arange(self.size, dtype=float)
            backward = sweep % 2
            for number in reversed(layers) if backward else layers:
                row, links = rows[number], (self.leaving if backward else self.entering)[number]
                row = row[np.argsort(place[row], kind="stable")]
                wish, pull = self._wishes(row, links, place, np.ones(len(links)))
                row[pull > 0] = row[pull > 0][np.argsort(wish[pull > 0], kind="stable")]
                rows[number], place[row] = row, np.arange(len(row)) - len(row) / 2
            crossings = sum(_crossings(place[links]) for links in self.leaving)
            if crossings < fewest:
                best, fewest = list(rows), crossings
            if not crossings:
                break
        return best

    def settle(self, rows: list[Array], gaps: list[Array]) -> Array:
        """Heights that keep links level, as far as the least `gaps` within each layer allow."""
        height = np.zeros(self.size)
        layers = range(len(rows))
        for sweep in range(np.clip(_EFFORT // len(rows), 2, 40)):
            for number in reversed(layers) if sweep % 2 else layers:
                row, links = rows[number], self.entering[number]
                links = np.concatenate([links, self.leaving[number]]) if sweep else links
                wish, pull = self._wishes(row, links, height, self.mass[links].min(axis=1) ** 0.5)
                least = np.append(0, gaps[number].cumsum())
                height[row] = least + isotonic_regression(wish - least, weights=pull + 1e-3).x
        return height

    def _wishes(self, row: Array, links: Array, at: Array, weights: Array) -> tuple[Array, Array]:
        """The weighted mean position of each vertex's neighbours, and their total weight."""
        pull = np.bincount(links[:, 0], weights, self.size)[row]
        total = np.bincount(links[:, 0], weights * at[links[:, 1]], self.size)[row]
        return np.where(pull > 0, total / pull.clip(1e-9), at[row]), pull


def _crossings(ends: Array) -> int:
    left, right = ends.T
    return int(((left[:, None] < left) & (right[:, None] > right)).sum())
