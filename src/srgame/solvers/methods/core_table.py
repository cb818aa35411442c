"""A Hider who adds to the odds on a few maxima, chosen so that no order of them is cheap.

The core is found by elimination: play the game in which nothing is skipped, drop the maxima that
its Hider can best do without, and play again. A table over the sets of the core then settles his
weights.
"""

from collections.abc import Iterator

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import Array, odds
from srgame.certificate.cone_bounds import union_hazards, with_the_outside
from srgame.certificate.subsets import best_order
from srgame.model.game import Game
from srgame.model.structures.cones import Cones, cones_of
from srgame.solvers.lp.interior_point import equilibrium
from srgame.solvers.methods import overlaps
from srgame.solvers.search.cone_orders import order_cones
from srgame.solvers.standing import NEGLIGIBLE, is_close_enough, standing
from srgame.strategies.hider import Hider

SUPPORT = overlaps.SUPPORT

_CANDIDATES = 100
_KEPT = 0.9
"""The share of the maxima that each round of the elimination keeps."""

_REPLIES, _STEP = 60, 0.3
_TABLES = 20


def applies(game: Game) -> bool:
    return overlaps.applies(game) and not is_close_enough()


def propose(game: Game, exact: bool) -> Iterator[Hider]:
    cones, hazards = cones_of(game.poset), -np.log(game.chances())
    if cones is None or exact:
        return
    core, guess = choose_core(cones, hazards, limits.CORE_MAXIMA)
    inside = with_the_outside(cones.mask(core))
    outside = inside[:, len(core) :].any(axis=1)
    guess = np.append(guess * (hazards @ ~outside), hazards @ outside)[: inside.shape[1]]
    own, success = odds(game.chances()), np.exp(-hazards.sum())
    to_beat = so_far.upper if (so_far := standing(game)) else np.inf
    for weights, held in _settle(inside, hazards, guess, to_beat):
        rest = own * outside * weights[len(core) :].sum() / max(np.expm1(hazards @ outside), 1e-300)
        rest[game.poset.maxima[core]] = weights[: len(core)]
        yield Hider.in_proportion(game, own + rest * success / held)


def _settle(
    inside: Array, hazards: Array, weights: Array, to_beat: float
) -> list[tuple[Array, float]]:
    """The best Hider on these cones by column generation, with the most that an order gets against
    him. There is none if the cheap orders already show that his bound would be above `to_beat`."""

    def bound(unskipped: float) -> float:
        return float(1 / (np.expm1(hazards).sum() + np.exp(-hazards.sum()) / unskipped))

    small, table, found = _Unskipped(inside, hazards), None, []
    payoffs = small.play(weights, 5 * _REPLIES)[1]
    enough = NEGLIGIBLE * (2 if inside.shape[1] >= limits.CORE_MAXIMA else 0.1)
    for _ in clock.watched(range(_TABLES)):
        mixture, weights = equilibrium(payoffs, NEGLIGIBLE / 100)
        if bound((mixture @ payoffs).min()) * (1 + enough) > to_beat:
            break
        table = np.exp(-union_hazards(inside, hazards)) if table is None else table
        best, order = best_order(table, weights)
        if bound(best) < to_beat:
            to_beat, found = bound(best), [(weights, best)]
        exactly = table[np.cumsum(1 << np.array(order))][np.argsort(order)]
        payoffs = np.vstack([payoffs, exactly, small.play(weights, _REPLIES, _STEP / 10)[1]])
    return found


def choose_core(cones: Cones, hazards: Array, count: int) -> tuple[Array, Array]:
    """The numbers of up to `count` cones, and a first guess at the Hider's weights on them.

    A cone is missed by its weight times the hazard in which it differs from the most alike.
    """
    weights = overlaps.balanced(cones, hazards)
    core = np.argsort(-weights, kind="stable")[: min(_CANDIDATES, np.count_nonzero(weights))]
    weights = weights[core]
    while len(core) > count:
        inside = cones.mask(core)
        weights = _Unskipped(inside, hazards).play(weights, _REPLIES)[0]
        apart = (inside.T * hazards) @ ~inside
        apart += apart.T + np.diag(np.full(len(core), np.inf))
        for _ in range(len(core) - max(int(len(core) * _KEPT), count)):
            least = (weights * apart.min(axis=1)).argmin()
            weights[apart[least].argmin()] += weights[least] / 2
            kept = np.arange(len(core)) != least
            core, weights, apart = core[kept], weights[kept], apart[kept][:, kept]
    return core, weights / weights.sum()


class _Unskipped:
    """The game on a few cones in which nothing is skipped, with locations that are alike as one."""

    def __init__(self, inside: Array, hazards: Array) -> None:
        used = inside.any(axis=1)
        packed = np.packbits(inside[used], axis=1)
        rows = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
        _, firsts, kinds = np.unique(rows, return_index=True, return_inverse=True)
        self.cones = Cones.of(inside[used][firsts])
        self.hazards = np.bincount(kinds, hazards[used])
        self.spread = max(-np.expm1(-self.hazards.sum()), 1e-12)

    def play(self, weights: Array, count: int, step: float = _STEP) -> tuple[Array, Array]:
        """Multiplicative weights: the average of the later Hiders, and each reply's payoffs."""
        weights, hiders, payoffs = weights.clip(1e-9 * weights.max()), [], []
        for _ in clock.watched(range(count)):
            hiders.append(weights / weights.sum())
            places, firsts = order_cones(self.cones, self.hazards, hiders[-1])
            payoffs.append(np.exp(-np.bincount(firsts, self.hazards, len(places)).cumsum())[places])
            weights = hiders[-1] * np.exp(step / self.spread * (payoffs[-1].min() - payoffs[-1]))
        return np.mean(hiders[count // 2 :], axis=0), np.array(payoffs)
