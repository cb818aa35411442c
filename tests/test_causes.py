"""Shared causes, and the bounds and the move for correlated games that are past a table."""

from contextlib import contextmanager
from unittest.mock import patch

import brute
import generate
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import srgame
from srgame import limits
from srgame.certificate import correlated
from srgame.certificate.ceilings import BOUNDS
from srgame.model.risks import envelope
from srgame.model.risks.causes import Causes
from srgame.model.surrogates import majorants
from srgame.solvers.search.moves import general
from srgame.solvers.search.moves.correlated import Insertions

SHARES = st.sampled_from([0, 0.01, 0.3, 0.5, 0.8, 0.9, 0.97, 0.999, 1])


@st.composite
def causes(draw, most=7):
    size, count = draw(st.integers(1, most)), draw(st.integers(1, 5))
    weights = np.array(draw(st.lists(st.integers(1, 9), min_size=count, max_size=count)), float)
    chances = draw(st.lists(SHARES, min_size=size * count, max_size=size * count))
    return Causes(weights / weights.sum(), np.array(chances, float).reshape(size, count))


@st.composite
def correlated_models(draw):
    """Any rules and terms under which a failure ends the search."""
    model = draw(generate.operations() | generate.models(4))
    for key in ("on_failure", "rounds", "hider", "trust", "prior"):
        model.pop(key, None)
    names = list(model["locations"])
    risk = draw(generate.risks(names).filter(lambda risk: "rewards" not in risk))
    return model | {"locations": names, "risk": risk}


@contextmanager
def as_if_large():
    with patch.multiple(limits, TABLE_LOCATIONS=0, SHARED_LOCATIONS=0):
        yield


def some_weights(data, count):
    weights = data.draw(st.lists(st.integers(0, 9), min_size=count, max_size=count).filter(any))
    return np.array(weights) / sum(weights)


@given(causes(), st.data())
def test_the_curve_and_its_exponentials_are_above_every_set(risk, data):
    size = len(risk.chances)
    loads = some_weights(data, size) * data.draw(st.sampled_from([0.01, 1, 30]))
    curve, table = envelope.by_chords(risk, loads), risk.table(range(size))
    totals = (np.arange(1 << size)[:, None] >> np.arange(size) & 1) @ loads
    cells = np.searchsorted(curve.edges[1:-1], totals)
    along = (totals - curve.edges[cells]) / np.diff(curve.edges)[cells]
    heights = curve.heights[cells, 0] * (1 - along) + curve.heights[cells, 1] * along
    assert (heights >= table - 1e-11).all()
    above = envelope.exponentials(curve, np.ones(len(curve.heights)))
    assert (above.table(range(size)) >= np.minimum(table, 1)).all()


@given(correlated_models())
def test_a_majorant_is_above_every_set(model):
    game = srgame.from_dict(model)
    for majorant in majorants(game):
        for bits in range(1, 1 << game.size):
            members = [x for x in range(game.size) if bits >> x & 1]
            most = sum(factors * part.risk.probability(members) for part, factors in majorant)
            truth = brute.probability(model, game.locations.pick(members))
            assert most[members].min() >= truth * (1 - 1e-12)


@given(correlated_models(), st.data())
def test_no_correlated_bound_is_below_the_best_reply(model, data):
    game = srgame.from_dict(model)
    weights = some_weights(data, len(game.hideouts))
    best = brute.best_reply(model, dict(zip(brute.hideouts(model), weights, strict=True)))
    rows = [row for row in BOUNDS if row.support in (correlated.SUPPORT, correlated.ALONE)]
    with as_if_large():
        found = [x for row in rows if row.support.covers(game) for x in row.find(game, weights)]
    assert found or game.is_memoryless
    assert all(bound >= best * (1 - 1e-12) for bound in found)


@given(correlated_models().filter(lambda model: model.get("game") != "listed"), st.data())
def test_insertions_keep_a_search_legal_and_lose_nothing(model, data):
    model = model | {"teams": 1, "targets": 1}
    game = srgame.from_dict(model)
    weights = some_weights(data, game.size)
    start = tuple(map(game.locations.position, data.draw(st.sampled_from(brute.searches(model)))))
    move = Insertions(game, np.random.default_rng(0), general.make)
    if risk := game.risk.causes:
        search = move._improved(start, weights, risk)
        assert brute.is_legal(model, game.locations.pick(search))
        assert game.payoffs((search,)) @ weights >= game.payoffs((start,)) @ weights - 1e-12
    for _ in range(2):
        search, payoffs = move.reply(weights)
        names = tuple(game.locations.pick(search))
        assert brute.is_legal(model, names)
        expected = [brute.payoff(model, (names,), hideout) for hideout in brute.hideouts(model)]
        assert payoffs == pytest.approx(expected)
