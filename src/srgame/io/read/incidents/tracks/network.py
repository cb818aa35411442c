"""A map's lines as a network on flat ground: what is near a point, and the short ways along it."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import networkx
import numpy as np
import shapely

from srgame._numeric.numbers import Array
from srgame.io.read.maps.geometry import near_pairs, single_parts

_JOINED_METRES = 5
"""Ends as close as this are joined, since a team steps over such a gap in the map."""

_CANDIDATES = 8


class Spots(NamedTuple):
    """Places on the network, each of which is near some point."""

    point: Array
    line: Array
    along: Array
    """Metres from the start of the line."""
    position: Array
    away: Array
    """Metres from the point."""


class Move(NamedTuple):
    """Along one line, between two distances from its start."""

    line: int
    start: float
    end: float


class Network:
    """A line here is one part of a location's shape. Line n has the ends 2n and 2n + 1."""

    def __init__(self, shapes: Array, longest_way: float) -> None:
        lines, self.owner = single_parts(shapes)
        points, line = shapely.get_coordinates(lines, return_index=True)
        metres = np.hypot(*np.diff(points, axis=0).T)
        at = np.flatnonzero((line[1:] == line[:-1]) & (metres > 0))
        self._from, self._to = points[at], points[at + 1]
        self._line, self._metres = line[at], metres[at]
        self.lengths = np.bincount(self._line, self._metres, len(lines))
        before = np.cumsum(self._metres) - self._metres
        self._along = before - before[np.searchsorted(self._line, self._line)]
        self.tree = shapely.STRtree(shapely.linestrings(np.stack([self._from, self._to], axis=1)))
        tips = np.column_stack([shapely.get_point(lines, end) for end in (0, -1)]).ravel()
        self._graph = self._joined(tips)
        self._ways = cache(
            lambda end: networkx.single_source_dijkstra(self._graph, end, cutoff=longest_way)
        )

    def _joined(self, tips: Array) -> networkx.Graph:
        graph, how = networkx.Graph(), {"predicate": "dwithin", "distance": _JOINED_METRES}
        for ends in near_pairs(shapely.STRtree(tips), tips, "ends of lines meet", **how):
            # A step across counts double, so that no way cuts out a short line.
            apart = 2 * shapely.distance(*tips[ends]) + 1e-6
            graph.add_weighted_edges_from(zip(*ends.tolist(), apart.tolist(), strict=True))
        for line, metres in enumerate(self.lengths.tolist()):
            across = graph.get_edge_data(2 * line, 2 * line + 1)
            if across is None or metres < across["weight"]:
                graph.add_edge(2 * line, 2 * line + 1, weight=metres, is_line=True)
        return graph

    def near(self, points: Array, reach: float) -> Spots:
        """Where lines come closest to each point, in the order of the points, nearest first."""
        boxes = shapely.box(*(points - reach).T, *(points + reach).T)
        pairs = near_pairs(self.tree, boxes, "a fix and a line are close together")
        found = [self._closest(points, point, edge, reach) for point, edge in pairs]
        return Spots(*map(np.concatenate, zip(*found, strict=True)))

    def _closest(self, points: Array, point: Array, edge: Array, reach: float) -> Spots:
        def share(edges: Array) -> Array:
            offset, heading = points[point] - self._from[edges], self._to[edges] - self._from[edges]
            return np.asarray((offset * heading).sum(axis=1) / self._metres[edges] ** 2)

        own, line, after = share(edge), self._line[edge], (edge + 1) % len(self._line)
        is_last = (self._line[after] != line) | (after == 0)
        is_closest = ((own > 0) | (self._along[edge] == 0)) & (
            (own <= 1) | is_last | (share(after) <= 0)
        )
        own = own.clip(0, 1)
        position = self._from[edge] + own[:, None] * (self._to[edge] - self._from[edge])
        away = np.hypot(*(position - points[point]).T)
        rows = np.flatnonzero(is_closest & (away <= reach))
        rows = rows[np.lexsort([away[rows], point[rows]])]
        rows = rows[np.arange(len(rows)) - np.searchsorted(point[rows], point[rows]) < _CANDIDATES]
        along = self._along[edge] + own * self._metres[edge]
        return Spots(*(column[rows] for column in (point, line, along, position, away)))

    def between(self, spots: Spots, one: Array, other: Array, most: float) -> tuple[Array, Array]:
        """The metres from each spot to the other, and the two ends on the way, or -1 for none."""
        is_same = spots.line[one] == spots.line[other]
        metres = np.where(is_same, np.abs(spots.along[one] - spots.along[other]), np.inf)
        to_end = spots.along, self.lengths[spots.line] - spots.along
        ends, count = np.full((len(one), 2), -1), 2 * len(self.lengths)
        for out, into in np.ndindex(2, 2):
            beside = to_end[out][one] + to_end[into][other]
            rows = np.flatnonzero(beside < np.minimum(metres, most))
            pairs = np.column_stack(
                [2 * spots.line[one[rows]] + out, 2 * spots.line[other[rows]] + into]
            )
            keys, key = np.unique(pairs @ [count, 1], return_inverse=True)
            ways = [self._ways(x // count)[0].get(x % count, np.inf) for x in keys.tolist()]
            total = beside[rows] + np.array(ways)[key]
            is_shorter = total < metres[rows] - 1e-6
            metres[rows[is_shorter]], ends[rows[is_shorter]] = total[is_shorter], pairs[is_shorter]
        return metres, ends

    def moves(self, start: float, out: int, into: int, end: float) -> Iterator[Move]:
        """From a distance along one line, by way of two ends, to a distance along another."""

        def at(tip: int) -> float:
            return float(self.lengths[tip // 2]) * (tip % 2)

        yield Move(out // 2, start, at(out))
        for one, other in pairwise(self._ways(out)[1][into]):
            if "is_line" in self._graph[one][other]:
                yield Move(one // 2, at(one), at(other))
        yield Move(into // 2, at(into), end)
