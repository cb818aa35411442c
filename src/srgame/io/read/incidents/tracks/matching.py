"""Which lines a track followed: map matching by a hidden Markov model.

After Newson and Krumm, "Hidden Markov map matching through noise and sparseness" (2009). Each point
of the track is at one spot on a line nearby, or off the network. A spot costs more the farther away
it is, and a move the more its length differs from the track's. The cheapest sequence is taken.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import TooLargeError
from srgame.io.read.incidents.tracks.cleaning import runs, steps_of
from srgame.io.read.incidents.tracks.network import Move, Network, Spots

_SPACING, _LONGEST_WAY = 1 / 3, 2
"""As parts of the reach: between the points that are matched, and between their spots."""

_OFF, _SWITCH, _DETOUR = 4.5, 3.0, 2.0
"""Costs: a spacing spent off the network or at the edge of the reach, leaving or joining the
network, and a spacing of difference in length."""

_ASKEW = np.radians(12)
"""A track at a wider angle to a line is joining, leaving or crossing it."""

_BLOCK = 20_000
"""Points that are matched at once."""


class Walk(NamedTuple):
    """A stretch of track that stays on the network."""

    piece: int
    moves: list[Move]
    error: float
    """The root mean square of the metres from the track to the lines."""


class Matcher:
    def __init__(self, shapes: Array, reach: float) -> None:
        self.network = Network(shapes, _LONGEST_WAY * reach)
        self._reach, self._spacing = reach, _SPACING * reach

    def walks(self, pieces: Sequence[Array]) -> Iterator[Walk]:
        """Those of every piece of track, in order."""
        points, piece = self._sampled(pieces)
        for start in range(0, len(points) - 1, _BLOCK):
            block = slice(start, start + _BLOCK + 1)
            yield from self._matched(points[block], piece[block])

    def _sampled(self, pieces: Sequence[Array]) -> tuple[Array, Array]:
        """The fixes, with more points between them wherever a line is near, and their pieces."""
        fixes = np.concatenate(pieces)
        piece = np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
        counts = np.where(np.diff(piece), 1, np.ceil(steps_of(fixes) / self._spacing).clip(1))
        long = np.flatnonzero(counts > 10)
        steps = shapely.linestrings(np.stack([fixes[long], fixes[long + 1]], axis=1))
        near = self.network.tree.query_nearest(steps, self._reach, all_matches=False)[0]
        counts[np.delete(long, near)] = 1
        if counts.sum() > limits.FIXES:
            most = limits.FIXES * self._spacing / 1000
            raise TooLargeError(f"at most {most:,.0f} km of track can be compared with lines")
        marks = np.cumsum([0, *counts])
        at = np.arange(marks[-1] + 1)
        points = np.column_stack([np.interp(at, marks, x) for x in fixes.T])
        return points, piece[np.searchsorted(marks, at, "right") - 1]

    def _matched(self, points: Array, piece: Array) -> Iterator[Walk]:
        spots, is_step = self.network.near(points, self._reach), np.diff(piece) == 0
        if not len(spots.point):
            return
        spot = self._likeliest(spots, np.where(is_step, steps_of(points), np.nan))
        metres, ends = self.network.between(spots, spot[:-1], spot[1:], _LONGEST_WAY * self._reach)
        is_on = is_step & (spot[:-1] >= 0) & (spot[1:] >= 0) & np.isfinite(metres)
        line, along, ways = spots.line[spot].tolist(), spots.along[spot].tolist(), ends.tolist()
        for first, last in runs(is_on):
            run = slice(first, last + 1)
            steps, error = _following(points[run], spots.position[spot[run]], metres[first:last])
            moves: list[Move] = []
            for n in (first + step for step in steps):
                if ways[n][0] < 0:
                    moves.append(Move(line[n], along[n], along[n + 1]))
                else:
                    moves += self.network.moves(along[n], ways[n][0], ways[n][1], along[n + 1])
            yield Walk(int(piece[first]), moves, error)

    def _likeliest(self, spots: Spots, steps: Array) -> Array:
        """Each point's spot, or -1. `steps` are the metres to the next, or NaN at a break."""
        count, found = len(steps) + 1, len(spots.point)
        # A state is a spot, or `found` plus a point for being off the network there.
        point = np.concatenate([spots.point, np.arange(count)])
        states, sizes = np.argsort(point, kind="stable"), np.bincount(point)
        starts, pairs = np.cumsum(sizes) - sizes, sizes[:-1] * sizes[1:]
        step = np.repeat(np.arange(count - 1), pairs)
        row, column = divmod(
            np.arange(len(step)) - (np.cumsum(pairs) - pairs)[step], sizes[step + 1]
        )
        one, other = states[starts[step] + row], states[starts[step + 1] + column]

        costs = _SWITCH * ((one < found) != (other < found))
        on = np.flatnonzero((one < found) & (other < found))
        metres, _ = self.network.between(spots, one[on], other[on], _LONGEST_WAY * self._reach)
        detour = _DETOUR * np.abs(metres - steps[step[on]]) / self._spacing
        costs[on] = np.where(np.isfinite(metres), detour, 2 * _SWITCH + _OFF)
        costs[np.isnan(steps[step])] = 0
        beside = np.pad(np.nan_to_num(steps).clip(max=self._spacing), 1) / self._spacing
        weight = (beside[:-1] + beside[1:]) / 2
        being = _OFF * weight[point] * np.append((spots.away / self._reach) ** 2, np.ones(count))
        costs += being[other] + being[one] * (step == 0) + 1e-9  # A cost of 0 would be no edge.

        trellis = csr_array(
            (costs, (one.astype(np.int32), other.astype(np.int32))), [len(point)] * 2
        )
        total, before, _ = dijkstra(
            trellis, indices=states[: sizes[0]], min_only=True, return_predecessors=True
        )
        last = states[starts[-1] :]
        path = [last[total[last].argmin()]]
        for _ in range(count - 1):
            path.append(before[path[-1]])
        chosen = np.array(path[::-1])
        return np.where(chosen < found, chosen, -1)


def _following(points: Array, spots: Array, metres: Array) -> tuple[range, float]:
    """The steps of a run of matched points that follow the lines, and the error of the run.

    Those in which the track only comes up to the lines, or goes away, are left out.
    """
    own, moved, offsets = np.diff(points, axis=0), np.diff(spots, axis=0), points - spots
    is_along = (own * moved).sum(axis=1) > np.cos(_ASKEW) * np.hypot(*own.T) * np.hypot(*moved.T)
    start, end = int(is_along.argmax()), len(own) - int(is_along[::-1].argmax())
    drift, away = np.hypot(*(offsets[end] - offsets[start])), np.hypot(*offsets.T)
    if not is_along.any() or drift > np.tan(_ASKEW) * metres[start:end].sum():
        return range(0), 0
    if is_along[start:end].all() and (most := away[start : end + 1].max()) < 1:
        return range(start, end), float(most)
    # With noise, the first and last steps may be askew and yet as close as the rest.
    is_close = away <= 2 * np.median(away[start : end + 1])
    while start > 0 and is_close[start - 1]:
        start -= 1
    while end < len(own) and is_close[end + 1]:
        end += 1
    return range(start, end), float(np.sqrt(np.mean(away**2)))
