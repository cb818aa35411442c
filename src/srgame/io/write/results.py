"""A solution's numbers for each location."""

from typing import NamedTuple

import numpy as np

from srgame._numeric.numbers import Array, is_exact, to_float
from srgame.certificate.proof import Proof


class Results(NamedTuple):
    """Floats, in the order of the game's locations."""

    probability: Array
    """Pr of the location alone."""
    hider: Array
    rescue: Array


def results(solution: Proof) -> Results:
    columns = solution.game.chances(), solution.hider.chances, solution.searcher.rescue
    return Results(*(np.array([*map(to_float, x)]) if is_exact(x) else x.copy() for x in columns))
