"""The shape of a rooted tree whose vertices may stand for locations."""

from dataclasses import dataclass

import numpy as np

from srgame._numeric.frozen import cached_property
from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array
from srgame.model.structures.adjacency import group_by_tail

NOWHERE = -1
"""The parent of the root, and the location of a vertex that stands for none."""


@dataclass(frozen=True, eq=False)
class Tree:
    """Vertex 0 is the root and parents come before their children. Both arrays are int32."""

    parent: Array
    location: Array

    @property
    def size(self) -> int:
        return len(self.parent)

    @cached_property
    def branches(self) -> tuple[Array, Array]:
        """`(offsets, children)`: the children of v are `children[offsets[v]:offsets[v + 1]]`."""
        return group_by_tail(self.size, self.parent[1:], np.arange(1, self.size, dtype=np.int32))

    @cached_property
    def vertex(self) -> Array:
        """The vertex of each location."""
        labelled = np.flatnonzero(self.location != NOWHERE)
        vertex = np.empty(len(labelled), np.int32)
        vertex[self.location[labelled]] = labelled
        return vertex

    def place(self, values: Array, elsewhere: int) -> Array:
        """Move one value per location onto the vertices, with `elsewhere` at the others."""
        return np.append(values, values[0] * 0 + elsewhere)[self.location]

    @property
    def preorder(self) -> tuple[Array, Array]:
        """Each vertex's place in a depth-first walk, and the size of its subtree."""
        return _preorder(self.parent)

    def is_ancestor(self, upper: Array, lower: Array) -> Array:
        """Whether each vertex of `lower` lies strictly beneath its partner in `upper`."""
        first, size = self.preorder
        return np.asarray((first[upper] < first[lower]) & (first[lower] < (first + size)[upper]))


@kernel()
def _preorder(parent: Array) -> tuple[Array, Array]:
    size = np.ones(len(parent), np.int32)
    for vertex in range(len(parent) - 1, 0, -1):
        size[parent[vertex]] += size[vertex]
    first = np.zeros(len(parent), np.int32)
    used = np.ones(len(parent), np.int32)
    for vertex in range(1, len(parent)):
        first[vertex] = first[parent[vertex]] + used[parent[vertex]]
        used[parent[vertex]] += size[vertex]
    return first, size
