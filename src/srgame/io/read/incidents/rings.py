"""A prior from the distances within which such people are found."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Protocol, Self

import numpy as np

from srgame._numeric.numbers import Array
from srgame._numeric.units import LENGTH
from srgame.errors import InputError, quoted
from srgame.io.read.options import with_point
from srgame.io.read.values import as_list, each

_SHARES = np.array([0.25, 0.25, 0.25, 0.2, 0.05])
"""Of the people, in each ring from the innermost. The last ring ends at twice the one before."""

_FARTHEST_KM = 5000
_DIGITS = 6
"""Those kept of each weight, so that a game has one fingerprint on every machine."""


class Distances(Protocol):
    """How far the locations are from the place last seen, in kilometres."""

    @property
    def nearest(self) -> Array:
        """To the nearest part of each location, or infinity if no way leads there."""

    def amounts(self, radius: float) -> Array:
        """The area, length or number that each location has within a distance."""

    def whole(self, radius: float) -> float:
        """All that there is within a distance, which for areas takes in what is off the map."""


@dataclass(frozen=True)
class Rings:
    radii: tuple[float, ...]
    """The four that were given, in kilometres."""

    @classmethod
    def read(cls, written: Any) -> Self:
        if isinstance(written, str):
            text = written.strip("[]() ")
            gap = next((gap for gap in (";", ", ", ",") if gap in text), None)
            written = text.split("," if text.count(",") == 3 and gap != ";" else gap)
        if len(items := as_list(written)) != len(_SHARES) - 1:
            raise InputError(
                "give four distances in km, within which 25%, 50%, 75% and 95% are found, "
                f"not {len(items)}"
            )
        radii = each(items, read_distance)
        for nearer, farther in pairwise(radii):
            if farther <= nearer:
                raise InputError(f"the distances must rise, and {farther:g} follows {nearer:g}")
        return cls(tuple(radii))

    @property
    def edges(self) -> list[float]:
        return [0, *self.radii, 2 * self.radii[-1]]

    def shares(self, distances: Distances) -> Array:
        """A row for each ring, of the share of all such people that it puts on each location.

        A ring that has nothing of the map in it puts its share nowhere.
        """
        radii = self.edges[1:]
        amounts = np.diff([distances.amounts(radius) for radius in radii], axis=0, prepend=0)
        wholes = np.array([distances.whole(radius) for radius in radii])
        in_ring = np.diff(wholes, prepend=0)
        has_any = in_ring > 1e-9 * wholes
        scale = np.divide(_SHARES, in_ring, out=np.zeros(len(_SHARES)), where=has_any)
        return np.asarray(amounts.clip(min=0) * scale[:, None])


def read_distance(written: object) -> float:
    """Kilometres, unless it names its unit."""
    kilometres = float(
        LENGTH.read(with_point(written.strip() if isinstance(written, str) else written))
    )
    if not 0.001 <= kilometres <= _FARTHEST_KM:
        raise InputError(
            f"{quoted(written)} is not from 1 m to {_FARTHEST_KM:,} km; a distance is in km "
            "unless it names its unit, as 800 m does"
        )
    return kilometres


def rounded(weights: Array) -> Array:
    """Without the last digits, in which one machine's geometry differs from another's."""
    return np.array([float(f"{x:.{_DIGITS}g}") if x > 1e-12 else 0.0 for x in weights.tolist()])
