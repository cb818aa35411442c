"""Many walks together, and what they get at any prizes and tolls."""

from typing import NamedTuple

import numpy as np

from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array

_FAINT = 1e-7
"""A walk with less of a share than this counts for nothing in a total."""


class Walks(NamedTuple):
    """End to end, as the rows of a sparse matrix are kept."""

    locations: Array
    alive: Array
    """The chance of getting to each stop."""
    visits: Array
    """How many times each stop pays its toll."""
    starts: Array

    @classmethod
    def once_each(cls, locations: Array, alive: Array, starts: Array) -> "Walks":
        return cls(locations.astype(np.uint32), alive, np.ones(len(alive)), starts.astype(np.int64))

    def joined(self, *others: "Walks") -> "Walks":
        locations, alive, visits, starts = zip(self, *others, strict=True)
        lengths = np.concatenate([[0], *map(np.diff, starts)])
        return Walks(
            np.concatenate(locations),
            np.concatenate(alive),
            np.concatenate(visits),
            lengths.cumsum(),
        )

    def only(self, wanted: Array) -> "Walks":
        lengths = np.diff(self.starts)
        kept, starts = np.repeat(wanted, lengths), np.append(0, lengths[wanted].cumsum())
        return Walks(self.locations[kept], self.alive[kept], self.visits[kept], starts)

    def net(self, prizes: Array, tolls: Array) -> Array:
        """What each walk gets."""
        return _net(*self, prizes, tolls)

    def totals(self, shares: Array, size: int) -> Array:
        """By location, the chance of getting there and the visits, in a mixture of the walks."""
        return _totals(*self, shares, np.zeros((2, size)))


@kernel()
def _net(
    locations: Array, alive: Array, visits: Array, starts: Array, prizes: Array, tolls: Array
) -> Array:
    values = np.empty(len(starts) - 1)
    for walk in range(len(values)):
        value = 0.0
        for stop in range(max(starts[walk], 0), starts[walk + 1]):
            value += alive[stop] * prizes[locations[stop]] - visits[stop] * tolls[locations[stop]]
        values[walk] = value
    return values


@kernel()
def _totals(
    locations: Array, alive: Array, visits: Array, starts: Array, shares: Array, totals: Array
) -> Array:
    for walk, share in enumerate(shares):
        if share > _FAINT:
            for stop in range(max(starts[walk], 0), starts[walk + 1]):
                totals[0, locations[stop]] += share * alive[stop]
                totals[1, locations[stop]] += share * visits[stop]
    return totals
