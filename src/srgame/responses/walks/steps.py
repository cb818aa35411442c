"""The graph of the ng-route relaxation (Baldacci, Mingozzi and Roberti, 2011), timed in ticks.

A walk may come back to a location, but not while it remembers it. At each location it remembers
those of the few nearest that it has just visited or remembered. A state is a way and such a memory.
docs/proofs/travel.md shows that every legal search is a walk in this graph.
"""

from typing import NamedTuple

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.model.rules import PosetRules
from srgame.model.structures.bitsets import as_matrix
from srgame.model.ways import BASE


class Steps(NamedTuple):
    """Each row is a way. Its steps go to other rows, and include the search of its own location."""

    locations: Array
    least: Array
    most: Array
    """The ticks that can be left on arriving, for a team that is to finish in time."""
    heads: Array
    costs: Array
    """Where each step leads, and its ticks. A row is filled out with steps that take too long."""
    leaps: Array
    """The least ticks of the steps that are not listed, and so are taken to lead anywhere."""
    states: Array
    """A row's states run from its entry to the next. The first remembers nothing."""
    near: Array
    """By state, the state after each of the row's first steps, or -1 if memory bars it."""
    far: Array
    """By row, the state after each of the other steps, which forget what was remembered."""

    def cells(self) -> int:
        """The number of pairs of a state and a time."""
        return int(np.diff(self.states) @ (self.most - self.least + 1))


class Timed:
    """The ways of the `wanted` locations and the steps between them, before memory is added."""

    def __init__(
        self, game: Game, wanted: Array, ticks: int, listed: int, sound: bool = True
    ) -> None:
        """The deadline becomes at most `ticks`, and each way lists at most `listed` steps.

        If it need not be `sound`, it has only those, and rounds them to the nearest tick.
        """
        self.game, self.listed, self.sound, ways = game, listed, sound, game.ways
        self.tick = tick_of(game, ticks)
        gaps, kept = location_gaps(game), wanted & ways.alone
        if sound:
            is_instant = self._ticks(ways.durations[:, None] + gaps) < 1
            for location in np.flatnonzero(is_instant.any(axis=1) & kept):
                kept[location] = not (is_instant[location] & kept).any()
        self.left_out = wanted & ways.alone & ~kept
        """The locations that have no rows because a step from them would take no ticks."""
        durations = ways.durations[ways.locations]
        least = self._ticks(durations + ways.between[ways.exits, BASE])
        most = np.floor(
            (ways.deadline + ways.margin - ways.between[BASE, ways.entries]) / self.tick
        )
        self.ways = np.flatnonzero(kept[ways.locations] & (least <= most))
        self.locations = ways.locations[self.ways]
        self.least, self.most = least[self.ways].astype(int), most[self.ways].astype(int)
        gaps = np.where(kept, gaps + gaps.T, np.inf)
        nearest = np.argsort(gaps, axis=1, kind="stable")
        self.nearest = np.where(np.isinf(np.take_along_axis(gaps, nearest, axis=1)), -1, nearest)
        """By location, the others in order of their distance, filled out with -1."""
        costs = self._costs()
        self.heads = np.argsort(costs, axis=1, kind="stable")
        self.costs = np.take_along_axis(costs, self.heads, axis=1)
        """These two have each row's steps, the shortest first."""

    def _ticks(self, times: Array) -> Array:
        """Rounded down, and never much more than the deadline."""
        ways = self.game.ways
        times = (times - ways.margin).clip(0, ways.deadline + 2 * self.tick)
        return np.asarray(np.floor(times / self.tick))

    def _costs(self) -> Array:
        """The ticks of every step, or `NEVER` if no legal search takes it."""
        ways, rows = self.game.ways, self.ways
        times = ways.between[np.ix_(ways.exits[rows], ways.entries[rows])]
        times += ways.durations[self.locations, None]
        ticks = self._ticks(
            times if self.sound else (times + self.tick / 2).clip(self.tick + ways.margin * 2)
        )
        costs = ticks.astype(np.int32)
        is_barred = closes(self.game)[np.ix_(self.locations, self.locations)]
        costs[is_barred | (costs + self.least > self.most[:, None])] = NEVER
        return costs

    def remembering(self, size: int) -> Steps:
        """The graph in which each location can remember its `size` nearest."""
        rows = np.arange(len(self.ways))
        neighbours = self.nearest[self.locations, :size]
        bits = np.zeros((len(rows), self.game.size + 1), np.int16)
        bits[rows[:, None], neighbours] = 1 << np.arange(neighbours.shape[1])
        bits[:, -1] = 0
        # The steps that memory can bar come first, and then the others by their length.
        can_bar = np.take_along_axis(bits > 0, self.locations[self.heads], 1) & (self.costs < NEVER)
        order = np.argsort(~can_bar, axis=1, kind="stable")
        costs = np.take_along_axis(self.costs, order, axis=1)
        near = min(max(2 * size, can_bar.sum(axis=1).max(initial=0)), len(rows))
        listed = max(min(self.listed, (costs < NEVER).sum(axis=1).max(initial=0)), near)
        leaps = costs[:, listed:].min(axis=1, initial=NEVER)
        leaps[:] = leaps if self.sound else NEVER
        heads, costs = (
            np.take_along_axis(self.heads, order[:, :listed], 1),
            costs[:, :listed].copy(),
        )
        fresh = bits[heads, self.locations[:, None]]  # What a step remembers of where it began.
        moved = bits[heads[:, :near], neighbours.T[:, :, None]]  # Each bit, in the head's memory.
        barring = bits[rows[:, None], self.locations[heads[:, :near]]]

        def onward(owners: Array, memories: Array) -> tuple[Array, Array, Array]:
            """For some states, the row and memory after each near step, and whether it is open."""
            targets, after = heads[owners, :near], fresh[owners, :near]
            for bit in range(neighbours.shape[1]):
                has_it = (memories >> bit & 1).astype(np.int16)
                after |= moved[bit, owners] * has_it[:, None]
            is_remembered = barring[owners] & memories[:, None]
            return targets, after, (is_remembered == 0) & (costs[owners, :near] < NEVER)

        is_state = np.zeros((len(rows), 1 << neighbours.shape[1]), bool)
        is_state[:, 0] = is_state[heads[costs < NEVER], fresh[costs < NEVER]] = True
        is_done = np.zeros_like(is_state)
        while (is_new := is_state & ~is_done).any():
            clock.checkpoint()
            targets, after, is_open = onward(*np.nonzero(is_new))
            is_done |= is_new
            is_state[targets[is_open], after[is_open]] = True
        state_with = is_state.cumsum().reshape(is_state.shape) - 1
        for memory in range(1, is_state.shape[1]):
            less = state_with[:, memory ^ 1 << memory.bit_length() - 1]
            state_with[:, memory] = np.where(is_state[:, memory], state_with[:, memory], less)
        targets, after, is_open = onward(*np.nonzero(is_state))
        return Steps(
            self.locations,
            self.least,
            self.most,
            heads,
            costs,
            leaps,
            np.append(0, is_state.sum(axis=1).cumsum()),
            np.where(is_open, state_with[targets, after], -1),
            state_with[heads, fresh],
        )


NEVER = 2**30


def tick_of(game: Game, ticks: int) -> float:
    """A time of which the deadline has at most `ticks`. It is whole if the game's times are."""
    ways = game.ways
    if ways.margin:
        return float(ways.deadline / ticks)
    times = np.append(ways.between, ways.durations)
    grain = np.gcd.reduce(times[times <= ways.deadline].astype(np.int64)) or ways.deadline + 1
    return float(grain * max(np.ceil(ways.deadline // grain / ticks), 1))


def location_gaps(game: Game) -> Array:
    """The least travel from each location to each that the rules let come next, or infinity."""
    ways = game.ways
    sides = ways.first[:-1], ways.first[1:] - 1
    gaps = np.minimum(*(ways.between[ways.exits[side]] for side in sides))
    gaps = np.minimum(*(gaps[:, ways.entries[side]] for side in sides))
    return np.where(closes(game), np.inf, gaps)


def closes(game: Game) -> Array:
    """`closes[x, y]` says that y may not come after x."""
    if game.is_unordered:
        return np.eye(game.size, dtype=bool)
    assert isinstance(game.rules, PosetRules)
    return as_matrix(game.rules.masks[2], game.size)
