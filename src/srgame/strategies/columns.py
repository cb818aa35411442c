"""JSON data whose long lists stay as arrays, since a million Python objects are slow to write."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from srgame._numeric.numbers import Array
from srgame.model.names import Names
from srgame.strategies.probabilities import write, write_by_name


@dataclass(frozen=True)
class Picked:
    """A list of the names at some positions."""

    names: Names
    positions: Array


@dataclass(frozen=True)
class ByName:
    """A number for each of the names, leaving out the zeros."""

    names: Names
    numbers: Array


def listed(data: Any) -> Any:
    """Plain JSON data, from dicts that may also hold the two above and arrays of numbers."""
    if isinstance(data, Picked):
        return data.names.array[data.positions].tolist()
    if isinstance(data, ByName):
        return write_by_name(data.names, data.numbers)
    if isinstance(data, np.ndarray):
        return write(data)
    return {key: listed(part) for key, part in data.items()} if isinstance(data, dict) else data
