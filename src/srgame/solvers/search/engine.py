"""The engine: multiplicative weights make plans, and a linear program mixes them.

It works in stages. Within a stage the Hider's weight on a hideout falls with each rescue that it
has had, so every plan repays what the earlier ones left owing. Then the linear program finds the
best mixture of the new plans and those in use, and its prices steer the next stage. Only counts of
work decide what happens next, so the same game gives the same answer unless time runs out.
"""

from collections.abc import Iterator

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import UNDERFLOW, Array
from srgame.model.game import Game
from srgame.model.rules import Plan
from srgame.solvers.lp.dense import equilibrium
from srgame.solvers.search.planner import Planner
from srgame.solvers.standing import NEGLIGIBLE, is_close_enough, standing
from srgame.strategies.hider import Hider
from srgame.strategies.mixture import Mixture

_WORK = 2e9
"""The most multiplications in one step of the linear program."""

_FIRST_STAGE = 300
"""The most plans in the first stage, so that a large game soon has an answer. It then doubles."""

_STEPS = (1.0, 0.5, 0.25, 0.1, 0.5, 0.03)
"""Stage by stage, how far a weight falls, as a power of e, for a payoff across the whole range."""

_DROPPED = 1e-5
"""The total probability of the least likely plans, which are given up after each stage."""

_PATIENCE = 6
"""How many stages in a row may gain next to nothing."""

_NAMES = 3_200_000
"""The most steps in all the plans of a mixture, which keeps its saved form to about 10 MB."""


def improve(game: Game) -> Iterator[Mixture | Hider]:
    """Better and better strategies, until the gap is negligible or progress has stopped."""
    planner, hideouts = Planner(game, np.random.default_rng(0)), len(game.hideouts)
    pool = dict(planner.seeds())
    hider = _first_hider(game)
    most = int(max(_WORK / hideouts**2, np.sqrt(_WORK / hideouts)))
    best, idle, stage = 0.0, 0, 0
    while idle < _PATIENCE and not is_close_enough():
        count = min(max(hideouts, 50) * min(2**stage, 4) // 2, max(most - len(pool), most // 2))
        count = min(count, _FIRST_STAGE << stage)
        step = _STEPS[stage % len(_STEPS)]
        average = _hedge(game, planner, hider, step, count, pool)
        payoffs = np.array([game.worth(column) for column in pool.values()])
        stage += 1
        if (lacking := payoffs.max(axis=0) <= UNDERFLOW).any():
            hider, idle = _blend(average, lacking / lacking.sum(), 0.5), idle + 1
            continue
        weights, prices = equilibrium(payoffs, NEGLIGIBLE / 10)
        used = _in_use(list(pool), weights)
        value = (weights[used] @ payoffs[used]).min() / weights[used].sum()
        pool = {plan: pool[plan] for plan, is_used in zip(pool, used, strict=True) if is_used}
        idle = 0 if value > best * (1 + NEGLIGIBLE / 4) else idle + 1
        if value > best:
            best = value
            yield Mixture.in_proportion(game, list(pool), weights[used])
        yield Hider.in_proportion(game, prices)
        yield Hider.in_proportion(game, average)
        hider = _blend(average, prices, 0.5)


def even_hider(game: Game) -> Array:
    """Weights at which every hideout pays alike for its share of a search's limits."""
    shares = np.ones(len(game.hideouts))
    if "deadline" in game.binding and game.deadline:
        shares = game.timetable.durations.floats[game.hideouts].sum(axis=1) / float(game.deadline)
        shares = shares.clip(1 / game.longest if "budget" in game.binding else 1e-6, 1)
    weights = shares / game.hideout_chances().clip(UNDERFLOW)
    return np.asarray(weights / weights.sum())


def _first_hider(game: Game) -> Array:
    even, so_far = even_hider(game), standing(game)
    return even if so_far is None else _blend(even, so_far.hider.weights, 0.5)


def _blend(first: Array, second: Array, share: float) -> Array:
    return np.asarray((1 - share) * first + share * second)


def _hedge(
    game: Game, planner: Planner, hider: Array, step: float, count: int, pool: dict[Plan, Array]
) -> Array:
    """Add `count` plans to the pool, and return the average of the Hiders that they answered."""
    logarithms, total = np.log(hider.clip(1e-200)), np.zeros(len(hider))
    spread = 0.0
    for _ in clock.watched(range(count)):
        weights = np.exp(logarithms - logarithms.max())
        weights /= weights.sum()
        total += weights
        plan, payoffs = planner.reply(game.trusting(weights))
        pool[plan] = payoffs
        spread = max(spread, np.ptp(payoffs), UNDERFLOW)
        logarithms -= step / spread * payoffs
    return total / count


def _in_use(plans: list[Plan], weights: Array) -> Array:
    """The plans that are worth keeping: the likeliest, as far as they count and there is room."""
    order = np.argsort(-weights, kind="stable")
    sizes = np.cumsum([sum(map(len, plans[index])) for index in order])
    left_out = weights[order][::-1].cumsum()[::-1]
    used = np.zeros(len(plans), bool)
    used[order] = (left_out > _DROPPED) & (sizes <= max(_NAMES, sizes[0]))
    return used
