"""The move wherever a search is a chain through some order: one pass over the time left.

A few hundred ticks, rounded to the nearest, stand in for the durations and the budget. A chain that
then turns out too long is traced again from fewer ticks, so whatever comes back is legal.
"""

from itertools import pairwise

import numpy as np

from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array
from srgame.certificate import lanes
from srgame.certificate.lanes import fill, trace
from srgame.model.game import Game
from srgame.model.rules import Plan, Search
from srgame.solvers.search.move import Move

SUPPORT = lanes.SUPPORT

_TICKS, _CELLS = 192, 20_000_000


def applies(game: Game) -> bool:
    return lanes.suits(game) and (game.is_separable or not game.risk.has_gains)


def make(game: Game, generator: np.random.Generator) -> Move:
    return _Chains(game, generator)


class _Chains(Move):
    def __init__(self, game: Game, generator: np.random.Generator) -> None:
        self.game, self.generator = game, generator
        self.chances, self.fits = game.chances(), np.ones(game.size, bool)
        self.longest = game.longest
        self.shares = np.zeros(game.size)
        """Each duration as a share of the deadline."""
        self.options: list[Array] = []
        """Ticks by location. With both a deadline and a budget, each is another blend of them."""
        limit = min(max(_TICKS, 4 * game.longest), _CELLS // game.size)
        if "deadline" in game.binding:
            exactly, self.fits = game.timetable.ticks(limit), game.timetable.alone
            self.shares = game.timetable.durations.floats / max(
                float(game.timetable.deadline), 1e-300
            )
            self.shares = np.where(self.fits, self.shares, 2)
            if exactly.is_exact and "budget" not in game.binding:
                self.options, limit = [exactly.durations], exactly.limit
            else:
                blends = (0.1, 0.5, 0.9) if "budget" in game.binding else (1,)
                loads = (b * self.shares + (1 - b) / game.longest for b in blends)
                self.options = [np.rint(load * limit).astype(np.int64) for load in loads]
        elif "budget" in game.binding and game.longest <= limit:
            self.options, limit = [np.ones(game.size, np.int64)], game.longest
        else:
            self.options, limit = [np.zeros(game.size, np.int64)], 0
        self.table = np.empty((game.size, limit + 1), np.float32)

    def reply(self, weights: Array) -> tuple[Search, Array]:
        plan, payoffs = self._plan(weights, 1)
        return plan[0], payoffs

    def share(self, weights: Array, teams: int) -> tuple[Plan, Array] | None:
        return self._plan(weights, teams)

    def _plan(self, weights: Array, teams: int) -> tuple[Plan, Array]:
        poset, gains, passing = lanes.lane(self.game, weights * self.fits)
        order, ticks = poset.order, self.options[self.generator.integers(len(self.options))]
        ranks, ends, paid = _one_after_another(
            poset.offsets,
            poset.successors,
            (gains / max(gains.max(), 1e-300)).astype(np.float32),
            passing.astype(np.float32),
            ticks[order],
            self.shares[order],
            self.longest,
            teams,
            self.table,
        )
        searched, payoffs = order[ranks], np.zeros(len(order))
        payoffs[searched] = paid * self.chances[searched]
        located = searched.tolist()
        plan = (tuple(located[start:end]) for start, end in pairwise(ends.tolist()))
        return tuple(map(self.game.start_of, plan) if self.shares.any() else plan), payoffs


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
    table: Array,
) -> tuple[Array, Array, Array]:
    """Give each team in turn the best chain through what the others have left.

    Inputs are by rank, and `gains` is used up. Returns the teams' ranks end to end, where each
    team's begin and end, and for each of those ranks the chance that its team gets so far.
    """
    ranks, arriving = np.empty(len(gains), np.int32), np.empty(len(gains))
    ends = np.zeros(teams + 1, np.int64)
    for team in range(teams):
        fill(offsets, successors, gains, passing, ticks, table)
        chain, count = ranks[ends[team] :], 0
        for left in range(table.shape[1] - 1, -1, -1):
            top = 0
            for rank in range(len(gains)):
                top = rank if table[rank, left] > table[top, left] else top
            count = trace(offsets, successors, ticks, table, top, left, chain)
            total = 0.0
            for step in range(count):
                total += shares[chain[step]]
            if count <= longest and total <= 1 + 1e-13:
                break
        alive, total = 1.0, 0.0
        ends[team + 1] = ends[team]
        for rank in chain[: min(count, longest)]:
            total += shares[rank]
            if total <= 1 + 1e-13:
                arriving[ends[team + 1]] = alive
                ends[team + 1] += 1
                alive, gains[rank] = alive * passing[rank], 0
    return ranks[: ends[-1]], ends, arriving[: ends[-1]]
