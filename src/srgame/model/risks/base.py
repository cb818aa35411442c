"""What every risk provides. A new risk needs only `kind`, `size` and `prefixes`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.frozen import SetOnce, cached_property
from srgame._numeric.numbers import Array, Number, as_array, filled
from srgame.errors import TooLargeError
from srgame.model.risks.causes import Causes
from srgame.model.structures.bitsets import members_of, sum_over_supersets


class Risk(SetOnce, ABC):
    """Pr(S) on sets of locations, which are given by their positions."""

    kind: ClassVar[str]
    size: int

    @abstractmethod
    def prefixes(self, search: Sequence[int], exact: bool = False) -> Array:
        """Pr of the first location of `search`, of the first two, and so on."""

    def probability(self, members: Sequence[int], exact: bool = False) -> Number:
        """Pr of one set."""
        return self.prefixes(members, exact)[-1] if len(members) else filled(1, 1, exact)[0]

    def of_sets(self, sets: Array, exact: bool = False) -> Array:
        """Pr of each row of `sets`."""
        if not exact and (causes := self.causes):
            return causes.of_sets(sets)
        return as_array(
            (self.probability(row, exact) for row in clock.watched(sets.tolist())), exact
        )

    def failures(self, search: Sequence[int]) -> Array:
        """1 - `prefixes` as floats, without the cancellation that loses a small chance."""
        failures = 1 - self.prefixes(search)
        if count := int(np.count_nonzero(failures < 1e-4)):
            failures[:count] = 1 - self.prefixes(search[:count], exact=True)
        return failures

    def chances(self, exact: bool = False) -> Array:
        """Pr(x) for each location."""
        return self._exact_chances if exact else self._float_chances

    @cached_property
    def possible(self) -> Array:
        """Which locations can succeed at all. A float of 0 may be no more than an underflow."""
        possible = self.chances() > 0
        for location in np.flatnonzero(~possible).tolist():
            possible[location] = self.probability([location], exact=True) > 0
        return possible

    def table(self, members: Sequence[int], exact: bool = False) -> Array:
        """A new array of Pr for every subset of `members`. Bit i of an index is `members[i]`."""
        table = filled(1 << len(members), 1, exact)
        for bits in range(1, len(table)):
            clock.checkpoint()
            table[bits] = self.probability([members[i] for i in members_of(bits)], exact)
        return table

    def by_size(self, exact: bool = False) -> Array | None:
        """Pr of a set of 1, 2, ... locations, if the risk is known to depend on size alone."""
        return None

    @property
    def causes(self) -> Causes | None:
        """The risk as a few states in each of which the locations are independent, if it is so."""
        return None

    def sketch(self, generator: np.random.Generator) -> Causes | None:
        """The `causes`, or others that are near enough to steer a search but prove nothing."""
        return self.causes

    @property
    def has_gains(self) -> bool:
        """Whether searching more can raise Pr, as rewards above 1 do and probabilities cannot."""
        return False

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        """`count` rows that say what each location yields: success or not, or a reward."""
        drawn = generator.choice(len(self._outcomes), count, p=self._outcomes)
        return np.asarray(drawn[:, None] >> np.arange(self.size) & 1, bool)

    @cached_property
    def _float_chances(self) -> Array:
        return self._chances(exact=False)

    @cached_property
    def _exact_chances(self) -> Array:
        return self._chances(exact=True)

    def _chances(self, exact: bool) -> Array:
        return as_array((self.probability([x], exact) for x in range(self.size)), exact)

    @cached_property
    def _outcomes(self) -> Array:
        if self.size > limits.TABLE_LOCATIONS:
            raise TooLargeError(
                f"failures can be drawn from this {self.kind} risk on at most "
                f"{limits.TABLE_LOCATIONS} locations"
            )
        outcomes = sum_over_supersets(self.table(range(self.size)), sign=-1).clip(0)
        return np.asarray(outcomes / outcomes.sum())
