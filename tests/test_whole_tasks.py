"""Whole tasks: a brute force, the proof, the options and the words."""

import json
import math
import zipfile
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count, pairwise
from pathlib import Path

import brute
import numpy as np
import pytest
from generate import hours_model
from hypothesis import given, settings
from hypothesis import strategies as st

import srgame
from srgame._numeric import clock
from srgame.allocation import proof
from srgame.allocation.problem import Problem, Task
from srgame.allocation.tasks import bound
from srgame.allocation.tasks.annealing import Annealer
from srgame.allocation.travel import StraightTravel
from srgame.model.names import Names


def problem_of(rates, hours, points=None, ends=([-1], [-1]), kmh=None, **keys):
    """With `points`, the last two of them are not locations."""
    rates, size = np.array(rates, float), len(rates[0])
    names, travel = [f"x{x}" for x in range(size + 2)], None
    if points is not None:
        points, (bases, finishes) = (
            np.array(points, float),
            (np.array(x) % (size + 2) for x in ends),
        )
        travel = StraightTravel(names, points, points, bases, finishes, np.array(kmh, float))
    keys = {"searched": np.zeros(size), "shortest_task": 0.5, "travel": travel} | keys
    resources = tuple(f"r{r}" for r in range(len(hours)))
    return Problem(Names(names[:size]), resources, np.array(hours, float), rates, **keys)


@st.composite
def problems(draw):
    size, resources = draw(st.integers(1, 4)), range(draw(st.integers(1, 2)))

    def row(*choices, size=size):
        return np.array(draw(st.lists(st.sampled_from(choices), min_size=size, max_size=size)))

    rates = [row(0, 0.05, 0.3, 0.3, 1, 2) for _ in resources]
    rates = [own if own.any() else own + 0.1 for own in rates]
    keys = {"shortest_task": draw(st.sampled_from([0.5, 0.5, 0.31, 1]))}
    if draw(st.booleans()):
        keys["searched"] = row(0.0, 0.0, 0.2, 0.9)
    if draw(st.booleans()) and not (outside := row(False, False, True)).all():
        keys["outside"] = outside
    if (prior := row(0.0, 1.0, 1.0, 5.0, 40.0)).any():
        keys |= {"prior": prior, "trust": Fraction(draw(st.sampled_from([0, 5, 9, 10])), 10)}
    if draw(st.integers(0, 3)):
        keys["points"] = row(0, 0.3, 1, 2, 3.5, size=2 * size + 4).reshape(-1, 2)
        keys["ends"] = draw(st.sampled_from([([-1], [-1]), ([-1, -2], [-1, -2]), ([0], [-2])]))
        keys["kmh"] = row(2, 4, 30, size=len(rates))
    return problem_of(rates, row(3, 0, 0.4, 1, 2, 6, size=len(rates)), **keys)


def way(problem, resource, locations):
    if not ((travel := problem.travel) and locations):
        return 0
    routes = ([base, *locations, end] for base in travel.bases for end in travel.finishes)
    lengths = (sum(math.dist(*leg) for leg in pairwise(travel.points[x])) for x in routes)
    return min(lengths) / travel.kmh[resource]


def worths(problem, added):
    """Of each row of added coverage."""
    found = 1 - (1 - problem.searched) * np.exp(-added)
    prior = np.ones(added.shape[-1]) if problem.prior is None else problem.prior
    inside = found if problem.outside is None else found[..., ~problem.outside]
    trust = float(problem.trust)
    return trust * found @ prior / prior.sum() + (1 - trust) * inside.min(axis=-1)


def brute_value(problem):
    added = np.zeros(len(problem.locations))
    for r, (hours, rates) in enumerate(zip(problem.hours, problem.rates, strict=True)):
        rows = brute.shifts(hours, problem.shortest_task, rates, partial(way, problem, r))
        added = added[..., None, :] + np.array(list(rows)) * rates
    return worths(problem, added).max()


def plain_bound(problem, hider, shift_prices):
    """The two bounds of docs/proofs/allocation.md, with each maximum taken on a grid."""
    longest = np.zeros(problem.rates.shape)
    for r, x in zip(*np.nonzero(problem.rates), strict=True):
        left = problem.hours[r] - way(problem, r, [x])
        longest[r, x] = left if left >= problem.shortest_task - 1e-9 else 0

    def priced(person):
        total, added = shift_prices.sum(), np.linspace(0, 30, 60_001)
        for chance, before, reach in zip(
            person, problem.searched, (longest * problem.rates).T, strict=True
        ):
            found = chance * (1 - (1 - before) * np.exp(-added))
            costs = shift_prices[reach > 0] / reach[reach > 0]
            total += (found - costs.min() * added).max() if len(costs) else found[0]
        return total

    fitting = (longest.max(axis=1) + 1e-9) // problem.shortest_task
    tasks = int(np.minimum(fitting, (longest > 0).sum(axis=1)).sum())
    cap = [*sorted(problem.searched[problem.inside]), *[1] * (tasks + 1)][tasks]
    cap = min([cap, *problem.searched[problem.inside & ~longest.any(axis=0)]])
    counted = priced(problem.trusted) + problem.doubt * cap
    return min(priced(problem.trusted + problem.doubt * hider), counted, 1)


@given(problems())
def test_the_bounds_enclose_a_brute_force_and_the_tasks_come_near_it(problem):
    result, best = proof.prove(problem), brute_value(problem)
    assert 0.95 * best - 1e-12 <= result.lower <= result.upper and best <= result.upper + 1e-12
    added = np.zeros(len(problem.locations))
    for r, tasks in enumerate(result.tasks):
        locations, hours = [x for x, _ in tasks], [hours for _, hours in tasks]
        assert len({*locations}) == len(tasks) and min(hours, default=9) >= problem.shortest_task
        assert sum(hours) + way(problem, r, locations) <= problem.hours[r] + 1e-9
        assert bool(tasks) == bool(problem.most_tasks[r])
        added[locations] += problem.rates[r, locations] * hours
    assert result.lower == pytest.approx(worths(problem, added), abs=1e-12)
    plain = plain_bound(problem, result.hider, result.shift_prices)
    assert result.upper == pytest.approx(plain, abs=1e-6)


@settings(max_examples=settings().max_examples // 3)
@given(problems(), st.sampled_from([(1, 0), (0, 1), (1, 1), (3, 0)]))
def test_further_hours_gain_no_more_than_their_prices(problem, more):
    result, more = proof.prove(problem), np.array(more[: len(problem.hours)])
    longer = proof.prove(replace(problem, hours=problem.hours + more))
    assert longer.upper <= result.upper + result.prices @ more + 1e-6


@given(problems())
def test_free_hours_heed_what_is_outside(problem):
    result = proof.prove(replace(problem, shortest_task=None, travel=None))
    assert brute_value(problem) - 1e-12 <= result.upper <= result.lower + 1e-6
    assert result.lower == pytest.approx(
        worths(problem, (result.hours * problem.rates).sum(axis=0))
    )
    assert not result.hider[~problem.inside].any()


def test_the_way_out_and_back_tightens_the_bound():
    points = [[4, 0], [40, 0], [0, 0], [0, 0]]
    keys = {"prior": np.ones(2), "trust": Fraction(1)}
    result = proof.prove(problem_of([[0.5, 0.5]], [6], points, kmh=[4], **keys))
    assert result.tasks == ((Task(0, 4),),)
    assert result.optimal and result.upper == pytest.approx((1 - math.exp(-2)) / 2)
    assert result.free[1] == pytest.approx(1 - math.exp(-1.5))


def land(size=60, hours=(4, 4, 3), **keys):
    luck = np.random.default_rng(0)
    points = luck.uniform(-2, 2, (size + 2, 2))
    keys = {"prior": np.exp(-np.hypot(*points[:size].T)), "trust": Fraction(1)} | keys
    return problem_of(luck.uniform(0.2, 2, (3, size)), hours, points, kmh=[4, 3, 20], **keys)


def test_the_same_problem_gives_the_same_tasks_in_whole_minutes_as_the_bounds_close_in():
    told = []
    result = proof.prove(land(), lambda *bounds: told.append(bounds))
    assert result.tasks == proof.prove(land()).tasks
    assert all(60 * hours == pytest.approx(round(60 * hours)) for _, hours in sum(result.tasks, ()))
    lowers, uppers = np.array(told).T
    assert told[-1] == (result.lower, result.upper) and uppers[0] > uppers[-1]
    assert np.diff(lowers).min() > -1e-12 and np.diff(uppers).max() < 1e-12


def test_the_worst_case_is_raised_where_tasks_can_just_reach_everything():
    problem = land(20, hours=(6, 6, 3.2), trust=Fraction(0))
    assert problem.most_tasks.sum() < 30 and bound.worst_case_cap(problem) == 1
    assert proof.prove(problem).worst_case > 0.2


def test_routes_that_just_reach_everything_do_not_give_that_up_when_heated():
    problem = land(19, hours=(6, 6, 3.2), trust=Fraction(9, 10))
    annealer, reached = Annealer(problem, lifts=True), []

    def look():
        reached.append(len({x for own in annealer.tasks() for x, _ in own}))

    with clock.limit(None, look):
        for _ in range(4):
            annealer.run(1 / 4)
    assert set(reached[reached.index(19) :]) == {19}


@pytest.mark.parametrize("looks", [0, 3, 300])
def test_work_that_is_cut_short_still_gives_tasks(looks):
    asked = count()
    with clock.limit(None, lambda: next(asked) >= looks):
        result = proof.prove(land(trust=Fraction(9, 10)))
    assert all(result.tasks) and 0 < result.lower < result.upper and next(asked) < looks + 30


def test_the_first_run_and_the_bounds_outlast_a_limit_that_compiling_has_used_up(monkeypatch):
    monkeypatch.setattr(clock, "GRACE", math.inf)
    problem, asked = land(30, hours=(9, 9, 6), trust=Fraction(1, 2)), count()
    with clock.limit(None, lambda: next(asked) > 0):
        late = proof.prove(problem)
    whole = proof.prove(problem)
    assert late.lower > 0.9 * whole.lower and late.worst_case > 0.2
    assert late.upper == pytest.approx(whole.upper, rel=0.01)


def test_the_free_value_is_enclosed_even_with_no_time(monkeypatch):
    monkeypatch.setattr(clock, "GRACE", 0)
    with clock.limit(0):
        lower, upper = proof.prove(land()).free
    assert lower <= proof.prove(replace(land(), shortest_task=None, travel=None)).lower <= upper


@pytest.mark.parametrize(
    ("tasks", "fault"),
    [
        ([(0, 0.4)], "shorter than"),
        ([(0, math.nan)], "shorter than"),
        ([(0, 0.5), (0, 0.5)], "twice"),
        ([(2, 0.5)], "cannot search"),
        ([(0, 0.5), (1, 0.51)], "more than its hours"),
    ],
)
def test_illegal_tasks_are_a_solver_error(tasks, fault, monkeypatch):
    problem = problem_of([[1, 1, 0]], [3], [[1, 0], [-1, 0], [0, 1], [0, 0], [0, 0]], kmh=[2])
    planned = proof.plan_tasks(problem, max)._replace(tasks=(tuple(Task(*x) for x in tasks),))
    monkeypatch.setattr(proof, "plan_tasks", lambda *_: planned)
    with pytest.raises(srgame.SolverError, match=fault):
        proof.prove(problem)


def test_a_model_has_whole_tasks_with_no_travel():
    model = hours_model([[1, 1, 1]], [1.25], prior=[1, 3, 3], trust=1)
    result = srgame.allocate(model, shortest_task="35min")
    assert sorted(task["hours"] * 60 for task in result.tasks["r0"]) == pytest.approx([35, 40])
    assert result.to_dict()["tasks"] == result.tasks and result.hours["r0"]["x0"] == 0
    free = srgame.allocate(model)
    assert free.tasks is None and "tasks" not in free.to_dict()


HEADER = "resource,hours,speed_kmh,sweep_width_m,travel_kmh\n"
FLAGS = ["allocate", "land.geojson", "--resources", "resources.csv", "--id", "name"]
CAMP = ["--base", "0.005,-0.005"]


@pytest.fixture
def field(command):
    """Six made-up squares in a row along the equator, each 1.1 km wide."""
    pytest.importorskip("pyogrio")

    def square(x):
        ring = [[(x + dx) / 100, dy / 100] for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"name": f"S{x}", "poa": 9}, "geometry": shape}

    features = {"type": "FeatureCollection", "features": [square(x) for x in range(6)]}
    Path("land.geojson").write_text(json.dumps(features))
    Path("resources.csv").write_text(HEADER + "dogs,4,4,200,4\nline,3,2,300,3\n")
    return partial(command, *FLAGS)


def words(output):
    return " ".join(output.split())


def test_a_base_gives_tasks_whose_hours_include_the_travel(field):
    flags = [*CAMP, "--prior-column", "poa", "--trust", "1"]
    status, output, errors = field(*flags, "--json")
    assert status == 0 and "the base '0.005,-0.005' is at 0.00500, -0.00500" in words(errors)
    for name, hours, kmh in (("dogs", 4, 4), ("line", 3, 3)):
        tasks = json.loads(output)["tasks"][name]
        farthest = max(int(task["location"][1]) + 1 for task in tasks)
        spent = sum(task["hours"] for task in tasks) + 2 * 1.1132 * farthest / kmh
        assert hours - 5 / 60 < spent < hours + 1e-4
    said = words(field(*flags)[1])
    assert "not proven optimal" in said and "travel and whole tasks cost" in said
    assert "in tasks of at least 30 min" in said and "min of travel" in said


def test_resources_go_from_the_nearest_base_to_the_nearest_finish(field):
    said = words(field(*CAMP, "--base", "S5", "--finish", "S3")[1])
    assert "from 'S5' to 'S3'" in said and "from '0.005,-0.005' to 'S3'" in said


@pytest.mark.parametrize("flags", [[*CAMP, "--shortest-task", "1"], ["--shortest-task", "2"]])
def test_it_says_when_whole_tasks_cannot_reach_everything(field, flags):
    said = words(field(*flags)[1])
    assert "cannot reach every location" in said and "optimal" not in said
    assert "dogs: no task" not in said


def test_a_resource_for_which_no_task_fits_is_named(field):
    Path("resources.csv").write_text(HEADER + "dogs,4,4,200,\nline,1,2,300,3\nspare,0,1,1,\n")
    status, output, errors = field(*CAMP, "--travel-speed", "3mph")
    assert status == 0 and "line: no task fits" in output
    assert words(errors).endswith("with its travel, fits in the hours of 'line'")


def test_the_speeds_of_travel_are_not_read_without_a_base(field):
    expected = field("--json")
    Path("resources.csv").write_text(HEADER + "dogs,4,4,200,by car\nline,3,2,300,0\n")
    assert field("--json") == expected and not expected[2]


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("a,4,4,200,\n", CAMP, "--base needs a speed of travel; give --travel-speed"),
        ("a,4,4,200,4\nb,4,4,200,\n", CAMP, "a speed of travel for 'b'"),
        ("a,4,4,200,0\n", CAMP, "it must be above 0"),
        ("a,4,4,200,4\na,,4,200,5\n", CAMP, "'a' has 4 km/h in an earlier row"),
        ("a,4,4,200,4\n", ["--base", "5,5"], "km from the map"),
        ("a,4,4,200,4\n", ["--base", "S9"], "no such place"),
        ("a,4,4,200,4\n", ["--travel-speed", "4"], "--travel-speed needs --base"),
        ("a,4,4,200,4\n", ["--shortest-task", "0"], "--shortest-task: it is too short"),
        ("a,4,4,200,4\n", ["--shortest-task", "3km"], "--shortest-task: "),
    ],
)
def test_bad_options_get_a_short_error(field, rows, flags, message):
    Path("resources.csv").write_text(HEADER + rows)
    status, output, errors = field(*flags)
    assert status and not output and message in words(errors)


@pytest.mark.parametrize("flags", [CAMP, ["--shortest-task", "1"]])
def test_every_file_shows_the_same_tasks(field, flags):
    files = ["-o", "all.zip", "-o", "all.gpx", "-o", "sheets.html", "-o", "hours.csv"]
    status, output, _ = field(*flags, *files, "--json")
    answer, packet = json.loads(output), zipfile.ZipFile("all.zip")
    assert status == 0 and json.loads(packet.read("solution.json")) == answer
    assert packet.read("sheets.html") == Path("sheets.html").read_bytes()
    assert "sweep width 300 m" in Path("sheets.html").read_text("utf-8")
    assert sum(name.endswith(".gpx") for name in packet.namelist()) == 2
    rows = [each["properties"] for each in json.loads(packet.read("plan.geojson"))["features"]]
    drawn = [(row["location"], row["hours"]) for row in rows if row["action"] == "search"]
    assert drawn == [tuple(task.values()) for own in answer["tasks"].values() for task in own]
    assert Path("all.gpx").read_text("utf-8").count("<type>search</type>") == len(drawn)


def test_a_packet_needs_whole_tasks_but_no_map(tmp_path):
    model, path = hours_model([[1, 2]], [2]), tmp_path / "packet.zip"
    with pytest.raises(srgame.InputError, match="give --base PLACE or --shortest-task"):
        srgame.allocate(model).save(path)
    (result := srgame.allocate(model, shortest_task=0.5)).save(path)
    assert {"report.html", "sheets.html", "solution.json"} <= {*zipfile.ZipFile(path).namelist()}
    with pytest.raises(srgame.InputError, match="read from a map"):
        result.save(tmp_path / "tracks.gpx")


def test_a_base_needs_a_map():
    with pytest.raises(srgame.InputError, match="give --shortest-task alone"):
        srgame.allocate(hours_model([[1]], [1]), base="x0", travel_speed=4)
