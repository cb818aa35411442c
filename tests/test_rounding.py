"""Floats never prove a wrong number: products that leave their range, and chances near 1."""

from fractions import Fraction

import generate
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import srgame
from srgame.report.words import lost_text

HUGE_AND_TINY = st.sampled_from(["1e-100", "7e-24", "3e-60", "1/2", "1e80", "1e100"])
NEARLY_SURE = st.sampled_from(["0.999999999999", "0.99999999999999999", "0.99999", "1/2"])


def rewarded(*rewards, **keys):
    names = "abcdef"[: len(rewards)]
    risk = {"rewards": dict(zip(names, rewards, strict=True))}
    return srgame.from_dict({"locations": list(names), "risk": risk, "targets": len(names), **keys})


@pytest.mark.parametrize(
    "keys", [{"on_failure": "continue"}, {}, {"game": "listed", "searches": [list("abcdef")]}]
)
def test_a_product_that_goes_subnormal_on_the_way_keeps_its_digits(keys):
    game = rewarded("1e-100", "1e-100", "1e-100", "7e-24", "1e100", "1e100", **keys)
    solution = srgame.verify(game, srgame.solve(game).to_dict())
    assert solution.optimal and solution.value == pytest.approx(7e-124, rel=1e-12, abs=0)


def test_a_product_past_the_range_of_floats_is_refused():
    with pytest.raises(srgame.TooLargeError, match="multiply to more than"):
        srgame.solve(rewarded(*["1e100"] * 4, on_failure="continue"))


@given(generate.names(5, least=2), st.data())
def test_floats_enclose_the_value_whatever_the_size_of_the_rewards(names, data):
    model = data.draw(generate.rules(names)) | {
        "locations": names,
        "risk": {"rewards": {name: data.draw(HUGE_AND_TINY) for name in names}},
        "on_failure": data.draw(st.sampled_from(["stop", "continue"])),
        "targets": data.draw(st.sampled_from([1, 2, len(names)])),
    }
    game = srgame.from_dict(model)
    try:
        lower, upper = srgame.solve(game).bounds
    except srgame.TooLargeError:
        assume(False)
    value, slack = srgame.solve(game, exact=True).exact, Fraction(1 + 2e-9)
    assert lower <= value * slack and value <= upper * slack


def test_a_hideout_behind_certain_failure_is_not_called_out_of_reach():
    path = {"game": "graph", "root": "b", "edges": [["b", "a"], ["a", "d"], ["d", "c"]]}
    game = srgame.from_dict({"locations": list("abcd"), "risk": {"choose": 3}, **path})
    assert srgame.solve(game).upper == 0
    assert "no route there has any chance of success" in lost_text(game, (2,))
    game = srgame.from_dict({"locations": dict.fromkeys("abcd", 0.5), "budget": 3, **path})
    assert "no legal search gets there" in lost_text(game, (2,))


def test_a_search_in_vain_of_a_nearly_sure_location():
    model = {"locations": {"a": "0.999999999999", "b": "1/2"}, "on_failure": "continue"}
    game = srgame.from_dict(model | {"budget": 1})
    advice = srgame.respond(game, {"a": 1, "b": "1e-12"}, in_vain=[["a"]])
    assert advice.upper == pytest.approx(0.4999999999995, rel=1e-13)


@given(generate.names(4, least=2), st.data())
def test_bayes_rule_keeps_the_digits_of_a_small_chance_of_missing(names, data):
    independent = st.fixed_dictionaries(dict.fromkeys(names, NEARLY_SURE))
    risk = generate.tree_risks(names, NEARLY_SURE) | independent.map(lambda x: {"rewards": x})
    terms = [{}, {"on_failure": "continue"}, {"targets": 2}, {"teams": 2}]
    model = {"locations": names, "risk": data.draw(risk)} | data.draw(st.sampled_from(terms))
    game, made = srgame.from_dict(model), [data.draw(st.permutations(names)) for _ in range(2)]
    rounded, exact = (
        srgame.respond(game, dict.fromkeys(names, 1), in_vain=made, exact=exact).hider.weights
        for exact in (False, True)
    )
    assert rounded == pytest.approx(exact.astype(float), rel=1e-10, abs=0)
