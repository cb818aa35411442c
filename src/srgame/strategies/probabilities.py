"""Checking, drawing from, writing and reading the probabilities inside a strategy."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, cast

import numpy as np

from srgame import limits
from srgame._numeric.numbers import Array, as_array, filled, fraction_text, is_exact, read_fraction
from srgame.errors import VerificationError
from srgame.model.names import Names

_ROUNDING = 1e-11


def require(condition: object, fault: str) -> None:
    if not condition:
        raise VerificationError(fault)


def slack(array: Array) -> float:
    """How far a total of these probabilities may be from 1 by rounding alone."""
    return 0 if is_exact(array) else _ROUNDING


def check_probabilities(array: Array, what: str) -> None:
    if is_exact(array):
        require(all(isinstance(x, Fraction) for x in array), f"{what} are not all fractions")
    require(((array >= 0) & (array <= 1 + slack(array))).all(), f"{what} are not all from 0 to 1")


def check_distribution(array: Array, what: str) -> None:
    check_probabilities(array, what)
    require(abs(array.sum() - 1) <= slack(array), f"{what} do not add up to 1")


def pick(generator: np.random.Generator, weights: Array) -> int:
    """An index drawn in proportion to `weights`."""
    totals = np.cumsum(weights.astype(float))
    return int(np.searchsorted(totals, generator.random() * totals[-1], side="right"))


def write(array: Array) -> list[Any]:
    """Floats as they are, and fractions as text."""
    return [fraction_text(x) for x in array] if is_exact(array) else cast(list[Any], array.tolist())


def read(written: Iterable[Any], exact: bool) -> Array:
    numbers = (
        x if isinstance(x, float) and not exact else read_fraction(x, limits.EXACT_DIGITS)
        for x in written
    )
    return as_array(numbers, exact)


def write_by_name(names: Names, array: Array) -> dict[str, Any]:
    """Name to number, leaving out the zeros."""
    used = array != 0
    return dict(zip(names.array[used], write(array[used]), strict=True))


def read_by_name(names: Names, written: Mapping[str, Any], exact: bool) -> Array:
    array = filled(len(names), 0, exact)
    array[[names.position(name) for name in written]] = read(written.values(), exact)
    return array
