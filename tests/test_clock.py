"""Every method heeds the time limit. Time here is the number of lines run, so nothing is timed.

Between two looks at the clock, and after the last, a solve may pass over its game a few times. A
loop that does more without looking fails. A new method needs a game in `GAMES` that it takes.
"""

import functools
import math
import pkgutil
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from importlib import import_module
from itertools import combinations

import numpy as np
import pytest
from test_large_methods import proposed_by
from test_whole_tasks import land

import srgame
from srgame._numeric import clock, kernel
from srgame._numeric.fraction_clock import watching_fractions
from srgame._numeric.numbers import fraction_text
from srgame.allocation.proof import prove
from srgame.solvers import columns, direct
from srgame.solvers.direct import maximum_flow
from srgame.solvers.lp import highs

pytestmark = pytest.mark.filterwarnings("ignore:no exact value")

SIZE = 400
LINES_A_SECOND = 100_000
LIMIT = 5
LONGEST_GAP = 250 * SIZE
"""Fewer lines than a loop over all pairs of locations takes."""

luck = np.random.default_rng(0)
P = luck.uniform(0.9, 1, SIZE).round(3)
TREE = np.array([(luck.integers(max(x - 9, 0), x), x) for x in range(1, SIZE)])
DAG = np.concatenate([TREE, [(luck.integers(max(x - 30, 0), x), x) for x in range(1, SIZE)]])
RING = np.array([(x, (x + 1) % SIZE) for x in range(SIZE)])
TRUST = {"prior": luck.uniform(0, 1, SIZE).round(2), "trust": 0.5}
DEADLINE = {"durations": luck.integers(1, 9, SIZE), "deadline": 60}
ROUNDS = {"on_failure": "continue", "rounds": 3}
REWARDS = {"rewards": dict(enumerate(luck.uniform(0.6, 1.2, SIZE).round(2).tolist()))}
OUTCOMES = {
    "outcomes": [
        {"succeed": np.flatnonzero(luck.random(SIZE) < share).tolist(), "probability": 0.25}
        for share in (0.5, 0.9, 0.99, 1)
    ]
}


def on(edges, game="ordered", chances=P, **terms):
    return functools.partial(srgame.from_arrays, chances, edges, game, **terms)


def under(risk, edges=DAG[:0], **keys):
    model = {"locations": list(range(SIZE)), "risk": risk, "edges": edges.tolist(), **keys}
    return functools.partial(srgame.from_dict, model)


def with_travel(size, **travel):
    durations = dict(enumerate(DEADLINE["durations"][:size].tolist()))
    model = {"locations": dict(enumerate(P[:size].tolist())), "durations": durations}
    return functools.partial(srgame.from_dict, model | {"deadline": 60, "travel": travel})


REACHES = {x: [f"j{x}", f"j{x + 1}", 1] for x in range(40)}

GAMES = {
    "river": with_travel(40, start=["j0", "j9"], end=["j20", "j40"], lines=REACHES, one_way=True),
    "points": with_travel(40, start=[0], points={x: [x % 7, x // 7] for x in range(40)}, speed=1),
    "chained": on(DAG, "chained"),
    "ordered": on(DAG),
    "small ordered": on(DAG[(DAG < 14).all(axis=1)][::3], chances=P[:14] / 2, budget=5),
    "tree": on(TREE, "graph", root=0),
    "ring": on(RING, "graph", root=0),
    "no root": on(DAG, "graph"),
    "hopeless": on(DAG, chances=P * (P > 0.91)),
    "budget": on(DAG, "chained", budget=5),
    "targets": on(None, targets=3),
    "targets in order": on(TREE[:39], chances=P[:40], targets=2),
    "targets in a budget": on(None, chances=P[:40], targets=2, budget=9),
    "recovery": on(None, budget=9, **ROUNDS),
    "chained rounds": on(DAG, "chained", **ROUNDS),
    "moving": on(DAG, "chained", hider="moving", **ROUNDS),
    "loops": on(np.concatenate([DAG, TREE[::9, ::-1]]), "chained", loops=True),
    "chained teams": on(DAG, "chained", teams=3),
    "ordered teams": on(DAG, teams=3),
    "chained deadline": on(DAG, "chained", **DEADLINE),
    "graph deadline": on(DAG, "graph", **DEADLINE),
    "chained trust": on(DAG, "chained", **TRUST),
    "tree trust": on(TREE, "graph", root=0, **TRUST),
    "full trust": on(DAG, **TRUST | {"trust": 1}),
    "chained rewards": under(REWARDS, DAG, game="chained"),
    "unordered rewards": under(REWARDS),
    "choose": under({"choose": SIZE - 9}),
    "outcomes": under(OUTCOMES),
    "outcomes in order": under(OUTCOMES, DAG),
}


class Meter:
    """Counts lines, but not those of imports, or of kernels, which are compiled in a large game.

    A call of a kernel moves the clock on all the same, as a pass over the game would.
    """

    def __init__(self):
        self.lines = self.last_look = self.longest_gap = self.kernels = 0
        self.is_paused, self.culprit, self.methods = False, None, set()

    def call(self, frame, event, _):
        if self.is_paused:
            return None
        code = frame.f_code
        if code.co_filename == kernel.__file__ or code.co_name == "_find_and_load":
            self.is_paused = True
            self.kernels += code.co_name == "run"
            return self.uncounted
        self.kernels += (code.co_filename == highs.__file__) / 10  # A step of its simplex method.
        if frame.f_globals.get("__package__") in ROOMS and code.co_name == "propose":
            self.methods.add(frame.f_globals["__name__"].rpartition(".")[2])
        return self.line

    def uncounted(self, frame, event, _):
        self.is_paused = event != "return"
        return self.uncounted

    def line(self, frame, event, _):
        self.lines += 1
        if self.lines - self.last_look == LONGEST_GAP:
            self.culprit = " < ".join(callers(frame))
        return self.line

    def look(self):
        self.longest_gap = max(self.longest_gap, self.lines - self.last_look)
        self.last_look = self.lines
        return (self.lines + 3 * SIZE * self.kernels) / LINES_A_SECOND


def callers(frame):
    while frame:
        if frame.f_globals.get("__name__", "").startswith("srgame"):
            yield f"{frame.f_globals['__name__']}:{frame.f_lineno}"
        frame = frame.f_back


def untraced(dispatcher):
    """numba compiles several times as slowly when it is traced."""

    def call(function, *args, **kwargs):
        tracer = sys.gettrace()
        sys.settrace(None)
        try:
            return dispatcher(function)(*args, **kwargs)
        finally:
            sys.settrace(tracer)

    return lambda function: functools.partial(call, function)


def measure(game, run=srgame.solve):
    meter, tracer = Meter(), sys.gettrace()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "monotonic", meter.look)
        patch.setattr(kernel, "_dispatcher", untraced(kernel._dispatcher))
        sys.settrace(meter.call)
        try:
            run(game, time_limit=LIMIT)
        finally:
            sys.settrace(tracer)
    meter.look()
    return meter


ROOMS = {room.__name__: room.__path__ for room in (direct, columns)}
METHODS = {
    each.name: module
    for room, path in ROOMS.items()
    for each in pkgutil.iter_modules(path)
    if hasattr(module := import_module(f"{room}.{each.name}"), "propose")
}


@functools.cache
def measured(name):
    return measure(GAMES[name]())


def check(meter):
    assert meter.longest_gap < LONGEST_GAP, meter.culprit
    assert meter.lines < (LIMIT + 2 * clock.GRACE) * LINES_A_SECOND + LONGEST_GAP


@pytest.mark.parametrize("name", GAMES)
def test_a_solve_looks_at_the_clock_often_and_ends_when_time_is_up(name):
    check(measured(name))


@pytest.mark.parametrize("name", METHODS)
def test_a_method_that_no_solve_reaches_in_time_is_measured_alone(name):
    def alone(game, time_limit):
        with clock.limit(time_limit), clock.binding(True), suppress(clock.OutOfTimeError):
            list(proposed_by(method, game))

    if not any(name in measured(each).methods for each in GAMES):
        method = METHODS[name]
        games = (make() for make in GAMES.values())
        game = next((x for x in games if method.SUPPORT.covers(x) and method.applies(x)), None)
        assert game, "it needs a game in GAMES"
        check(measure(game, alone))


@pytest.mark.parametrize(("hours", "trust"), [(6, 1), (6, 0.9), (80, 0)])
def test_whole_tasks_heed_the_clock(hours, trust):
    def run(problem, time_limit):
        with clock.limit(time_limit):
            prove(problem)

    check(measure(land(SIZE, hours=[hours] * 3, trust=Fraction(trust)), run))


def test_a_loop_that_ignores_the_clock_is_caught(monkeypatch):
    def propose(game, exact, real=maximum_flow.propose):
        for _ in combinations(range(game.size), 2):
            pass
        yield from real(game, exact)

    monkeypatch.setattr(maximum_flow, "propose", propose)
    assert measure(GAMES["chained"]()).longest_gap > LONGEST_GAP


def in_a_thread(work):
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()


@pytest.mark.parametrize("run", [lambda work: work(), in_a_thread], ids=["main", "thread"])
def test_one_expression_in_fractions_is_cut_short(run):
    def work():
        with clock.limit(0), clock.binding(True), watching_fractions():
            return np.full(10**5, Fraction(3**9000, 7**5000)) * Fraction(5**9000, 11**5000)

    with pytest.raises(clock.OutOfTimeError):
        run(work)
    assert run(sys.getprofile) is None
    assert not hasattr(signal, "setitimer") or signal.getitimer(signal.ITIMER_VIRTUAL) == (0, 0)


@pytest.mark.parametrize("hider", ["still", "moving"])
def test_fractions_that_grow_over_the_rounds_give_way_to_floats(hider):
    terms = {"on_failure": "continue", "budget": 1, "rounds": 10_000, "hider": hider}
    game = srgame.from_arrays(luck.uniform(0.003, 0.009, 100), **terms)
    with pytest.warns(srgame.SrgameWarning, match="time ran out"):
        assert srgame.solve(game, exact=True, time_limit=0.3).exact is None


def test_a_long_fraction_is_written_in_full():
    text = fraction_text(Fraction(10**30_000 + 1, math.factorial(20)))
    assert text == f"1{'0' * 29_999}1/{math.factorial(20)}"
