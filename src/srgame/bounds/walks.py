"""The bound on teams that travel: the best of all walks, which pay a toll at each visit.

Let each team skip what another does better at. No location is then visited twice, so for any tolls
λ ≥ 0 a plan gets at most Σ λ, and for each team the most that one search gets net of its tolls.
Every search is a walk in `responses.walks`. docs/proofs/travel.md has the proof.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from srgame._numeric.numbers import UNDERFLOW, Array, is_exact
from srgame.model.game import Game
from srgame.model.support import POSETS, Support
from srgame.responses.walks.sizes import Size, graph, survivals
from srgame.responses.walks.table import Stakes, first_values, tabulate

SUPPORT = Support(POSETS, ("on_failure", "budget", "teams", "deadline", "travel", "loops"))


def upper_bounds(
    game: Game, weights: Array, tolls: Array | None, sizes: Sequence[Size]
) -> Iterator[Fraction]:
    """A table is loose for a Hider who was not made for it."""
    if game.travel is not None and tolls is not None and not is_exact(weights):
        for size in sizes:
            yield upper_bound(game, weights, tolls, size)


def upper_bound(game: Game, weights: Array, tolls: Array, size: Size) -> Fraction:
    """A location whose toll is all that it can pay is best skipped, so it needs no rows."""
    prizes = weights * game.chances() * game.ways.alone
    tolls = np.minimum(tolls, prizes)
    steps, levels, left_out = graph(game, prizes > tolls, size, tolled=tolls.any())
    unit, best = max(prizes.max(), UNDERFLOW), 0.0
    if len(steps.locations):
        stakes = Stakes(prizes / unit, survivals(game), tolls / unit)
        table = tabulate(steps, stakes, levels, whole=False)
        best = first_values(steps, table).max(initial=0) * unit
    return Fraction(np.where(left_out, prizes, tolls).sum() + game.teams * best + UNDERFLOW)
