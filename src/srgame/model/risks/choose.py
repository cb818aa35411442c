"""A rescue set of fixed size, drawn uniformly."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from srgame._numeric.numbers import Array, as_array, filled
from srgame.errors import InputError
from srgame.model.risks.base import Risk


@dataclass(eq=False)
class Choose(Risk):
    """Exactly `count` of the locations succeed, and all such sets are equally likely."""

    kind = "choose"
    size: int
    count: int

    def __post_init__(self) -> None:
        if not 0 <= self.count <= self.size:
            raise InputError(f"cannot choose {self.count} of {self.size} locations")

    def prefixes(self, search: Sequence[int], exact: bool = False) -> Array:
        used = as_array(range(len(search)), exact)
        return np.cumprod(np.maximum(self.count - used, 0) / (self.size - used))

    def chances(self, exact: bool = False) -> Array:
        return filled(self.size, self.count, exact) / self.size

    def table(self, members: Sequence[int], exact: bool = False) -> Array:
        by_size = np.append(filled(1, 1, exact), self.prefixes(members, exact))
        return np.asarray(by_size[np.bitwise_count(np.arange(1 << len(members)))])

    def by_size(self, exact: bool = False) -> Array:
        return self.prefixes(range(self.size), exact)

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        return generator.permuted(np.tile(np.arange(self.size) < self.count, (count, 1)), axis=1)
