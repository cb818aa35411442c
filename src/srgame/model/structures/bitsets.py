"""Sets of locations as the bits of an integer, and tables with one entry for each such set."""

from collections.abc import Iterable, Iterator

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import Array


def bits_of(locations: Iterable[int]) -> int:
    return sum(1 << int(location) for location in locations)


def members_of(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def halves(table: Array, bit: int) -> tuple[Array, Array]:
    """Views of the entries for the sets without `bit`, and for the same sets with it."""
    split = table.reshape(-1, 2, 1 << bit)
    return split[:, 0], split[:, 1]


def sum_over_supersets(table: Array, sign: int = 1) -> Array:
    """Turn chances of exact outcomes into Pr(S), in place. With `sign=-1`, turn them back."""
    for bit in clock.watched(range(len(table).bit_length() - 1)):
        without, with_bit = halves(table, bit)
        without += sign * with_bit
    return table


def as_matrix(sets: Iterable[int], size: int) -> Array:
    """A row of `size` marks for each bit set."""
    width = -(-size // 8)
    packed = np.frombuffer(b"".join(bits.to_bytes(width, "little") for bits in sets), np.uint8)
    return np.unpackbits(packed.reshape(-1, width), axis=1, count=size, bitorder="little").view(
        bool
    )
