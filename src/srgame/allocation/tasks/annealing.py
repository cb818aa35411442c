"""Good tasks, by simulated annealing with a fixed seed and a fixed number of steps."""

from collections.abc import Iterator

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.allocation.problem import Problem, Task, Tasks, detection
from srgame.allocation.tasks.moves import DRAWS, Goal, Ground, Routes, anneal

_NEIGHBOURS = 14
_STAGES = 40
"""A run has this many temperatures, the last of them 0."""

_HEAT, _LIFTING_HEAT = (0.05, 0.002), (0.5, 0.01)
"""The first and the last temperature, as shares of what a task gains on average."""

_SHARPNESS = 4, 60
"""Likewise for `Goal.sharpness`, in units of one over the coverage that a lesser task adds."""

_FORFEIT = 10
"""`Goal.forfeit`, as a multiple of what a task gains on average."""

_WORK = 1e8
"""The most steps of all runs together, times the length of a route."""

_BATCH = 300_000
"""Likewise between two looks at the clock."""

_FAINT = 1e-9
"""Every location has this much weight, so that no resource stays idle for want of a prior."""


def guide(problem: Problem) -> Array:
    """Chances by which to choose among equal plans: the prior, or else all locations alike."""
    return problem.inside / problem.inside.sum() if problem.prior is None else problem.chances


class Annealer:
    """Routes that are improved for the prior alone, or if it `lifts` for the worst case too."""

    def __init__(self, problem: Problem, lifts: bool) -> None:
        self.problem, self.lifts, self.ground = problem, lifts, _ground(problem)
        self.generator = np.random.default_rng(0)
        (count, size), slots = problem.rates.shape, self.ground.slots
        shape = count + 2, max(int(slots.max()), 1)
        self.routes = Routes(
            np.zeros(shape, np.int64),
            np.zeros(shape),
            np.zeros(count + 2, np.int64),
            problem.earlier.copy(),
            np.zeros(size, np.int64),
            np.zeros((2, shape[1])),
        )
        self.weights = (problem.trusted if lifts else guide(problem)) + _FAINT / size
        self.length = 10 + float(slots @ slots) / max(int(slots.sum()), 1)
        self.steps = min(250 * int(slots.sum()) * min(size, 100), int(_WORK / self.length))

    def tasks(self) -> Tasks:
        locations, stays, counts = self.routes[:3]
        return tuple(
            tuple(map(Task, locations[r, :count].tolist(), stays[r, :count].tolist()))
            for r, count in enumerate(counts[:-2])
        )

    def open(self) -> None:
        """A first plan, which is made whatever the clock says."""
        steps = min(20 * int(self.ground.slots.sum()), int(_BATCH / self.length))
        for _ in self._stage(steps, 0, _SHARPNESS[0], is_forcing=True):
            pass

    def run(self, share: float) -> None:
        """Heat the routes and cool them, in this share of the steps or until time is up.

        For most of a run the floor is that of the locations with a task, which draws others in.
        """
        stages = int(np.clip(self.steps * share // 100, 4, _STAGES))
        heats = [*np.geomspace(*(_LIFTING_HEAT if self.lifts else _HEAT), stages - 1), 0]
        for stage, sharpness in enumerate(np.geomspace(*_SHARPNESS, stages)):
            if clock.expired():
                return
            steps, is_forcing = int(self.steps * share / stages), stage < 0.7 * stages
            for _ in self._stage(steps, heats[stage], sharpness, is_forcing):
                if clock.expired():
                    return

    def _stage(self, steps: int, heat: float, sharpness: float, is_forcing: bool) -> Iterator[None]:
        """Take some steps at one temperature, with a pause after each batch."""
        if not steps:
            return
        is_visited = self._recount()
        goal, gain = self._goal(is_visited, sharpness, is_forcing)
        scale = gain / max(int(self.routes.counts[:-2].sum()), 1)
        goal = goal._replace(forfeit=_FORFEIT * scale)
        appeal, size = self._appeal(goal), max(int(_BATCH / self.length), 1)
        for done in range(0, steps, size):
            draws = self.generator.random((min(size, steps - done), DRAWS))
            draws[:, -1] = np.log1p(-draws[:, -1])
            cells = appeal.searchsorted(self.generator.random(len(draws)) * appeal[-1], "right")
            picks = np.column_stack(np.divmod(cells, len(self.weights)))
            toll = _FAINT * scale / float(self.problem.hours.max())
            anneal(picks, draws, self.ground, goal, self.routes, float(heat * scale), toll)
            yield

    def _recount(self) -> Array:
        """Clear the coverage of rounding, and give a mask of the locations that have a task."""
        routes, size = self.routes, len(self.weights)
        cells = np.nonzero(np.arange(routes.stays.shape[1]) < routes.counts[:-2, None])
        locations = routes.locations[cells]
        added = self.ground.rates[cells[0], locations] * routes.stays[cells]
        routes.coverage[:] = self.problem.earlier + np.bincount(locations, added, size)
        return np.asarray(np.bincount(locations, minlength=size) > 0)

    def _goal(self, is_visited: Array, sharpness: float, is_forcing: bool) -> tuple[Goal, float]:
        """The objective, and roughly what all the tasks gain by it.

        The floor is a soft minimum of the coverage, where the penalty has the worst case's slope.
        """
        problem, coverage = self.problem, self.routes.coverage
        gain = float(self.weights @ (detection(coverage) - detection(problem.earlier)))
        if not self.lifts:
            return Goal(self.weights, np.zeros(len(coverage)), 0.0, 1.0), gain
        least, reached = (
            problem.earlier[problem.inside].min(),
            coverage[is_visited & problem.inside],
        )
        if not len(reached):
            reached = least + self.ground.shortest * self.ground.rates.max(axis=1)
            reached = reached[self.ground.slots > 0]
        span = max(float(np.quantile(reached, 0.25) - least), _FAINT)
        lows, sharpness = reached if is_forcing else coverage[problem.inside], sharpness / span
        floor = lows.min() - np.log(np.exp(sharpness * (lows.min() - lows)).sum()) / sharpness
        lift = problem.doubt * max(float(np.exp(-lows.min())), _FAINT)
        goal = Goal(self.weights, lift * problem.inside, float(floor), float(sharpness))
        return goal, gain + lift * span

    def _appeal(self, goal: Goal) -> Array:
        """Running totals of the chance to try each resource at each location, row after row."""
        coverage, slots = self.routes.coverage, self.ground.slots
        lack = (goal.sharpness * (goal.floor - coverage)).clip(max=0)
        margins = goal.weights * np.exp(-coverage) + goal.lifts * np.exp(lack)
        gains = self.ground.rates * self.problem.longest_tasks * margins
        keen = _fractions(_fractions(gains) ** 3)
        chances = (keen + 0.2 * _fractions(self.ground.rates > 0)) * slots[:, None]
        return np.asarray(chances.cumsum())


def _fractions(table: Array) -> Array:
    totals = table.sum(axis=1, keepdims=True)
    return np.asarray(table / np.where(totals > 0, totals, 1))


def _ground(problem: Problem) -> Ground:
    assert problem.shortest_task
    (count, size), travel = problem.rates.shape, problem.travel
    paces, places, neighbours = np.zeros(count), np.zeros((size, 4)), np.zeros((size, 0))
    if travel:
        from scipy.spatial import KDTree

        paces = 1 / travel.kmh
        places = np.column_stack([travel.points, travel.out, travel.back])[:size]
        nearest = range(1, min(_NEIGHBOURS + 1, size) + 1)
        neighbours = KDTree(places[:, :2]).query(places[:, :2], nearest)[1][:, 1:]
    return Ground(
        np.where(problem.longest_tasks > 0, problem.rates, 0.0),
        problem.hours.astype(float),
        problem.most_tasks.clip(max=limits.TASKS).astype(np.int64),
        paces,
        places,
        neighbours.astype(np.int64, order="C"),
        float(problem.shortest_task),
    )
