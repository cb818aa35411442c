"""Mixtures of many long searches: their packed form, and the quick check of their order."""

import json
from unittest import mock

import brute
import generate
import pytest
from hypothesis import given
from hypothesis import strategies as st

import srgame
from srgame.model.rules import posets
from srgame.strategies import mixture

MODEL = {
    "locations": {"a": "1/2", "b": "4/5", "c": "9/10", "d": "7/10"},
    "edges": [["a", "b"], ["a", "c"], ["c", "d"]],
    "budget": 2,
}


@pytest.fixture
def packed(monkeypatch):
    monkeypatch.setattr(mixture, "_NAMED_BYTES", 0)
    return json.loads(json.dumps(srgame.solve(srgame.from_dict(MODEL)).to_dict()))


def test_a_packed_mixture_verifies_whatever_the_order_of_the_locations(packed):
    assert all(isinstance(plan["searches"][0], str) for plan in packed["searcher"]["plans"])
    reordered = MODEL | {"locations": dict(reversed(MODEL["locations"].items()))}
    solution = srgame.verify(srgame.from_dict(reordered), packed)
    assert solution.value == pytest.approx(brute.value(MODEL))


@pytest.mark.parametrize("search", ["AQAAAA==", "CQA=", "AA==", "A*A=", "AAAAAA==", ["a"]])
def test_a_faulty_packed_search_is_refused(packed, search):
    packed["searcher"]["plans"][0]["searches"] = [search]
    with pytest.raises(srgame.VerificationError, match=r"illegal|malformed"):
        srgame.verify(srgame.from_dict(MODEL), packed)


@given(generate.posets(), st.data())
def test_the_check_along_the_edges_agrees_with_the_definition(model, data):
    game = srgame.from_dict(model)
    search = data.draw(st.lists(st.sampled_from(range(game.size)), unique=True))
    with mock.patch.object(posets, "_QUICK_MASKS", 0):
        is_legal = game.objection(tuple(search)) is None
    assert is_legal == brute.is_legal(model, game.locations.pick(search))
