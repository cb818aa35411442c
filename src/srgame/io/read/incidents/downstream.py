"""Distances from the place last seen down a chained game's network. None leads upstream."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from srgame._numeric.numbers import Array


@dataclass(frozen=True, eq=False)
class Downstream:
    """Arrays have an entry for each location, in kilometres."""

    nearest: Array
    lengths: Array
    """Of what lies below the place. Where locations are points, all are 0 and each counts once."""
    are_points: bool

    @classmethod
    def below(cls, entries: Mapping[int, float], lengths: Array, edges: Array, gaps: Array) -> Self:
        """The place is so far along each of its `entries`, and an edge is as long as its gap."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        size, left, entered = len(lengths), lengths.copy(), [*entries]
        left[entered] = (lengths[entered] - [*entries.values()]).clip(min=0)
        edges, first = np.unique(edges.reshape(-1, 2), axis=0, return_index=True)
        tails, heads = edges.astype(np.int32).T.copy()
        graph = csr_array((left[tails] + gaps[first], (tails, heads)), (size, size))
        nearest = dijkstra(graph, indices=entered, min_only=True).round(6)
        nearest[(left == 0) & (lengths > 0)] = np.inf  # The place is at its very foot.
        return cls(nearest, left, not lengths.any())

    def amounts(self, radius: float) -> Array:
        if self.are_points:
            return np.asarray(1.0 * (self.nearest <= radius))
        return np.asarray((radius - self.nearest).clip(0, self.lengths))

    def whole(self, radius: float) -> float:
        return float(self.amounts(radius).sum())
