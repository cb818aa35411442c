"""Travel between segments, in straight lines from centroid to centroid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srgame._numeric.numbers import Array


@dataclass(frozen=True, eq=False)
class StraightTravel:
    """The places are the locations, and then any bases and finishes that are none of them.

    A resource sets out from any one of the bases, and ends at any one of the finishes.
    """

    places: Sequence[str]
    points: Array
    """For each place, kilometres east and north on flat ground."""
    degrees: Array
    """For each place, its longitude and latitude."""
    bases: Array
    finishes: Array
    kmh: Array
    """The speed of each resource."""

    @cached_property
    def out(self) -> Array:
        """For each place, the kilometres from the nearest base."""
        return np.asarray(np.min([self._from(base) for base in self.bases], axis=0))

    @cached_property
    def back(self) -> Array:
        """For each place, the kilometres to the nearest finish."""
        return np.asarray(np.min([self._from(end) for end in self.finishes], axis=0))

    def route(self, locations: Sequence[int]) -> list[int]:
        """The places from the nearest base, through these locations, to the nearest finish."""
        if not len(locations):
            return []
        base = self.bases[self._from(locations[0], self.bases).argmin()]
        finish = self.finishes[self._from(locations[-1], self.finishes).argmin()]
        return [int(base), *locations, int(finish)]

    def legs(self, resource: int, locations: Sequence[int]) -> Array:
        """The hours from each place of the `route` to the next."""
        steps = np.diff(self.points[self.route(locations)], axis=0)
        return np.asarray(np.hypot(*steps.T) / self.kmh[resource])

    def _from(self, place: int, others: Array | slice = slice(None)) -> Array:
        return np.asarray(np.hypot(*(self.points[others] - self.points[place]).T))
