"""The move wherever a search is a chain through some order: one pass over the time left.

A few hundred ticks, rounded to the nearest, stand in for the durations and the budget. A chain that
then turns out too long is traced again from fewer ticks, so whatever comes back is legal.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from srgame._numeric import clock
from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array
from srgame.certificate import lanes
from srgame.certificate.lanes import fill, trace
from srgame.model.game import Game
from srgame.model.rules import Plan, Search
from srgame.solvers.search.move import Move

SUPPORT = lanes.SUPPORT

_QUICK_CELLS, _FINE_CELLS, _MOST_CELLS = 200_000, 1_000_000, 20_000_000
"""Locations times ticks: for the engine, for pricing a linear program, and at the most."""

_LEAST_TICKS, _MOST_TICKS = 192, 4_000
_HASTE = 0.3


def applies(game: Game) -> bool:
    return lanes.suits(game) and (game.is_separable or not game.risk.has_gains)


def make(game: Game, generator: np.random.Generator) -> Move:
    return _Chains(game, generator)


class _Grid(NamedTuple):
    options: list[Array]
    """Ticks by location. With both a deadline and a budget, each is another blend of them."""
    table: Array


class _Chains(Move):
    def __init__(self, game: Game, generator: np.random.Generator) -> None:
        self.game, self.generator, self.chances = game, generator, game.chances()
        self.shares = np.zeros(game.size)
        """Each duration as a share of the deadline."""
        if "deadline" in game.binding:
            durations, deadline = game.timetable.durations.floats, game.timetable.deadline
            self.shares = np.where(game.timetable.alone, durations / (float(deadline) or 1), 2)
        self.quick, self.fine = self._grid(_QUICK_CELLS), self._grid(_FINE_CELLS)

    def _grid(self, cells: int) -> _Grid:
        game = self.game
        limit = max(min(cells // game.size, _MOST_TICKS), _LEAST_TICKS, 4 * game.longest)
        limit = min(limit, _MOST_CELLS // game.size)
        if "deadline" not in game.binding:
            counts = "budget" in game.binding and game.longest <= limit
            options, limit = [np.full(game.size, counts, np.int64)], game.longest * counts
        elif "budget" not in game.binding and (exactly := game.timetable.ticks(limit)).is_exact:
            options, limit = [exactly.durations], exactly.limit
        else:
            blends = (0.1, 0.5, 0.9) if "budget" in game.binding else (1,)
            loads = (blend * self.shares + (1 - blend) / game.longest for blend in blends)
            options = [np.rint(load * limit).astype(np.int64) for load in loads]
        return _Grid(options, np.empty((game.size, limit + 1), np.float32))

    def reply(self, weights: Array) -> tuple[Search, Array]:
        plan, payoffs = self._plan(weights, 1, self.quick)
        return plan[0], payoffs

    def share(self, weights: Array, teams: int) -> tuple[Plan, Array] | None:
        return self._plan(weights, teams, self.quick)

    def several(self, weights: Array, count: int) -> Iterator[tuple[Search, Array]]:
        left, batch = weights.copy(), max(25 * _MOST_CELLS // self.fine.table.size, 1)
        for done in clock.watched(range(0, count, batch)):
            plan, payoffs = self._plan(left, min(batch, count - done), self.fine, _HASTE)
            yield from ((search, payoffs[list(search)]) for search in plan if search)
            if not plan[-1]:
                return
            left[payoffs > 0] = 0

    def _plan(
        self, weights: Array, teams: int, grid: _Grid, haste: float = 0
    ) -> tuple[Plan, Array]:
        poset, gains, passing = lanes.lane(self.game, weights * (self.shares < 2))
        order, ticks = poset.order, grid.options[self.generator.integers(len(grid.options))]
        ranks, ends, paid = _one_after_another(
            poset.offsets,
            poset.successors,
            (gains / max(gains.max(), 1e-300)).astype(np.float32),
            passing.astype(np.float32),
            ticks[order],
            self.shares[order],
            self.game.longest,
            teams,
            float(haste),
            grid.table,
        )
        searched, payoffs = order[ranks], np.zeros(len(order))
        payoffs[searched] = paid * self.chances[searched]
        located = searched.tolist()
        plan = [tuple(located[start:end]) for start, end in pairwise(ends.tolist())]
        # Only a search that fills the time to within rounding needs the exact sum.
        spent = np.diff(np.append(0, self.shares[searched].cumsum())[ends])
        for team in np.flatnonzero(spent > 1 - 1e-6).tolist():
            plan[team] = self.game.start_of(plan[team])
        return tuple(plan), payoffs


@kernel(compile_after=20_000)
def _one_after_another(
    offsets: Array,
    successors: Array,
    gains: Array,
    passing: Array,
    ticks: Array,
    shares: Array,
    longest: int,
    teams: int,
    haste: float,
    table: Array,
) -> tuple[Array, Array, Array]:
    """Give each team in turn the best chain through what the others have left.

    One table also serves later teams, with any chain that is still free and falls short of the best
    by less than the share `haste`. Inputs are by rank, and `gains` is used up. Returns the teams'
    ranks end to end, where each team's begin and end, and for each of those ranks the chance that
    its team gets so far.
    """
    size, last = len(gains), table.shape[1] - 1
    ranks, arriving, chain = np.empty(size, np.int32), np.empty(size), np.empty(size, np.int32)
    ends, team, start, floor = np.zeros(teams + 1, np.int64), 0, size, 0.0
    while team < teams:
        while start < size and not (gains[start] > 0 and table[start, last] > floor):
            start += 1
        is_new = start == size
        if is_new:
            fill(offsets, successors, gains, passing, ticks, table)
        count, is_free = 0, True
        for left in range(last, -1, -1):
            top = 0 if is_new else start
            for rank in range(size if is_new else 0):
                top = rank if table[rank, left] > table[top, left] else top
            if is_new and left == last:
                floor = table[top, last] * (1 - haste)
            count = trace(offsets, successors, ticks, table, top, left, chain)
            total, is_free = 0.0, True
            for step in range(count):
                total += shares[chain[step]]
                is_free &= gains[chain[step]] > 0
            if not is_free or (count <= longest and total <= 1 + 1e-13):
                break
        start = start + 1 if not is_new else 0 if haste > 0 else size
        if is_new and count == 0:
            break
        if is_free and count > 0:
            alive, total, end = 1.0, 0.0, ends[team]
            for step in range(min(count, longest)):
                rank = chain[step]
                if total + shares[rank] <= 1 + 1e-13:
                    ranks[end], arriving[end], gains[rank] = rank, alive, 0
                    alive, total, end = alive * passing[rank], total + shares[rank], end + 1
            team += 1
            ends[team] = end
    for idle in range(team, teams):
        ends[idle + 1] = ends[team]
    return ranks[: ends[teams]], ends, arriving[: ends[teams]]
