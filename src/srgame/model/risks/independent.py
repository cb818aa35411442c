"""Locations that succeed independently, or that multiply independent rewards."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from srgame._numeric import clock
from srgame._numeric.frozen import cached_property
from srgame._numeric.numbers import Array, Numbers, filled
from srgame._numeric.wide import running_products
from srgame.model.risks.base import Risk
from srgame.model.risks.causes import Causes


@dataclass(eq=False)
class Independent(Risk):
    """Pr(S) is the product of the factors of S."""

    kind = "independent"
    factors: Numbers

    def __post_init__(self) -> None:
        self.size = len(self.factors.floats)

    def prefixes(self, search: Sequence[int], exact: bool = False) -> Array:
        return np.cumprod(self.chances(exact)[list(search)])

    def failures(self, search: Sequence[int]) -> Array:
        missing = 1 - self.chances()[list(search)]
        for step in np.flatnonzero(missing < 1e-4).tolist():
            missing[step] = 1 - self.factors.fraction(search[step])
        with np.errstate(divide="ignore"):
            return np.asarray(-np.expm1(np.log1p(-missing).cumsum()))

    def chances(self, exact: bool = False) -> Array:
        return self.factors.array(exact)

    @property
    def causes(self) -> Causes | None:
        return None if self.has_gains else Causes(np.ones(1), self.chances()[:, None])

    @cached_property
    def possible(self) -> Array:
        return self.chances() > 0

    def table(self, members: Sequence[int], exact: bool = False) -> Array:
        table = filled(1, 1, exact)
        for chance in clock.watched(self.chances(exact)[list(members)]):
            table = np.concatenate([table, table * chance])
        return table

    def by_size(self, exact: bool = False) -> Array | None:
        chances = self.chances(exact)
        return np.cumprod(chances) if (chances == chances[0]).all() and chances[0] <= 1 else None

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        return generator.random((count, self.size)) < self.chances()


class Rewards(Independent):
    """The factors are expected rewards, and may exceed 1."""

    kind = "rewards"

    @cached_property
    def has_gains(self) -> bool:
        return bool(self.chances().max() > 1)

    def prefixes(self, search: Sequence[int], exact: bool = False) -> Array:
        if exact or not self.has_gains:
            return super().prefixes(search, exact)
        return running_products(self.chances()[list(search)])

    def table(self, members: Sequence[int], exact: bool = False) -> Array:
        if exact or not self.has_gains:
            return super().table(members, exact)
        # As in `running_products`, the exponents are kept apart until the end.
        table, exponents = np.ones(1), np.zeros(1, np.int32)
        for mantissa, exponent in zip(*np.frexp(self.chances()[list(members)]), strict=True):
            table = np.concatenate([table, table * mantissa])
            exponents = np.concatenate([exponents, exponents + exponent])
        with np.errstate(over="ignore"):
            return np.asarray(np.ldexp(table, exponents))

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        """Only the means are known, so a reward above 1 is drawn as certain."""
        return np.asarray(super().sample(generator, count) * np.maximum(self.chances(), 1))
