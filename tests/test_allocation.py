"""Sharing out hours: published answers, a plain optimiser, the proof, and the readers."""

import csv
import json
import math
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize_scalar

import srgame
from srgame.allocation import proof


def model_of(rates, hours, **keys):
    names = [f"x{i}" for i in range(len(rates[0]))]
    resources = {
        f"r{r}": {"hours": hours[r], "rates": dict(zip(names, map(float, row), strict=True))}
        for r, row in enumerate(rates)
    }
    for key in keys.keys() & {"prior", "searched"}:
        keys[key] = dict(zip(names, map(float, keys[key]), strict=True))
    return {"locations": names, "resources": resources, **keys}


def arrays(model):
    names, resources = model["locations"], model["resources"].values()
    rates = np.array([[resource["rates"][x] for x in names] for resource in resources])
    hours = np.array([resource["hours"] for resource in resources], float)
    prior = np.array([model.get("prior", {}).get(x, 1) for x in names])
    earlier = -np.log1p(-np.array([model.get("searched", {}).get(x, 0.0) for x in names]))
    return rates, hours, prior / prior.sum(), earlier, model.get("trust", 0)


def table_of(result):
    return np.array([list(row.values()) for row in result.hours.values()])


def assert_proven(model, result):
    """Both bounds, from what the result shows and the definitions alone."""
    rates, hours, prior, earlier, trust = arrays(model)
    spent, prices = table_of(result), np.array(list(result.prices.values()))
    assert spent.min() >= 0 and spent.sum(axis=1) == pytest.approx(hours, rel=1e-12)
    found = -np.expm1(-earlier - (rates * spent).sum(axis=0))
    assert list(result.detection.values()) == pytest.approx(found, rel=1e-12)
    assert result.lower == pytest.approx(trust * prior @ found + (1 - trust) * found.min())

    hider = np.array(list(result.hider.values()))
    assert hider.min() >= 0 and hider.sum() == pytest.approx(1) and prices.min() >= 0
    bound = prices @ hours
    for chance, own, before in zip(
        trust * prior + (1 - trust) * hider, rates.T, earlier, strict=True
    ):
        costs = prices[own > 0] / own[own > 0]
        cost, most = (costs.min(), 60) if len(costs) else (0, 0)

        def loss(added, chance=chance, cost=cost, before=before):
            return chance * math.expm1(-before - added) + cost * added

        best = minimize_scalar(loss, bounds=(0, most), options={"xatol": 1e-10})
        bound -= min(best.fun, loss(0))
    assert result.upper == pytest.approx(min(bound, 1), rel=1e-7)
    assert result.optimal


def plain_value(model):
    """A linear program in which detection is the least of many of its tangents."""
    rates, hours, prior, earlier, trust = arrays(model)
    count, size = rates.shape
    covers = np.hstack([np.diag(row) for row in rates])
    rows = [np.hstack([np.kron(np.eye(count), np.ones(size)), np.zeros((count, size + 1))])]
    rows.append(np.hstack([covers * 0, -np.eye(size), np.ones((size, 1))]))
    limits, touch = [hours, np.zeros(size)], earlier
    gains = np.concatenate([np.zeros(count * size), trust * prior, [1 - trust]])
    for _ in range(25):
        slope = np.exp(-touch)
        rows.append(np.hstack([-slope[:, None] * covers, np.eye(size), np.zeros((size, 1))]))
        limits.append(1 - slope + slope * (earlier - touch))
        best = linprog(-gains, np.vstack(rows), np.concatenate(limits))
        touch = earlier + covers @ best.x[: count * size]
        found = 1 - np.exp(-touch)
        if -best.fun - trust * prior @ found - (1 - trust) * found.min() < 1e-6:
            break
    return -best.fun


# SORAL publishes these hours with its tests. Its second case misprints 0.09298 as 0.9298.
SORAL = [
    ([8, 4, 1, 2], [[1, 4, 12, 8]], [0.05], [[0, 0.033333, 0, 0.016667]]),
    ([4, 2, 8, 1], [[4, 1, 1, 12]], [0.1], [[0.09298, 0, 0, 0.00702]]),
    ([2, 4, 2], [[9, 3, 6]], [0.2], [[0.073224, 0.084517, 0.042259]]),
    ([1, 1], [[0.1, 0.02], [0.05, 0.005]], [16.1, 13.9], [[10.30365, 5.79635], [13.9, 0]]),
]
VALUES = [
    (0.04993067, 0.03370462, 0.03370462),
    (0.08821012, 0.04496610, 0.04195176),
    (0.28863042, 0.27911289, 0.27911289),
    (0.46567587, 0.33261593, 0.29946370),
]


@pytest.mark.parametrize(("case", "values"), list(zip(SORAL, VALUES, strict=True)))
def test_published_answers(case, values):
    prior, rates, hours, published = case
    results = [srgame.allocate(model_of(rates, hours, prior=prior), trust=t) for t in (1, 0.5, 0)]
    assert table_of(results[0]) == pytest.approx(np.array(published), abs=2e-6)
    assert [result.value for result in results] == pytest.approx(values, abs=1e-8)


@st.composite
def models(draw):
    size, count = draw(st.integers(1, 5)), draw(st.integers(1, 3))

    def row(*choices):
        return draw(st.lists(st.sampled_from(choices), min_size=size, max_size=size))

    rates = [row(0, 0.01, 0.1, 0.1, 0.3, 2) for _ in range(count)]
    rates = [own if any(own) else [0.1] * size for own in rates]
    hours = [draw(st.sampled_from([0, 0.01, 1, 2, 7.5])) for _ in rates]
    keys = {"searched": row(0, 0, 0.2, 0.9)} if draw(st.booleans()) else {}
    if any(prior := row(0, 1, 1, 5, 40)):
        keys |= {"prior": prior, "trust": draw(st.sampled_from([0, 0.01, 0.5, 0.9, 1]))}
    return model_of(rates, hours, **keys)


@pytest.mark.filterwarnings("ignore:no resource can search")
@given(models())
def test_it_agrees_with_a_plain_optimiser(model):
    value = plain_value(model)
    if value < 1e-12 and not model.get("trust"):
        with pytest.raises(srgame.InputError, match="no resource can search"):
            srgame.allocate(model)
        return
    result = srgame.allocate(model)
    assert result.value == pytest.approx(value, abs=2e-6)
    assert_proven(model, result)


@pytest.mark.parametrize("trust", [0, 0.5, 1])
@pytest.mark.parametrize("kind", ["rank one", "terrain", "badly scaled"])
def test_awkward_rates_are_solved_with_few_shared_locations(kind, trust):
    generator = np.random.default_rng(1)
    rates = np.outer(generator.uniform(0.1, 1, 6), generator.lognormal(0, 1, 260))
    if kind == "terrain":
        rates *= (np.eye(6) + np.eye(6, k=1))[:, generator.integers(6, size=260)]
    elif kind == "badly scaled":
        rates *= 10 ** generator.uniform(-5, 3, rates.shape)
    model = model_of(rates, [40] * 6, prior=generator.lognormal(0, 2, 260), trust=trust)
    result = srgame.allocate(model)
    assert_proven(model, result)
    assert (np.count_nonzero(table_of(result), axis=0) - 1).clip(0).sum() <= 6


def test_hours_that_cannot_help_the_worst_case_are_spread_evenly():
    result = srgame.allocate(model_of([[0.01, 0, 0], [0, 1, 0.5]], [1, 3]))
    assert table_of(result) == pytest.approx(np.array([[1, 0, 0], [0, 1, 2]]))


def test_with_no_time_there_is_still_a_true_interval():
    model = model_of(np.random.default_rng(0).random((4, 30)), [5] * 4)
    hurried, known = (srgame.allocate(model, time_limit=limit) for limit in (0, None))
    assert 0 < hurried.lower < known.value < hurried.upper
    assert not hurried.optimal and "between" in repr(hurried)


def test_hours_past_the_budget_are_never_returned(monkeypatch):
    monkeypatch.setattr(proof, "tidied", lambda problem, shares, prices: shares * 1.001)
    with pytest.raises(srgame.SolverError, match="keep to the hours"):
        srgame.allocate(model_of([[1, 2]], [1]))


SEGMENTS = "location,area_km2,ground,odds,pod\nA,0.5,Open,3,50%\nB,2,forest,1,\nC,1,open,0,1\n"
HEADER = "resource,hours,speed_kmh,sweep_width_m,searchers,terrain\n"
RESOURCES = HEADER + "dogs,4,2,100,,open\ndogs,,1,50,,forest\nline,2,1,20,5,\nboat,1,9,10,1,open\n"
FLAGS = ["segments.csv", "--resources", "resources.csv", "--terrain", "ground"]


@pytest.fixture
def tables(command):
    Path("segments.csv").write_text(SEGMENTS)
    Path("resources.csv").write_text(RESOURCES)
    return command


def test_tables_give_the_rates_of_their_definition(tables):
    flags = ["--prior-column", "odds", "--trust", "40%", "--searched", "pod", "--json"]
    status, output, errors = tables("allocate", *FLAGS, *flags, "-o", "out.csv")
    rates = [[0.4, 0.025, 0.2], [0.2, 0.05, 0.1], [0.18, 0, 0.09]]
    model = model_of(rates, [4, 2, 1], prior=[3, 1, 0], trust=0.4, searched=[0.5, 0, 1])
    printed = json.loads(output)
    assert (status, errors) == (0, "")
    assert printed["value"] == pytest.approx(srgame.allocate(model).value)
    assert printed["detection"]["C"] == 1 and printed["hours"]["boat"]["B"] == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert {row["location"]: float(row["hours_dogs"]) for row in rows} == printed["hours"]["dogs"]
    assert [row["ground"] for row in rows] == ["Open", "forest", "open"]


def test_data_frames_and_other_spellings_of_a_table_give_the_same(tables):
    expected = srgame.allocate("segments.csv", resources="resources.csv", terrain="ground")
    frames = pl.read_csv("segments.csv"), pl.read_csv("resources.csv")
    result = srgame.allocate(frames[0], resources=frames[1], terrain="ground")
    assert result.to_frame().equals(expected.to_frame())
    german = "Suche Nord\n\nSegment;Area_km2;Terrain\nA;0,5;open\nB;2;forest\nC;1;open\n"
    Path("german.csv").write_text(german, "utf-16")
    assert srgame.allocate("german.csv", resources="resources.csv").hours == expected.hours


def test_a_map_gives_its_areas_and_gets_its_hours_back(tables):
    pytest.importorskip("pyogrio")

    def square(name, west, side):
        ring = [[west + x * side, y * side] for x, y in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {
            "type": "Feature",
            "properties": {"name": name, "terrain": "open"},
            "geometry": shape,
        }

    features = [square("Small", 0, 0.01), square("Large", 0.01, 0.02)]
    Path("map.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    outputs = ["-o", "out.geojson", "--report", "out.html"]
    status, _, errors = tables("allocate", "map.json", "--resources", "resources.csv", *outputs)
    assert status == 0, errors
    small, large = (
        x["properties"] for x in json.loads(Path("out.geojson").read_text())["features"]
    )
    swept, area = 0.8 + 0.2 + 0.09, 5 * 1.113195 * 1.105743
    assert small["detection"] == pytest.approx(1 - math.exp(-swept / area), rel=1e-4)
    assert small["hours_dogs"] + large["hours_dogs"] == pytest.approx(4)
    assert "<svg" in Path("out.html").read_text()


def test_the_words_and_the_page_set_both_ends_of_trust_beside_the_answer(command):
    prior, rates, hours, _ = SORAL[3]
    text = json.dumps(model_of(rates, hours, prior=prior, trust=0.5))
    Path("model.json").write_text(text.replace("x0", "<b>North").replace("r0", "=dogs"))
    status, output, _ = command("allocate", "model.json", "--report", "out.html", "-o", "out.csv")
    page, words = Path("out.html").read_text(), " ".join(output.split())
    assert status == 0 and "guarantee" not in words.lower()
    assert "No trust 29.95% 29.95%" in words and "Full trust 46.57% 10.95%" in words
    assert "46.57%" in page and "&lt;b&gt;North" in page and "<b>North" not in page


def test_a_location_that_no_one_can_search_is_named():
    model = model_of([[1, 0]], [1], prior=[1, 1])
    with pytest.raises(srgame.InputError, match="no resource can search 'x1'"):
        srgame.allocate(model)
    with pytest.warns(srgame.SrgameWarning, match="no resource can search 'x1'"):
        assert srgame.allocate(model, trust=0.5).value == pytest.approx((1 - 1 / math.e) / 4)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("segments.csv", "0.5", "0", "segments.csv: row 2, column 'area_km2': an area must be"),
        ("segments.csv", "B,2", "A,2", "'A' is a duplicate"),
        ("segments.csv", "forest", "", "row 3, column 'ground': a value is missing"),
        ("segments.csv", "area_km2", "size", "with --area"),
        ("resources.csv", "dogs,4", "dogs,-4", "resources.csv: row 2, column 'hours': -4 is neg"),
        ("resources.csv", "dogs,4", "dogs,", "row 2, column 'hours': a value is missing"),
        ("resources.csv", "dogs,,", "dogs,5,", "row 3, column 'hours': 'dogs' has 4 hours"),
        ("resources.csv", "forest", "OPEN", "'dogs' has a row for the terrain 'open' already"),
        ("resources.csv", "1,open", "1,water", "resources.csv: 'boat' can search nothing"),
        ("resources.csv", "1,9,10", "1,0,10", "resources.csv: 'boat' can search nothing"),
        ("resources.csv", "1,9,10", "1e99,1e99,1e99", "'boat': its hours times each rate"),
        ("resources.csv", ",terrain", ",kind", "--terrain needs one"),
        ("resources.csv", RESOURCES, HEADER, "no rows"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(tables, file, old, new, message):
    Path(file).write_text(Path(file).read_text().replace(old, new))
    status, _, errors = tables("allocate", *FLAGS)
    assert status == 2 and message in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["segments.csv"], "needs --resources"),
        (FLAGS[:3], "name its column with --terrain"),
        ([*FLAGS, "--trust", 0.5], "trust: it needs a prior"),
        ([*FLAGS, "--prior", "D=1"], "unknown location 'D'"),
        ([*FLAGS, "--searched", "odds"], "3 is not a probability"),
        ([*FLAGS, "--layer", "x"], "--layer means nothing for a table"),
        ([*FLAGS, "-o", "resources.csv"], "overwrite the input"),
        ([*FLAGS, "-o", "out.kml"], "read from a map"),
    ],
)
def test_options_with_no_meaning_are_refused(tables, arguments, message):
    status, _, errors = tables("allocate", *arguments)
    assert status == 2 and message in errors


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"resources": {}}, "there are no resources"),
        ({"locations": []}, "there are no locations"),
        ({"resources": {"dogs": {"hours": 1, "rates": {}}}}, "'dogs' can search nothing"),
        ({"resources": {"dogs": {"hours": 1, "rates": {"y": 1}}}}, "rates: unknown location 'y'"),
        ({"resources": {"dogs": {"rates": 1}}}, "'dogs': the key 'hours' is missing"),
        ({"prior": {"x0": 0}}, "above 0"),
        ({"prior": {"x0": 1}, "trust": 2}, "trust: 2 is not a probability"),
        ({"teams": 2}, "unknown key 'teams'"),
    ],
)
def test_a_faulty_model_is_refused(change, message):
    with pytest.raises(srgame.InputError, match=message):
        srgame.allocate(model_of([[1, 2]], [1]) | change)


def test_a_likely_slip_in_the_resources_is_pointed_out(tables):
    Path("resources.csv").write_text(RESOURCES.replace("forest", "forrest").replace("boat", "Line"))
    status, _, errors = tables("allocate", *FLAGS)
    assert status == 0 and "'forrest', but none for 'forest'" in errors
    assert "'line' and 'Line' are two resources" in errors


@pytest.mark.parametrize(
    ("file", "text", "warning"),
    [
        ("resources.csv", RESOURCES + "Total,7,13,180,6,\n", "'Total' is taken to be a resource"),
        ("segments.csv", SEGMENTS.replace("Open", "open."), "terrain 'open.'; is it 'open'?"),
    ],
)
def test_a_footer_or_a_misspelt_terrain_is_pointed_out(tables, file, text, warning):
    Path(file).write_text(text)
    assert warning in tables("allocate", *FLAGS)[2]


def test_each_command_points_to_the_other_for_its_models(command):
    command("examples", "fjord")
    Path("hours.json").write_text(json.dumps(model_of([[1, 2]], [1])))
    assert "`srgame allocate`" in command("solve", "hours.json")[2]
    assert "`srgame solve`" in command("allocate", "fjord.yaml")[2]
