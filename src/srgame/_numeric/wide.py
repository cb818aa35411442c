"""Non-negative numbers that neither underflow nor overflow, for use in kernels.

A wide number is a pair: the whole part of its binary logarithm, and a mantissa. Unlike a plain
logarithm, it keeps all 53 bits however small it gets, so that a product of a million chances
still meets the tolerance of a certificate. A Fraction needs no help and has exponent 0. Pairs
compare as the numbers they stand for, and an array of them has two columns.
"""

import math
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from srgame._numeric.kernel import subroutine
from srgame._numeric.numbers import Array, Number

Wide: TypeAlias = tuple[int, Number]

_ZERO_EXPONENT = -(2**45)

_RUN = 900
"""So many mantissas can be multiplied with no fear of underflow."""


@subroutine
def wide(number: Number, exponent: int = 0) -> Wide:
    """number * 2^exponent."""
    if isinstance(number, float):
        mantissa, shift = math.frexp(number)
        return (exponent + shift if mantissa else _ZERO_EXPONENT), mantissa
    return 0, number


@subroutine
def narrow(number: Wide) -> Number:
    """The ordinary number, which may underflow to 0. It stops short of overflow."""
    exponent, mantissa = number
    return math.ldexp(mantissa, max(-2000, min(int(exponent), 1024))) if exponent else mantissa


@subroutine
def times(first: Wide, second: Wide) -> Wide:
    return wide(first[1] * second[1], first[0] + second[0])


@subroutine
def over(first: Wide, second: Wide) -> Wide:
    return wide(first[1] / second[1], first[0] - second[0])


@subroutine
def plus(first: Wide, second: Wide) -> Wide:
    exponent = max(first[0], second[0])
    total = narrow((first[0] - exponent, first[1])) + narrow((second[0] - exponent, second[1]))
    return wide(total, exponent)


@subroutine
def scaled(number: Wide, factor: Number) -> Wide:
    return wide(number[1] * factor, number[0])


@subroutine
def fetch(array: Array, index: int) -> Wide:
    return int(array[index, 0]), array[index, 1]


@subroutine
def store(array: Array, index: int, number: Wide) -> None:
    array[index, 0], array[index, 1] = number


def to_fraction(number: Wide) -> Fraction:
    exponent, mantissa = number
    return Fraction(mantissa) * Fraction(2) ** int(exponent) if mantissa else Fraction(0)


def running_products(factors: Array) -> Array:
    """`np.cumprod` for floats, but a product that passes out of range and back keeps its digits."""
    mantissas, exponents = np.frexp(factors)
    exponents, carried, shift = exponents.cumsum(dtype=np.int64), 1.0, 0
    for start in range(0, len(factors), _RUN):
        run = slice(start, start + _RUN)
        mantissas[run] = carried * mantissas[run].cumprod()
        exponents[run] += shift
        carried, more = math.frexp(mantissas[run][-1])
        shift += more
    with np.errstate(over="ignore"):
        return np.asarray(np.ldexp(mantissas, exponents.clip(-3000, 3000)))
