"""Locations that are independent once the state of their shared causes is known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import Array


class Causes(NamedTuple):
    """Pr(S) is the sum over states of `weights` times the product of `chances` on S. All floats."""

    weights: Array
    """The probability of each state."""
    chances: Array
    """By location and then by state."""

    @classmethod
    def distinct(cls, weights: Array, chances: Array) -> "Causes":
        """Without the states that cannot happen, and with those merged that do the same."""
        merged: dict[bytes, int] = {}
        columns = np.ascontiguousarray(chances.T[weights > 0], float)
        same = [merged.setdefault(column.tobytes(), len(merged)) for column in columns]
        kept = columns[np.unique(same, return_index=True)[1]]
        return cls(np.bincount(same, weights[weights > 0]), np.ascontiguousarray(kept.T))

    def prefixes(self, search: Sequence[int]) -> Array:
        alive = np.cumprod(self.chances[list(search)], axis=0)
        return np.asarray(np.minimum(alive @ self.weights, 1))

    def of_sets(self, sets: Array) -> Array:
        """Pr of each row of `sets`."""
        rows = max(limits.CAUSE_CELLS // (len(self.weights) * sets.shape[1]), 1)
        pieces = (sets[start : start + rows] for start in clock.watched(range(0, len(sets), rows)))
        totals = [self.chances[piece].prod(axis=1) @ self.weights for piece in pieces]
        return np.asarray(np.minimum(np.concatenate([np.empty(0), *totals]), 1))

    def table(self, members: Sequence[int]) -> Array:
        """Pr of every subset, as one product of the tables of two halves of the `members`."""
        halves = []
        for half in (members[len(members) // 2 :], members[: len(members) // 2]):
            table = np.ones((1, len(self.weights)))
            for location in half:
                table = np.concatenate([table, table * self.chances[location]])
            halves.append(table)
        table = (halves[0] * self.weights) @ halves[1].T
        return np.asarray(np.minimum(table, 1, out=table).ravel())

    def typical(self, share: float) -> Array:
        """Each location's chance, given that a search of this share of them has got to it."""
        hazards = share * (1 - self.chances).sum(axis=0).clip(1e-9)
        going = self.weights * -np.expm1(-hazards) / hazards
        return np.asarray(np.minimum(self.chances @ (going / going.sum()), 1))

    def arranged(self, order: Array) -> "Causes":
        """The risk on the locations in this order, with the states in an order that follows it."""
        states = np.lexsort(self.chances[order])
        return Causes(self.weights[states], self.chances[order][:, states])

    def grouped(self, most: int, generator: np.random.Generator) -> "Causes":
        """Much the same risk in at most this many states, each the mean of some that are alike."""
        if len(self.weights) <= most:
            return self
        drawn = generator.choice(len(self.weights), most, replace=False, p=self.weights)
        centres = self.chances[:, drawn]
        for _ in range(4):
            nearest = (2 * self.chances.T @ centres - (centres**2).sum(axis=0)).argmax(axis=1)
            shares = (nearest[:, None] == np.unique(nearest)) * self.weights[:, None]
            centres = self.chances @ (shares / shares.sum(axis=0))
        return Causes(shares.sum(axis=0), np.minimum(centres, 1))
