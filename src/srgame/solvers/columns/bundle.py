"""The Hider and the tolls that make the bound by walks least, by a proximal bundle method.

The bound is convex in them, and is the greatest of one linear function for each walk. A pool of
walks gives a model of it. Each step minimises the model, smoothed, with a pull towards the best
point so far, and a cheap table then measures the result and adds walks to the pool. Plain column
generation, which has no pull, swings too wildly to converge (Kiwiel, 1990).
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from srgame._numeric import blas, clock
from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.model.rules import Search
from srgame.responses.walks.pool import Walks
from srgame.responses.walks.sampling import read_walks
from srgame.responses.walks.sizes import FINE, Size, graph, stop_times, survivals, typical_stops
from srgame.responses.walks.table import Stakes, first_values, tabulate
from srgame.strategies.hider import Hider

_TABLE = Size(
    ticks=(8, 20),
    levels=(3, 8),
    memory=7,
    listed=200,
    states=5_000,
    cells=3_500_000,
    steps=1_200_000,
)
_UNTOLLED = _TABLE._replace(ticks=(30, 40), cells=20_000_000)
"""With the least effort. With no tolls one level does, and finer ticks then cost little."""

_TINY = 1e-100
"""Nothing is divided by less."""

_SLIGHT = 0.002
"""Tolls that come to less than this share of the prizes are given up, which spares the levels."""

_PULL = 0.6
"""At first. It falls while steps gain what the model promised, and rises when they gain nothing."""

_SMOOTHING = 0.002
"""Walks that are within about this share of the best count in the model."""

_NOISES = (0.02, 0.07, 0.25)
"""In the choices of a walk, as a share of what a stop is worth."""

_WORTHWHILE, _PATIENCE = 0.001, 3
"""The share of the bound that a step should promise, and how many in a row may not."""

_STEEP, _LATELY, _OVERTIME = 0.03, 5, 4
"""While the bound falls by this share in this many steps, it gets up to this many times as many."""

_ITERATIONS = 30
_POOL, _READ = 200_000, 40_000
"""The most stops in all the walks of the pool, and in those that are read from one table."""


class Bundle:
    """A point has three rows by location, each of about 1 in size.

    They are the Hider's weights and the tolls, both as multiples of `_scale`, and the share of a
    location's weight that is its price in `bounds.lagrangian`. With one look that share is 1.
    """

    def __init__(self, game: Game, hider: Array, generator: np.random.Generator) -> None:
        self.game, self.core, self._generator = game, game.core, generator
        core, objective, ones = game.core, game.objective, np.ones(game.size)
        self._teams, self._doubt = core.searches_in_plan // core.looks, 1 - float(objective.trust)
        self._trusted = (
            objective.prior_chances(False) * (1 - self._doubt) if game.trust else 0 * ones
        )
        self._inside, self._earlier = (
            objective.spread(ones[objective.inside]),
            objective.rescue(0 * ones),
        )
        self._at_stake, self._survivals = objective.at_stake(ones), survivals(core)
        self._chances = core.objective.detected(core.chances()) * core.ways.alone
        self._counts = np.append(0, np.unique(np.geomspace(1, core.looks, 16).round()))[:, None]
        self._found = 1 - (1 - self._chances) ** self._counts
        self._wanted = (
            self._trusted + self._doubt * self._inside
        ) * self._at_stake * self._chances > 0
        person = objective.person(hider)
        self._scale = (person + 0.1 * person.mean()) / 1.1
        self._pool = Walks.once_each(np.zeros(0), np.zeros(0), np.zeros(1))
        self._pull, self._effort = _PULL, 0
        hiders = np.where(self._inside * self._doubt, np.inf, 0)
        self._most = np.array(
            [hiders, np.where(self._wanted, np.inf, 0), self._wanted * (core.looks > 1)]
        )
        """The greatest entries of a point, or 0 for those that stay as they are."""
        self.best = np.array([hider * (self._doubt or 1) / self._scale, 0 * ones, ones])
        self.value = np.inf
        """The bound at `best`, as the cheap table has it."""

    def hider(self) -> Hider:
        weights, shares = self.best[0] * self._scale, self.best[2]
        weights = weights / weights.sum()
        stakes = self.core.objective.detected(self.game.objective.weights(weights))
        capped = (stakes * (1 - shares)).clip(0, 1) if self.core.looks > 1 else None
        return Hider(
            self.game, weights, capped=capped, tolls=self._stakes(self.best).tolls.clip(0, 1)
        )

    def first_hider(self) -> Hider:
        """A Hider with prices for the bounds that ignore travel, which needs no table."""
        self.best = self._by_rates()
        return replace(self.hider(), tolls=None)

    def add(self, searches: Iterable[Search]) -> None:
        """Take true searches into the pool."""
        listed = [list(search) for search in dict.fromkeys(searches) if search]
        alive = [np.append(1, self._survivals[search[:-1]].cumprod()) for search in listed]
        locations = np.fromiter(chain.from_iterable(listed), np.int32)
        starts = np.cumsum([0, *map(len, listed)])
        self._pool = self._pool.joined(
            Walks.once_each(locations, np.concatenate([[], *alive]), starts)
        )

    def prepare(self, effort: int) -> None:
        """Make a table that is the finer the more `effort` there is, and measure `best` by it."""
        if effort == self._effort:
            return
        self._effort = effort
        can_circle = not self.core.ways.travel.one_way
        rates = self._by_rates() if self.value == np.inf and can_circle else None
        if rates is not None:
            prizes, _, tolls = self._stakes(rates)
            if tolls.sum() < _SLIGHT * prizes.sum():
                rates[1] = self._most[1] = 0
        tolled = bool(self._most[1].any())
        size = _TABLE if tolled else _UNTOLLED
        size = size._replace(
            states=min(size.states * effort, FINE.states),
            cells=min(size.cells * effort, FINE.cells // 2),
            steps=size.steps * effort,
        )
        self._steps, self._levels, _ = graph(
            self.core.one_look, self._wanted, size, tolled, sound=False
        )
        self.value, self._pull = self._measure(self.best), min(self._pull, _PULL)
        if rates is not None:
            self._try(rates)

    def improve(self, steps: int) -> None:
        """Take steps while they promise to gain, and more than `steps` while they gain much."""
        idle, values = 0, list[float]()
        for taken in clock.watched(range(1, _OVERTIME * steps + 1)):
            values.append(self.value)
            idle = 0 if self._step() > _WORTHWHILE * self.value else idle + 1
            is_falling = self.value < (1 - _STEEP) * values[-_LATELY:][0]
            if idle == _PATIENCE or (taken >= steps and not is_falling):
                return

    def _step(self) -> float:
        """Returns what the model promised to gain."""
        point = self._minimum(self.best, self._pull, _SMOOTHING, _ITERATIONS)
        promised = self.value - self._model(point, 0)[0]
        gain = self._try(point)
        self._pull *= (
            2 if gain < -promised / 2 else 1.2 if gain <= 0 else 0.3 if gain > promised / 2 else 0.8
        )
        return promised

    def _try(self, point: Array) -> float:
        """Move to the point if it is better, and return the gain."""
        value = self._measure(point)
        self.value = max(self._model(self.best, 0)[0], _TINY)
        if (gain := self.value - value) > 0:
            self.best, self.value = point, value
        return gain

    def _by_rates(self) -> Array:
        """The best point if a team could spend its whole shift on one location, again and again.

        Walks that go round small loops come near to that, and the pool is slow to learn it.
        """
        ways, times = self.core.ways, stop_times(self.core.one_look)
        visits = self._wanted * (ways.deadline / times.clip(1e-4 * ways.deadline + _TINY)).clip(1)
        hazards = (-np.log(self._survivals.clip(1e-3))).clip(1e-9)
        alive = np.expm1(-hazards * visits) / np.expm1(-hazards)
        kept, point = (self._pool, self.value), self.best
        self._pool = Walks(
            np.arange(len(alive), dtype=np.uint32), alive, visits, np.arange(len(alive) + 1)
        )
        for smoothing in (0.3, 0.05, 0.01, 0.002):
            self.value = max(self._model(point, 0)[0], _TINY)
            point = self._minimum(point, 1e-3, smoothing, 2 * _ITERATIONS)
        self._pool, self.value = kept
        return point

    def _minimum(self, centre: Array, pull: float, smoothing: float, iterations: int) -> Array:
        """Of the model and the pull, in variables that the pull weighs alike."""
        from scipy.optimize import Bounds, minimize

        free, root = np.flatnonzero(self._most), np.tile(np.sqrt(self._scale), 3)
        if not len(free):
            return centre
        start, point = (centre.ravel() * root)[free], centre.copy()

        def pulled(moved: Array) -> tuple[float, Array]:
            clock.checkpoint()
            point.flat[free] = moved / root[free]
            value, slopes = self._model(point, smoothing)
            force = pull * (moved - start)
            slopes = (slopes.ravel() / root)[free] / self.value + force
            return value / self.value + force @ (moved - start) / 2, slopes

        bounds = Bounds(0, (self._most.ravel() * root)[free])
        options = {"maxiter": iterations, "ftol": 1e-7, "gtol": 0, "maxcor": 6}
        with blas.one_thread():
            found = minimize(pulled, start, (), "L-BFGS-B", True, bounds=bounds, options=options)
        point.flat[free] = found.x.clip(0) / root[free]
        return point if point[0].any() else centre

    def _person(self, point: Array) -> Array:
        hider = point[0] * self._scale
        return np.asarray(self._trusted + self._doubt * hider / max(hider.sum(), _TINY))

    def _stakes(self, point: Array) -> Stakes:
        each = self._at_stake * self._chances
        return Stakes(
            self._person(point) * each * point[2], self._survivals, point[1] * self._scale * each
        )

    def _net(self, point: Array) -> Array:
        """What each walk of the pool gets."""
        prizes, _, tolls = self._stakes(point)
        return self._pool.net(prizes, tolls)

    def _model(self, point: Array, smoothing: float) -> tuple[float, Array]:
        """The bound if there were no walks but those of the pool, and its gradient."""
        looks, parts, person = self.core.looks, self.core.searches_in_plan, self._person(point)
        heat = smoothing * self.value / parts if smoothing else 0
        best, mix = _soft_maximum(np.append(self._net(point), 0), heat)
        paid, visits = parts * self._pool.totals(mix[:-1], len(person))
        surplus, counts = 0 * person, 0 * person
        if looks > 1:
            surplus, mix = _soft_maximum(
                self._found - self._counts * self._chances * point[2], min(5 * smoothing, 0.03)
            )
            counts = (mix * self._counts).sum(axis=0)
        fixed, each = self._earlier + self._at_stake * surplus, self._at_stake * self._chances
        value = person @ fixed + looks * (point[1] * self._scale) @ each + parts * best
        rescue, hider = fixed + paid * each * point[2], point[0] * self._scale
        total = max(hider.sum(), _TINY)
        by_hider = self._doubt * (rescue - rescue @ hider / total) * self._scale / total
        by_tolls = (looks - visits) * self._scale * each
        return float(value), np.array([by_hider, by_tolls, (paid - counts) * person * each])

    def _measure(self, point: Array) -> float:
        """Add the walks that do best at this point, and return its bound."""
        steps, generator = self._steps, self._generator
        prizes, _, tolls = self._stakes(point)
        unit = max(prizes.max(), _TINY)
        stakes = Stakes(prizes / unit, self._survivals, tolls / unit)
        table = tabulate(steps, stakes, self._levels)
        values = first_values(steps, table)
        noise = prizes.sum() / unit / np.count_nonzero(prizes).clip(1)
        order = np.argsort(-values, kind="stable")
        count = int(min(len(order) + 200, _READ / typical_stops(self.core.one_look)))
        firsts = order[(generator.random(count) ** 3 * len(order)).astype(int)]
        found = [read_walks(steps, stakes, table, order[:10], np.zeros(1))]
        for some, share in zip(firsts[: count // 3 * 3].reshape(3, -1), _NOISES, strict=True):
            noises = share * noise * generator.gumbel(size=9973)
            found.append(read_walks(steps, stakes, table, some, noises))
        self._pool = self._thinned(point).joined(*found)
        return max(self._model(point, 0)[0], _TINY)

    def _thinned(self, point: Array) -> Walks:
        """The walks that have lately done best."""
        order = np.argsort(-np.maximum(self._net(point), self._net(self.best)), kind="stable")
        is_kept = np.zeros(len(order), bool)
        is_kept[order] = np.diff(self._pool.starts)[order].cumsum() <= _POOL
        return self._pool.only(is_kept)


def _soft_maximum(values: Array, heat: float) -> tuple[Array, Array]:
    """Down the first axis, and the share that each value has in it."""
    top = values.max(axis=0)
    shares = np.exp(((values - top) / heat).clip(-50)) if heat else 1.0 * (values == top)
    total = shares.sum(axis=0)
    return top + heat * np.log(total), shares / total
