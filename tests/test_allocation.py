"""Sharing out hours: published answers, a plain optimiser and the proof."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from generate import hours_model
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize_scalar

import srgame
from srgame.allocation import proof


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
    results = [
        srgame.allocate(hours_model(rates, hours, prior=prior), trust=t) for t in (1, 0.5, 0)
    ]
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
    return hours_model(rates, hours, **keys)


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
    model = hours_model(rates, [40] * 6, prior=generator.lognormal(0, 2, 260), trust=trust)
    result = srgame.allocate(model)
    assert_proven(model, result)
    assert (np.count_nonzero(table_of(result), axis=0) - 1).clip(0).sum() <= 6


def test_hours_that_cannot_help_the_worst_case_are_spread_evenly():
    result = srgame.allocate(hours_model([[0.01, 0, 0], [0, 1, 0.5]], [1, 3]))
    assert table_of(result) == pytest.approx(np.array([[1, 0, 0], [0, 1, 2]]))


def test_with_no_time_there_is_still_a_true_interval():
    model = hours_model(np.random.default_rng(0).random((4, 30)), [5] * 4)
    hurried, known = (srgame.allocate(model, time_limit=limit) for limit in (0, None))
    assert 0 < hurried.lower < known.value < hurried.upper
    assert not hurried.optimal and "between" in repr(hurried)


def test_hours_past_the_budget_are_never_returned(monkeypatch):
    monkeypatch.setattr(proof, "tidied", lambda problem, shares, prices: shares * 1.001)
    with pytest.raises(srgame.SolverError, match="keep to the hours"):
        srgame.allocate(hours_model([[1, 2]], [1]))


def test_the_words_and_the_page_set_both_ends_of_trust_beside_the_answer(command):
    prior, rates, hours, _ = SORAL[3]
    text = json.dumps(hours_model(rates, hours, prior=prior, trust=0.5))
    Path("model.json").write_text(text.replace("x0", "<b>North").replace("r0", "=dogs"))
    status, output, _ = command("allocate", "model.json", "--report", "out.html", "-o", "out.csv")
    page, words = Path("out.html").read_text(), " ".join(output.split())
    assert status == 0 and "guarantee" not in words.lower()
    assert "No trust 29.95% 29.95%" in words and "Full trust 46.57% 10.95%" in words
    assert "46.57%" in page and "&lt;b&gt;North" in page and "<b>North" not in page


def test_trust_may_have_a_decimal_comma():
    model = {"locations": ["a", "b"], "resources": {"dogs": {"hours": 1, "rates": 1}}}
    comma, point = (srgame.allocate(model, prior={"a": 1}, trust=x) for x in ("0,7", 0.7))
    assert comma.value == point.value
