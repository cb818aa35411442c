"""Conjecture 14: the test for backjumping, the verdicts and their proofs, and the hunt."""

from fractions import Fraction
from itertools import permutations

import brute
import generate
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import srgame
from srgame import paper
from srgame.paper import hunt


def fork(weight, *children):
    return {"weight": weight, "children": list(children)}


def leaves(**weights):
    return [{"location": name, "weight": weight} for name, weight in weights.items()]


def under(vertex):
    return [x for child in vertex.get("children", []) for x in under(child)] or [vertex["location"]]


def model_of(*branches):
    root = fork(1, *branches)
    return {"locations": under(root), "risk": {"tree": root}}


def counterexample(a="0.2", c="0.5"):
    pairs = fork(2, *leaves(a=a, b="0.2")), fork("1.1", *leaves(c=c, d="0.5"))
    return model_of(fork("1.01", *pairs), *leaves(e="0.9"))


def backjumps(vertex, search):
    """The paper's words: the first leaves visited under a fork are on different branches."""
    children = vertex.get("children", [])
    branches = [i for x in search for i, child in enumerate(children) if x in under(child)]
    first = branches[: len(children)]
    return len(set(first)) == len(first) and all(backjumps(child, search) for child in children)


def check_proof(model):
    """Confirm every claim of a verdict from the definitions, in fractions."""
    verdict = paper.decide_backjumping(srgame.from_dict(model))
    names, tree = model["locations"], model["risk"]["tree"]
    payoffs = {s: [brute.payoff(model, [s], [x]) for x in names] for s in permutations(names)}

    def best(hider, kinds):
        return max(hider.weights @ row for s, row in payoffs.items() if backjumps(tree, s) in kinds)

    assert best(verdict.hider, (True, False)) == verdict.value
    for mixture, jumps in ((verdict.jumping, True), (verdict.avoiding, False)):
        if mixture is None:
            verdict.witness.check()
            assert best(verdict.witness, [jumps]) < verdict.value
            assert not jumps or best(verdict.witness, [False]) == verdict.value
            continue
        mixture.check()
        searches = [tuple(names[x] for x in search) for (search,) in mixture.plans]
        assert min(mixture.weights @ [payoffs[search] for search in searches]) == verdict.value
        assert any(backjumps(tree, search) for search in searches) == jumps
    return verdict


@given(generate.names(6).flatmap(generate.tree_risks), st.data())
def test_is_backjumping_follows_the_definition(risk, data):
    names = under(risk["tree"])
    search = data.draw(st.permutations(names))[: data.draw(st.integers(0, len(names)))]
    game = srgame.from_dict({"locations": names, "risk": risk})
    assert paper.is_backjumping(game, search) == backjumps(risk["tree"], search)


def test_the_conjecture_fails_on_five_leaves():
    verdict = check_proof(counterexample())
    assert (verdict.backjumping, verdict.value) == ("never", Fraction(776589, 4000000))
    assert paper.is_negatively_correlated(srgame.from_dict(counterexample()))


def test_the_counterexample_does_not_rest_on_symmetry():
    assert check_proof(counterexample(a="0.201", c="0.499")).backjumping == "never"


def test_a_second_method_finds_no_room_for_backjumping():
    model = counterexample()
    searches = list(permutations(model["locations"]))
    matrix = np.array([[brute.payoff(model, [s], [x]) for s in searches] for x in "abcde"], float)
    jumps = np.array([backjumps(model["risk"]["tree"], s) for s in searches], float)
    floor = np.full(5, brute.value(model) * (1 - 1e-12))
    most = linprog(-jumps, A_ub=-matrix, b_ub=-floor, A_eq=[np.ones(120)], b_eq=[1])
    assert most.success
    assert -most.fun < 1e-6


def test_independent_leaves_may_backjump_or_not():
    pairs = fork(1, *leaves(a="1/2", b="1/3")), fork(1, *leaves(c="3/4", d="1/5"))
    assert check_proof(model_of(*pairs)).backjumping == "optional"


def test_the_hunt_draws_valid_trees_and_agrees_with_their_proofs(tmp_path):
    options = {"leaves": 4, "seed": 1, "workers": 1, "journal": tmp_path / "journal"}
    found = paper.hunt_counterexamples(60, **options)
    counts = dict.fromkeys(found.counts, 0)
    for number in range(60):
        model = hunt._draw(1, 4, number)
        risk = srgame.from_dict(model).risk
        factors = risk.weights.floats[risk.tree.location < 0]
        assert factors.min() >= 1
        counts[risk.size, bool((factors[1:] == 1).any()), check_proof(model).backjumping] += 1
    assert found.counts == counts
    assert {verdict for _, verdict in found.smallest} == {"needed", "optional"}
    assert all(check_proof(m).backjumping == v for (_, v), m in found.smallest.items())
    assert paper.hunt_counterexamples(60, **options) == found


def test_games_outside_the_conjecture_are_refused():
    with pytest.raises(srgame.InputError, match="unordered game"):
        paper.decide_backjumping(srgame.example("cave"))
    with pytest.raises(srgame.InputError, match="searched twice"):
        paper.is_backjumping(srgame.from_dict(counterexample()), ["a", "a"])
    with pytest.raises(srgame.TooLargeError, match="8 leaves"):
        paper.decide_backjumping(
            srgame.from_dict(model_of(*leaves(**dict.fromkeys("abcdefghi", 1))))
        )
