"""The network that lines make by their geometry alone: junctions, and the pieces between them.

1. Every end of a line is a junction, and so is every vertex that two lines share.
2. An end within `TOUCH` of a line joins it, and cuts it unless that is at a junction already.
3. With `snap`, a loose end does the same within that distance.

Lines that cross with no vertex in common are left alone. No vertex is ever moved.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from srgame._numeric.numbers import Array
from srgame.io.read.maps.lines import Gaps, Lines, Surroundings

TOUCH = 0.1
"""Metres within which things meet. An end that was drawn on a line strays about this far from it
when the map is reprojected, or rounded to six decimals of a degree."""

NEAR, NEAR_APART = 10.0, 50.0
"""Metres within which an end nearly meets a line: of its own part, and of a separate part."""


@dataclass(frozen=True, eq=False)
class Network:
    """Lines with *stops* on them. A *piece* runs from one stop to the next on the same line."""

    lines: Lines
    stops: Array
    """Their positions, in rising order."""
    junction: Array
    """By stop: the number of its junction. Every number up to the largest is used."""

    @classmethod
    def at_shared_vertices(cls, lines: Lines) -> Self:
        twin = lines.twin
        is_junction = np.zeros(len(twin), bool)
        is_junction[twin[lines.ends]] = True
        is_junction[twin[lines.line != lines.line[twin]]] = True
        stops = np.flatnonzero(is_junction[twin])
        return cls(lines, stops.astype(float), np.cumsum(is_junction)[twin[stops]] - 1)

    @cached_property
    def junctions(self) -> int:
        return int(self.junction.max()) + 1

    @cached_property
    def first(self) -> Array:
        """By piece: the stop at which it starts. It ends at the next."""
        line = self.lines.line[self.stops.astype(np.int64)]
        return np.flatnonzero(line[1:] == line[:-1])

    @cached_property
    def line(self) -> Array:
        """By piece: its line."""
        return np.asarray(self.lines.line[self.stops[self.first].astype(np.int64)])

    @cached_property
    def feature(self) -> Array:
        """By piece: the position of its feature."""
        return np.asarray(self.lines.feature[self.line])

    @cached_property
    def ends(self) -> Array:
        """By piece: the junctions at its start and at its end, as it was drawn."""
        return np.column_stack([self.junction[self.first], self.junction[self.first + 1]])

    @cached_property
    def shapes(self) -> Array:
        """By piece: its shape, as it was drawn."""
        shapes = self.lines.shapes[self.line]
        if len(cut := np.flatnonzero(np.bincount(self.line)[self.line] > 1)):
            first = self.first[cut]
            shapes[cut] = self.lines.between(self.stops[first], self.stops[first + 1])
        return np.asarray(shapes)

    @cached_property
    def lengths_km(self) -> Array:
        return self._along(self.lines.steps) / 1e3

    def _along(self, steps: Array) -> Array:
        """By piece: its length, from those of the steps from each vertex to the next."""
        steps = np.append(steps, 0)
        before = self.stops.astype(np.int64)
        passed = (self.stops - before) * steps[before]
        whole = np.add.reduceat(steps, before)[:-1] * (np.diff(before) > 0)
        return np.asarray((whole + np.diff(passed))[self.first])

    @cached_property
    def part(self) -> Array:
        """By junction: which separate part of the network it is in."""
        return components(self.junctions, self.ends)

    @cached_property
    def is_loose(self) -> Array:
        """By junction: whether no piece arrives at it, or none leaves."""
        leaving, arriving = (np.bincount(x, minlength=self.junctions) for x in self.ends.T)
        return np.asarray((leaving == 0) | (arriving == 0))

    def junction_at(self, vertices: Array) -> Array:
        return np.asarray(self.junction[np.searchsorted(self.stops, vertices)])

    def piece_at(self, positions: Array) -> Array:
        return np.searchsorted(self.stops[self.first], positions, side="right") - 1

    def open_gaps(self, around: Surroundings, metres: float, apart: float) -> Gaps:
        """What ends come close to without being joined to it, nearest first.

        That is a piece within `metres` of a loose end, or one of another part within `apart` of any
        end. A piece that the end reaches by way of pieces shorter than `metres` is joined to it.
        """
        is_asked = np.zeros(len(self.lines.points), bool)
        asked = self.stops if self.part.max() else self.stops[self.is_loose[self.junction]]
        is_asked[asked.astype(np.int64)] = True
        gaps = around.gaps(max(metres, apart) if self.part.max() else metres, is_asked)
        own, other = self.junction_at(gaps.end), self.ends[self.piece_at(gaps.position)]
        is_open = self.part[own] != self.part[other[:, 0]]
        if (is_near := self.is_loose[own] & (gaps.metres <= metres) & ~is_open).any():
            knot = components(self.junctions, self.ends[self._shorter_than(metres, around)])
            is_open |= is_near & (knot[other] != knot[own, None]).all(axis=1)
        gaps = gaps.take(is_open)
        return gaps.take(np.argsort(gaps.metres, kind="stable"))

    def _shorter_than(self, metres: float, around: Surroundings) -> Array:
        """The pieces that are."""
        east, north = (np.diff(self.lines.points[:, axis]) * around.scale[axis] for axis in (0, 1))
        short = np.flatnonzero(self._along(np.sqrt(east**2 + north**2)) <= metres)
        if self.lines.ground.crs is None or not len(short):
            return short
        first = self.first[short]
        shapes = self.lines.between(self.stops[first], self.stops[first + 1])
        return np.asarray(short[self.lines.ground.lengths_km(shapes) * 1e3 <= metres])

    def closed(self, gaps: Gaps, metres: float, around: Surroundings) -> "Network":
        """The network in which each end joins the piece across its gap.

        It joins the nearer end of that piece if the place is within `metres` of it, so that no
        sliver is cut off, and otherwise cuts the piece.
        """
        own, piece = self.junction_at(gaps.end), self.piece_at(gaps.position)
        is_open = (self.ends[piece] != own[:, None]).all(axis=1)
        if not is_open.any():
            return self
        gaps, own, piece = gaps.take(is_open), own[is_open], piece[is_open]
        stops = self.first[piece, None] + np.arange(2)
        away = np.column_stack([around.metres(gaps.position, self.stops[x]) for x in stops.T])
        nearer = stops[np.arange(len(stops)), away.argmin(axis=1)]
        is_cut = away.min(axis=1) > metres
        pairs = np.column_stack([own, self.junction[nearer]])[~is_cut]
        merged = components(self.junctions, pairs)

        # Ends that have become one junction cut a piece once, at the place nearest to any of them.
        is_cut &= (merged[self.ends[piece]] != merged[own, None]).all(axis=1)
        cuts = np.flatnonzero(is_cut)[np.argsort(gaps.metres[is_cut], kind="stable")]
        keys = merged[own[cuts]].astype(np.int64) * len(self.first) + piece[cuts]
        cuts = cuts[np.unique(keys, return_index=True)[1]]
        cuts = cuts[np.argsort(gaps.position[cuts], kind="stable")]

        # Ends that reach a piece at one place, as from its two sides, are one junction.
        places, owners = gaps.position[cuts], merged[own[cuts]]
        is_same = np.diff(piece[cuts]) == 0
        is_same[is_same] = around.metres(places[:-1][is_same], places[1:][is_same]) <= TOUCH
        again = components(merged.max() + 1, np.column_stack([owners[:-1], owners[1:]])[is_same])
        is_new = np.concatenate([[True], ~is_same])[: len(cuts)]
        before = np.searchsorted(self.stops, places[is_new])
        junction = np.insert(merged[self.junction], before, owners[is_new])
        return Network(self.lines, np.insert(self.stops, before, places[is_new]), again[junction])


def build_network(lines: Lines, snap: float) -> tuple[Network, Gaps, Surroundings]:
    """The network, the gaps that are left in it, and the index that found them."""
    around = Surroundings(lines, max(snap, TOUCH), max(NEAR_APART, 2 * snap))
    network, gaps = Network.at_shared_vertices(lines), around.gaps(TOUCH)
    if snap > TOUCH:  # In one go, or an end would cut a sliver off a line whose end it should join.
        loose = network.open_gaps(around, snap, snap)
        gaps = Gaps(*map(np.concatenate, zip(gaps, loose, strict=True)))
    network = network.closed(gaps, max(snap, TOUCH), around)
    gaps = network.open_gaps(around, min(max(NEAR, snap), around.reach), around.reach)
    return network, gaps, around


def components(count: int, pairs: Array) -> Array:
    """For each of `count` things, the number of the group that `pairs` link it into."""
    links = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])
