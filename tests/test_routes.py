"""The methods for large games with travel, forced on small ones and held against brute force."""

import json
from fractions import Fraction
from itertools import chain, islice, permutations
from pathlib import Path
from unittest.mock import patch

import brute
import generate
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import srgame
from srgame.bounds import upper, walks
from srgame.responses import rivers
from srgame.responses.walks.sizes import FINE, FORMER, ROUGH, Size, graph, survivals
from srgame.responses.walks.table import Stakes, first_values, tabulate
from srgame.solvers.columns import routes
from srgame.solvers.heuristics.travel.oracle import Orienteering
from srgame.solvers.heuristics.travel.tidying import Tidier, suits
from srgame.solvers.state import State
from srgame.solvers.steps import Proposal
from srgame.strategies.hider import Hider

KINDS = ("points", "trails", "one way", "river")


def made_up(seed, size=6, kind=None):
    """Some locations take next to no time, and a search has room for about half of them."""
    generator, names = np.random.default_rng(seed), [f"x{i}" for i in range(size)]
    kind, tenths = kind or KINDS[seed % 4], generator.choice([0, 1, 4, 7, 10], size).tolist()
    chances = generator.choice([0.5, 0.8, 0.95, 1], size).tolist()
    model = {
        "locations": dict(zip(names, chances, strict=True)),
        "durations": {x: f"{time}/10" for x, time in zip(names, tenths, strict=True)},
        "deadline": f"{generator.integers(3 * size, 6 * size)}/10",
    }
    if kind == "points":
        points = dict(zip([*names, "j0"], generator.random((size + 1, 2)).tolist(), strict=True))
        return model | {"travel": {"start": ["j0"], "points": points, "speed": 1.5}}
    ends = [[int(generator.integers(i // 2 + 1)), i // 2 + 1] for i in range(size)]
    if kind == "one way":
        ends = [pair[:: 1 if i % 2 else -1] for i, pair in enumerate(ends)]
    lines = {
        x: [f"j{a}", f"j{b}", f"{generator.integers(time + 1)}/10"]
        for x, (a, b), time in zip(names, ends, tenths, strict=True)
    }
    travel = {"start": ["j0"], "lines": lines, "one_way": kind != "trails"}
    if kind == "river":
        travel |= {"start": ["j0", "j1"], "end": ["j2", f"j{ends[-1][1]}"]}
    return model | {"travel": travel}


def best_response(model, weights):
    return float(brute.best_response(model, dict(zip(brute.hideouts(model), weights, strict=True))))


def any_size(generator):
    ticks, levels, memory, listed = generator.integers([1, 1, 0, 0], [12, 5, 5, 8]).tolist()
    return Size((ticks, ticks), (levels, levels), memory, listed, states=999, cells=10**6)


def check_walks(model, generator):
    game = srgame.from_dict(model)
    weights = generator.random(game.size) * (generator.random(game.size) < 0.9)
    best = best_response(model, weights)
    for share in (0, 0.3, 0.8, 1.2):
        tolls = share * weights * generator.random(game.size)
        for size in (any_size(generator), any_size(generator)):
            assert walks.upper_bound(game, weights, tolls, size) >= best * (1 - 1e-12)
    return game, weights, best


@pytest.mark.parametrize("seed", range(16))
def test_no_table_of_walks_is_below_the_best_response(seed):
    teams = 1 + seed // 4 % 2
    check_walks(made_up(seed, 7 - teams - seed % 2) | {"teams": teams}, np.random.default_rng(seed))


@settings(max_examples=2 * settings().max_examples)
@given(generate.journeys(), st.integers(0, 99))
def test_walks_bound_any_rules_and_risk(model, seed):
    kept = model.keys() - {"rounds", "hider", "second_looks", "detection", "searched"}
    model = {key: model[key] for key in kept - {"trust", "prior", "outside"}}
    if walks.SUPPORT.covers(srgame.from_dict(model)):
        check_walks(model, np.random.default_rng(seed))


@pytest.mark.parametrize("seed", range(1, 8, 2))
def test_with_full_memory_and_whole_ticks_the_best_walk_is_the_best_search(seed):
    model = made_up(seed, 5)
    model["durations"] = {
        x: str(Fraction(y) + Fraction(1, 10)) for x, y in model["durations"].items()
    }
    game, weights, best = check_walks(model, np.random.default_rng(seed))
    assert walks.upper_bound(game, weights, weights * 0, FINE) == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("kind", KINDS[:2])
def test_a_table_that_keeps_only_its_latest_values_gives_the_same_bound(kind):
    model = made_up(1, 7, kind) | {"deadline": 20}
    game, generator = srgame.from_dict(model), np.random.default_rng(0)
    steps, levels, _ = graph(game, game.ways.alone, Size((9, 9), (2, 2), 2, 9, 999, 10**6), True)
    stakes = Stakes(generator.random(7), survivals(game), generator.random(7) / 9)
    whole, latest = (tabulate(steps, stakes, levels, whole) for whole in (True, False))
    assert latest.values.size < whole.values.size
    assert (first_values(steps, latest) == first_values(steps, whole)).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_recursion_on_a_river_is_the_best_response(seed):
    model = made_up(seed, kind="river") | ({"on_failure": "continue"} if seed % 4 == 0 else {})
    game = srgame.from_dict(model)
    weights = np.array(
        [Fraction(x) for x in np.random.default_rng(seed).integers(4, size=6).tolist()]
    )
    best = brute.best_response(model, dict(zip(brute.hideouts(model), weights, strict=True)))
    assert rivers.responder(game, True)(weights).payoff == best
    payoff, plan = rivers.responder(game, False)(weights.astype(float))
    assert brute.is_legal(model, game.locations.pick(plan[0]))
    assert payoff == pytest.approx(best) == game.payoffs(plan) @ weights


def test_the_recursion_is_not_used_where_the_rules_forbid_what_the_river_allows():
    travel = {"start": ["Top"], "end": ["Foot"], "one_way": True}
    travel["lines"] = {"low": ["Mid", "Foot", 1], "high": ["Top", "Mid", 1]}
    model = {"locations": {"low": 1, "high": 1}, "durations": 1, "deadline": 2, "travel": travel}
    assert rivers.responder(srgame.from_dict(model), False)
    against = model | {"game": "chained", "edges": [["low", "high"]]}
    assert rivers.responder(srgame.from_dict(against), False) is None


@given(generate.journeys(), st.integers(0, 99))
def test_routes_are_legal_and_pay_what_they_are_said_to(model, seed):
    core, generator = srgame.from_dict(model).core, np.random.default_rng(seed)
    assume(core.rules.kind != "listed" and not core.is_moving)
    oracle = Orienteering(core, generator)
    for _ in range(4):
        plan, payoffs = oracle.respond(generator.random(len(core.hideouts)) ** 4)
        assert all(brute.is_legal(model, core.locations.pick(search)) for search in plan)
        assert payoffs == pytest.approx(core.payoffs(plan), abs=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_the_method_brackets_the_value_without_an_exact_response(seed, monkeypatch):
    monkeypatch.setattr(upper, "_exhaust", lambda *_: None)
    going_on = {"on_failure": "continue"}
    terms = [
        {},
        {"teams": 2, "trust": 0.5},
        {"teams": 2, "second_looks": True, "detection": 0.6, "trust": 0.9},
        {**going_on, "rounds": 2, "trust": 1, "searched": {"x0": 0.5, "x1": 0, "x2": 0.1, "x3": 0}},
        {**going_on, "teams": 2, "rounds": 2, "outside": ["x1"]},
    ][seed % 5]
    model = (
        made_up(seed, 4) | {"deadline": 2.5, "prior": {f"x{i}": 1 + i for i in range(4)}} | terms
    )
    game, value = srgame.from_dict(model).folded, brute.value(model)
    lower, bound = 0, 1
    for strategy in islice(routes.propose(game, State()), 10):
        strategy = strategy.strategy if isinstance(strategy, Proposal) else strategy
        strategy.check()
        if isinstance(strategy, Hider):
            bound = min(bound, *upper.upper_bounds(strategy, patient=True))
        else:
            lower = max(lower, strategy.guarantee())
    assert value * 0.99 <= lower <= value + 1e-9 and value - 1e-9 <= bound <= 1.3 * value


@settings(max_examples=settings().max_examples // 4)
@given(generate.journeys())
def test_the_method_is_sound_under_any_terms(model):
    game = srgame.from_dict(model)
    assume(routes.SUPPORT.covers(game) and routes.applies(game) and not game.is_moving)
    value = brute.value(model)
    with patch.object(upper, "_exhaust", lambda *_: None):
        for found in islice(routes.propose(game.folded, State()), 5):
            strategy = found.strategy if isinstance(found, Proposal) else found
            strategy.check()
            if isinstance(strategy, Hider):
                assert min(upper.upper_bounds(strategy)) >= value - 1e-7
            else:
                assert strategy.guarantee() <= value + 1e-7


@settings(max_examples=2 * settings().max_examples)
@given(generate.journeys(), st.data())
def test_tidying_loses_nothing_and_leaves_no_time_unused(model, data):
    core = srgame.from_dict(model).core
    if not suits(core) or core.is_moving:
        return
    legal = st.sampled_from([(), *brute.searches(model)])
    names = [data.draw(legal) for _ in range(core.searches_in_plan)]
    plan = tuple(tuple(map(core.locations.position, search)) for search in names)
    tidy = Tidier(core)(plan, np.zeros(core.size))
    assert not any(map(core.objection, tidy))
    assert (core.payoffs(tidy) >= core.payoffs(plan) - 1e-12).all()
    for search in tidy:
        gainful = np.flatnonzero((core.payoffs(tidy) == 0) & (core.chances() > 0)).tolist()
        if not search:
            assert all(
                core.objection((x,)) or x in chain(*tidy) or not core.payoffs(((x,),))[x]
                for x in gainful
            )


@pytest.mark.parametrize("seed", range(4))
def test_a_solved_plan_passes_nothing_that_is_safe_to_search_and_takes_the_short_way(seed):
    model = made_up(seed, 5, "trails") | {
        "trust": 1,
        "prior": {f"x{i}": int(i == 4) for i in range(5)},
    }
    model |= {"locations": dict.fromkeys(model["locations"], 1), "deadline": 20}
    (search,) = srgame.solve(srgame.from_dict(model)).searcher.draw(1, seed=0)
    assert len(search) == 5
    assert brute.duration(model, search) == min(
        brute.duration(model, x) for x in permutations(search)
    )


def test_a_saved_bound_may_rest_on_any_table(monkeypatch):
    monkeypatch.setattr(upper, "_exhaust", lambda *_: None)
    game = srgame.from_dict(made_up(0))
    hider = Hider(game, np.full(6, 1 / 6), tolls=np.zeros(6))
    for saved, sizes in ((False, [FINE]), (True, [FINE, *FORMER, ROUGH])):
        with patch.object(walks, "upper_bound", wraps=walks.upper_bound) as bound:
            assert min(upper.upper_bounds(hider, saved=saved)) > 0
        assert [call.args[-1] for call in bound.call_args_list] == sizes


def test_a_saved_bound_needs_its_tolls():
    stored = json.loads((Path(__file__).parent / "saved" / "bounds" / "walks.json").read_text())
    game, (saved,) = srgame.from_dict(stored["model"]), stored["solutions"]
    with pytest.raises(srgame.VerificationError, match="upper"):
        srgame.verify(game, saved | {"tolls": {}})
