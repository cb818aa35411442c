"""Games with travel: routes by local search, and a Hider and tolls for the bound by walks.

The two sides take turns, with more and more effort. Only counts of work decide what comes next.
"""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.model.reach import hopeless
from srgame.model.rules import Plan
from srgame.responses.oracle import Column
from srgame.solvers.columns import multiplicative_weights
from srgame.solvers.columns.bundle import Bundle
from srgame.solvers.heuristics.teamwork import Teamwork
from srgame.solvers.heuristics.travel import oracle as travel
from srgame.solvers.heuristics.travel.tidying import Tidier
from srgame.solvers.state import NEGLIGIBLE, State
from srgame.solvers.steps import Proposal
from srgame.strategies.hider import Hider
from srgame.strategies.mixture import Mixture
from srgame.strategies.searcher import Searcher

SUPPORT = travel.SUPPORT

_TURNS = ((1, 1, 10), (2, 1, 16), (5, 2, 16), (12, 4, 20), (24, 8, 20), (24, 8, 20), (24, 8, 20))
"""The effort for the plans, that for the bundle's table, and the most steps of the bundle.

The first turn is short, so that both bounds are soon fair, however slow the machine.
"""

_STAGES, _RUNS = 3, 2
"""For each unit of effort: of multiplicative weights, or else of annealing for the prior."""

_WORK = 150_000
"""For each unit of effort, the oracle's work after which no further run or stage is begun."""

_CUBES = 6_000
"""A stage's linear program counts as the cube of the locations over this."""

_LEVEL = 1.02
"""In later turns the fine table is tried even if the bundle's estimate is this much too high."""

_CATCHING_UP = 3
"""The bundle has this many times its steps while it has nothing better than the proven bound."""

_WORTH_A_TABLE = 0.05
"""The share of the gap that the bundle must have gained before the fine table is filled again."""

_LEAP, _UNSEEN = 1.05, 6
"""Measuring a mixture is slow, so within a turn it waits for this gain or this many stages."""

_TRIES = 500
"""For each route and up to three units of effort, in one run of annealing."""


def applies(game: Game) -> bool:
    return travel.applies(game) and game.targets == 1


def propose(game: Game, state: State) -> Iterator[Searcher | Hider | Proposal]:
    generator = np.random.default_rng(0)
    start = None
    if game.looks > 1:
        even = game.objective.spread(multiplicative_weights.even_hider(game))
        yield (start := Bundle(game, even, generator).first_hider())
    plans, bundle, before, offered = _Plans(game, start, generator), None, 0.0, np.inf
    for turn, (effort, fineness, steps) in enumerate(_TURNS):
        for mixture in plans.improved(effort):
            yield mixture
            if state.is_close_enough():
                return
        bundle = bundle or Bundle(game, plans.hider, generator)
        bundle.add(chain.from_iterable(plans.in_use))
        rival = state.incumbent.upper if state.incumbent else np.inf
        bundle.prepare(fineness)
        if turn == 0 and bundle.value < rival:  # In case time runs out before the fine table.
            yield bundle.hider()
        if turn and bundle.value > rival:
            bundle.improve(_CATCHING_UP * steps)
        elif start is None or bundle.value < rival:  # Or else plans gain more for now.
            bundle.improve(steps)
        worthwhile = max(_WORTH_A_TABLE * (bundle.value - plans.value), NEGLIGIBLE * bundle.value)
        if bundle.value < min(offered - worthwhile, rival * (_LEVEL if fineness > 1 else 1)):
            offered = bundle.value
            yield Proposal("routes", bundle.hider(), patient=True)
        elif fineness > 1 and plans.value <= before * (1 + NEGLIGIBLE):
            return
        if state.is_close_enough():
            return
        before = plans.value


class _Plans:
    """The Searcher's side."""

    def __init__(self, game: Game, start: Hider | None, generator: np.random.Generator) -> None:
        core, objective = game.core, game.objective
        is_joint = game.searches_in_plan <= limits.JOINT_ROUTES
        self.game, self.tidier = game, Tidier(core) if is_joint else None
        self.oracle = (travel.Orienteering if is_joint else Teamwork)(core, generator)
        # The prices that go with the solve's Hider would only mislead this oracle.
        self.stages = multiplicative_weights.stages(game, self.oracle, State(), start)
        done = objective.rescue(np.zeros(game.size))[objective.inside]
        lost = hopeless(core)[objective.inside] & (done == done.min())
        self.is_forced = game.trust == 1 or bool(lost.any())
        """Whether the worst case is of no account or beyond help, so that one plan will do."""
        hider = lost / lost.sum() if lost.any() else multiplicative_weights.even_hider(game)
        self.hider, self.value = objective.spread(hider), -1.0
        self.in_use: list[Plan] = []

    def improved(self, effort: int) -> Iterator[Mixture]:
        """The plan that is best for the prior comes first, as it is often hard to better."""
        game = self.game
        enough = self._work() + _WORK * effort
        tries = _TRIES * (min(effort, 3) if self.is_forced else 1)
        for run in clock.watched(range(_RUNS * effort if self.is_forced else bool(game.trust))):
            plan, paid = self._annealed(tries, run)
            self.in_use.append(plan)
            yield from self._if_better([plan], np.ones(1), game.objective.of(paid).min())
            if self._work() > enough:
                break
        enough, count = self._work() + _WORK * effort, 0 if self.is_forced else _STAGES * effort
        best = None
        for number, stage in enumerate(islice(self.stages, count), 1):
            self.hider, self.in_use = game.objective.spread(stage.hiders[1]), stage.plans
            enough -= game.size**3 // _CUBES
            best = best if best and best.value > stage.value else stage
            is_last = (self._work() > enough and best.value > 0) or clock.expired()
            is_due = is_last or number == count or number % _UNSEEN == 0
            if is_due or best.value > _LEAP * self.value:
                yield from self._if_better(best.plans, best.weights, best.value)
            if is_last:
                break

    def _work(self) -> int:
        return self.oracle.work if isinstance(self.oracle, travel.Orienteering) else 0

    def _annealed(self, tries: int, run: int) -> Column:
        """Against the prior, or against the latest Hider once there is a lottery to improve."""
        game, is_lottery = self.game, not self.is_forced and self.value >= 0
        if is_lottery:
            weights = game.objective.weights(self.hider)
        else:
            prior = game.prior_chances(False) if game.trust else np.ones(game.size)
            weights = game.objective.at_stake(prior)
        if isinstance(self.oracle, Teamwork):
            return self.oracle.respond(weights)
        tries *= min(game.searches_in_plan, 10)
        return self.oracle.annealed(weights, tries, afresh=run % 2 == 0 and not is_lottery)

    def _if_better(self, plans: list[Plan], weights: Array, value: float) -> Iterator[Mixture]:
        if plans and value > self.value:
            self.value, mixture = value, Mixture.in_proportion(self.game, plans, weights)
            yield self.tidier.mixture(mixture) if self.tidier else mixture
