"""The oracle for teams that travel. It plans all the searches of a plan together."""

from dataclasses import replace

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.model.support import GENERAL, POSETS, Support
from srgame.responses.exact import quick_oracle
from srgame.responses.oracle import Column, Oracle
from srgame.responses.walks.sizes import typical_stops
from srgame.solvers.heuristics.travel.annealing import anneal
from srgame.solvers.heuristics.travel.routes import empty_routes, no_candidates, plan_of, problem_of

SUPPORT = Support(POSETS, GENERAL.terms)

_REMEMBERED = 200
"""A response starts from the best of this many earlier ones."""

_TRIES, _FIRST_TRIES = 4, 200
"""For each route, in a response that has earlier ones to start from and in one that has none."""

_LEAST_WORK = 220
"""The least tries in a response, times the stops of a route. Mixing plans costs as much."""

_LONG = 25
"""Routes get their tries once for each time that they have this many stops."""

_TRIES_A_PAIR = 2
"""A small game needs no more tries than this for each pair of locations."""

_HEAT, _COOLING = 0.4, 30
"""An annealing begins by losing this share of a stop's worth on average, and cools so much."""

_AT_ONCE = 500
"""The tries between two looks at the clock."""


def applies(game: Game) -> bool:
    return game.travel is not None


def make(game: Game, generator: np.random.Generator) -> Oracle:
    """A best response is taken instead, where there is a quick one."""
    return quick_oracle(game, False) or Orienteering(game, generator)


class Orienteering(Oracle):
    """For a `core` with any teams and rounds. It holds a plan as a row of ways for each search."""

    steps = (0.3, 0.15, 0.08, 0.05, 0.15, 0.08, 0.05, 0.03)

    def __init__(self, core: Game, generator: np.random.Generator) -> None:
        self.core, self._generator, self._problem = core, generator, problem_of(core)
        self._routes = empty_routes(self._problem, core.searches_in_plan)
        self._candidates = no_candidates(core.size, int(generator.integers(2**30)))
        self._empty = self._routes.stops.copy()
        self._earlier: list[Array] = []
        self._payoffs, self._count = np.zeros((_REMEMBERED, core.size)), 0
        self.slowness = min(max(int(typical_stops(core) / _LONG), 1), 5)
        least = int(min(_LEAST_WORK / typical_stops(core), core.size))
        self._tries = max((_TRIES + core.searches_in_plan) * self.slowness, least)
        self.work = 0
        """The tries so far, each counted by the length of a route."""
        self._shared: dict[int, Orienteering] = {}

    def respond(self, weights: Array) -> Column:
        if not self._earlier:
            return self.annealed(weights, _FIRST_TRIES * min(len(self._empty), 10))
        wanted = self._by_location(weights)
        stops = self._best_earlier(wanted)
        return self._column(stops, self._anneal(wanted, stops, np.zeros(self._tries)))

    def annealed(self, weights: Array, tries: int, afresh: bool = True) -> Column:
        """A slower and better response, from nothing or else from the best of the earlier ones."""
        wanted = self._by_location(weights)
        stops = self._empty.copy() if afresh or not self._earlier else self._best_earlier(wanted)
        payoffs = self._anneal(wanted, stops, np.zeros(0))
        tries = min(tries, _TRIES_A_PAIR * self.core.size**2)
        heat = _HEAT / max(int((stops != self._empty).sum()), 1)
        for heats in np.array_split(
            np.geomspace(heat, heat / _COOLING, tries), 1 + tries // _AT_ONCE
        ):
            if clock.expired():
                break
            payoffs = self._anneal(wanted, stops, heats)
        return self._column(stops, payoffs)

    def share(self, weights: Array, teams: int) -> Column | None:
        if teams > limits.JOINT_ROUTES:
            return None
        if teams not in self._shared:
            self._shared[teams] = Orienteering(replace(self.core, teams=teams), self._generator)
        return self._shared[teams].respond(weights)

    def _by_location(self, weights: Array) -> Array:
        core = self.core
        if core.targets > 1:
            weights = np.bincount(core.hideouts.ravel(), weights.repeat(core.targets), core.size)
        return np.asarray(weights / max(weights.max(), 1e-300))

    def _best_earlier(self, weights: Array) -> Array:
        return np.array(self._earlier[(self._payoffs[: len(self._earlier)] @ weights).argmax()])

    def _anneal(self, weights: Array, stops: Array, heats: Array) -> Array:
        payoffs = anneal(self._problem, self._routes, weights, stops, heats, self._candidates)
        self.work += len(heats) * int(self._routes.lengths.sum()) // len(stops)
        return payoffs

    def _column(self, stops: Array, payoffs: Array) -> Column:
        core, plan, slot = self.core, plan_of(self._problem, stops), self._count % _REMEMBERED
        self._earlier[slot : slot + 1], self._payoffs[slot] = [stops], payoffs
        self._count += 1
        is_measured = core.is_memoryless and core.targets == 1
        return Column(plan, payoffs if is_measured else core.payoffs(plan))
