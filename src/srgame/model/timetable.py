"""Durations against a deadline, compared exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from srgame._numeric.frozen import cached_property
from srgame._numeric.numbers import Array, Numbers

MARGIN = 1e-12
"""A sum of floats that is this far from the deadline, as a share of it, is on the side it seems."""

_EXACT_TICKS_LOCATIONS = 50_000


class Ticks(NamedTuple):
    """Whole numbers for a table over the time left. Whatever fits the deadline fits `limit`."""

    durations: Array
    limit: int
    is_exact: bool
    """Whether the converse holds too. If not, the durations were rounded down."""


@dataclass(frozen=True, eq=False)
class Timetable:
    durations: Numbers
    deadline: Fraction

    def fits(self, search: Sequence[int]) -> bool:
        """Whether a search of these locations is over by the deadline."""
        total, deadline = math.fsum(self.durations.floats[list(search)]), float(self.deadline)
        if abs(total - deadline) > MARGIN * deadline:
            return total < deadline
        return sum(map(self.durations.fraction, search)) <= self.deadline

    def start_of(self, search: Sequence[int]) -> tuple[int, ...]:
        """As much of a search as is done by the deadline."""
        totals = np.cumsum(self.durations.floats[list(search)])
        count = int(np.searchsorted(totals, float(self.deadline) * (1 + 1e-9), side="right"))
        while not self.fits(search[:count]):
            count -= 1
        return tuple(search[:count])

    @cached_property
    def alone(self) -> Array:
        """Which locations fit when nothing else is searched."""
        floats, deadline = self.durations.floats, float(self.deadline)
        fitting = floats <= deadline
        for location in np.flatnonzero(abs(floats - deadline) <= MARGIN * deadline).tolist():
            fitting[location] = self.fits([location])
        return fitting

    @cached_property
    def longest(self) -> int:
        """A bound on how many locations fit together."""
        totals = np.cumsum(np.sort(self.durations.floats))
        return int(np.searchsorted(totals, float(self.deadline) * (1 + 1e-9), side="right"))

    @cached_property
    def typical(self) -> float:
        """How many locations of the average duration fit together."""
        mean = self.durations.floats.clip(0, float(self.deadline)).mean()
        return min(float(self.deadline) / mean, self.longest) if mean else self.longest

    def ticks(self, most: int) -> Ticks:
        """The durations in a unit that puts the deadline at no more than `most` ticks."""
        if self._unit is not None and (limit := self.deadline // self._unit) <= most:
            durations = self.durations.array(exact=True) // self._unit
            return Ticks(np.where(self.alone, durations, limit + 1).astype(np.int64), limit, True)
        floats = self.durations.floats
        shares = floats / float(self.deadline) if self.deadline else floats * 0
        durations = np.where(self.alone, shares.clip(0, 1) * most * (1 - MARGIN), most + 1)
        return Ticks(durations.astype(np.int64), most, False)

    @cached_property
    def _unit(self) -> Fraction | None:
        """The greatest number of which every duration that fits is a whole multiple."""
        if len(self.durations.floats) > _EXACT_TICKS_LOCATIONS:
            return None
        distinct = set(self.durations.array(exact=True)[self.alone])
        top = math.gcd(*(number.numerator for number in distinct))
        bottom = math.lcm(*(number.denominator for number in distinct))
        return Fraction(top, bottom) if top else self.deadline + 1
