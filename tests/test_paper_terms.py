"""The paper's results are about its own game, so on other terms they refuse or are still true."""

from fractions import Fraction

import pytest

import srgame
from srgame import paper
from srgame.paper.description import description

CHANCES = {"a": "1/2", "b": "2/3", "c": "1/4"}
LINE = {"locations": CHANCES, "edges": [["a", "b"], ["b", "c"]]}
BINDING = {
    "teams": {"teams": 2},
    "deadline": {"durations": 1, "deadline": 2},
    "trust": {"prior": {"a": 1}, "trust": 0.5},
    "loops": {"loops": True, "game": "chained", "edges": [*LINE["edges"], ["b", "a"]]},
}
IDLE = [{"durations": 1, "deadline": 3}, {"prior": {"a": 1}, "trust": 0}, {"loops": True}]
FORMULAS = {
    paper.lemma_2_interval: "ordered",
    paper.theorem_3_lower: "ordered",
    paper.lemma_4_upper: "chained",
    paper.lemma_5_lower: "chained",
    paper.value_bounds: "ordered",
    paper.bayes_factor: "ordered",
    paper.theorem_17: "ordered",
    paper.reduce_runs: "ordered",
}


@pytest.mark.parametrize("term", BINDING)
@pytest.mark.parametrize("formula", [*FORMULAS, paper.decide_backjumping])
def test_a_term_that_binds_is_refused(formula, term):
    game = srgame.from_dict(LINE | {"game": FORMULAS.get(formula, "ordered")} | BINDING[term])
    with pytest.raises(srgame.InputError, match=f"sets {term}|this game is chained"):
        formula(game)


@pytest.mark.parametrize("terms", IDLE)
@pytest.mark.parametrize("formula", FORMULAS)
def test_a_term_that_changes_nothing_is_let_through(formula, terms):
    model = LINE | {"game": FORMULAS[formula]}
    assert formula(srgame.from_dict(model | terms)) == formula(srgame.from_dict(model))


@pytest.mark.parametrize("term", BINDING)
def test_describe_gives_no_bounds(term):
    facts = description(srgame.from_dict(LINE | BINDING[term]))
    assert facts["bounds"] is None and facts["bayes_factor"] is None


def test_loops_have_a_width_but_no_order():
    game = srgame.from_dict(LINE | BINDING["loops"])
    assert paper.width(game) == len(paper.chain_partition(game)) == 1
    for function in (paper.maxima, paper.hasse_edges):
        with pytest.raises(srgame.InputError, match="form loops"):
            function(game)


def test_an_ordered_game_with_loops_is_a_poset_game():
    game = srgame.from_dict(LINE | BINDING["loops"] | {"game": "ordered"})
    assert sorted(paper.hasse_edges(game)) == [("a", "c"), ("b", "c")]
    value = srgame.solve(game, exact=True).exact
    assert paper.theorem_3_lower(game, exact=True) == value == Fraction(2, 11)


def test_an_ordinal_sum_refuses_loops_in_any_stage():
    first = srgame.from_dict({"locations": {"z": 1}, "game": "chained", "loops": True})
    with pytest.raises(srgame.InputError, match="loops"):
        paper.ordinal_sum(first, srgame.from_dict(LINE | BINDING["loops"]))
