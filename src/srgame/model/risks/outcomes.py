"""A joint distribution, given as rescue sets with their probabilities."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.frozen import cached_property
from srgame._numeric.numbers import TOLERANCE, Array, Numbers, as_array, in_units
from srgame.errors import InputError
from srgame.model.risks.base import Risk
from srgame.model.risks.causes import Causes
from srgame.model.structures.bitsets import sum_over_supersets


class Outcomes(Risk):
    """Pr(S) is the total probability of the rescue sets that contain S."""

    kind = "outcomes"

    def __init__(
        self, size: int, rescue_sets: Sequence[Sequence[int]], probabilities: Sequence[Fraction]
    ) -> None:
        """Probabilities that miss a total of 1 by rounding alone are scaled to reach it."""
        total = sum(probabilities, Fraction(0))
        if abs(total - 1) > TOLERANCE:
            hint = "; list the rest too, with `succeed: []` if nothing succeeds" * (total < 1)
            raise InputError(f"the probabilities add up to {float(total):.12g}, not 1{hint}")
        self.size = size
        self.probabilities = Numbers.of(probability / total for probability in probabilities)
        self.succeeds = np.zeros((size, len(rescue_sets)), bool)
        for outcome, members in enumerate(rescue_sets):
            self.succeeds[list(members), outcome] = True

    @cached_property
    def causes(self) -> Causes | None:
        if self.succeeds.size > limits.CAUSE_CELLS:
            return None
        return Causes.distinct(self.probabilities.floats, self.succeeds)

    def sketch(self, generator: np.random.Generator) -> Causes:
        count = max(limits.CAUSE_CELLS // self.size, 1)
        return self.causes or Causes.distinct(
            np.full(count, 1 / count), self.sample(generator, count).T
        )

    def prefixes(self, search: Sequence[int], exact: bool = False) -> Array:
        if not exact and self.causes:
            return self.causes.prefixes(search)
        probabilities = self.probabilities.array(exact)
        alive = np.arange(len(probabilities))
        totals = []
        for location in search:
            alive = alive[self.succeeds[location, alive]]
            totals.append(probabilities[alive].sum())
        return as_array(totals, exact)

    def table(self, members: Sequence[int], exact: bool = False) -> Array:
        weights, unit = in_units(self.probabilities.array(exact))
        table = np.zeros(1 << len(members), weights.dtype)
        bits = (1 << np.arange(len(members))) @ self.succeeds[list(members)]
        np.add.at(table, bits, weights)
        sum_over_supersets(table)
        return (
            as_array((Fraction(x, unit) for x in clock.watched(table)), exact) if exact else table
        )

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        probabilities = self.probabilities.floats
        return self.succeeds[:, generator.choice(len(probabilities), count, p=probabilities)].T
