"""Theorem 11: a tree is recovered exactly when Definition 9 holds."""

from fractions import Fraction
from itertools import combinations

import brute
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgame._numeric.numbers import Numbers
from srgame.model.names import Names
from srgame.model.risks.choose import Choose
from srgame.model.risks.function import Function
from srgame.model.risks.independent import Rewards
from srgame.model.risks.reduction import Violation, recover_tree

LETTERS = "abcdefghij"


def subsets(members, least=1):
    return [s for k in range(least, len(members) + 1) for s in combinations(members, k)]


@st.composite
def tree_models(draw, most=6):
    """Inner weights above 1 are valid here, because the leaves' weights are small enough."""

    def grow(members):
        if len(members) == 1:
            return {"location": members[0], "weight": draw(st.sampled_from(["1/9", "1/7"]))}
        cut = draw(st.integers(1, len(members) - 1))
        weight = draw(st.sampled_from(["1/2", "3/5", "1", "11/10"]))
        return {"weight": weight, "children": [grow(members[:cut]), grow(members[cut:])]}

    names = list(LETTERS[: draw(st.integers(1, most))])
    return {"locations": names, "risk": {"tree": grow(draw(st.permutations(names)))}}


@st.composite
def disturbed_models(draw):
    """A tree in which Pr of one set is slightly off."""
    model = draw(tree_models(most=5))
    wrong = set(draw(st.sampled_from(subsets(model["locations"]))))
    nudge = Fraction(10**6 + 1, 10**6)
    return model | {"risk": lambda s: brute.probability(model, s) * (nudge if s == wrong else 1)}


def recover(model, exact):
    names = Names(model["locations"])
    return recover_tree(names, Function(names, lambda s: brute.probability(model, s)), exact)


def is_reducible(model, members):
    def factors(first, second):
        pr = lambda s: brute.probability(model, s)  # noqa: E731
        return {pr(a + b) / pr(a) / pr(b) for a in subsets(first) for b in subsets(second)}

    splits = ((s, [x for x in members if x not in s]) for s in subsets(members)[:-1])
    return any(len(factors(*split)) == 1 for split in splits)


@given(tree_models(), st.booleans())
def test_a_tree_is_recovered_from_its_own_distribution(model, exact):
    tree = recover(model, exact)
    for members in subsets(range(tree.size)):
        expected = brute.probability(model, [LETTERS[x] for x in members])
        expected = expected if exact else pytest.approx(float(expected), rel=1e-12)
        assert tree.probability(members, exact) == expected


@given(disturbed_models(), st.booleans())
def test_the_verdict_is_that_of_definition_9(model, exact):
    found = recover(model, exact)
    if isinstance(found, Violation):
        assert not is_reducible(model, found.sets[0])
    else:
        assert all(is_reducible(model, members) for members in subsets(model["locations"], 2))


def test_one_wrong_entry_in_the_whole_table_is_found():
    names = Names(LETTERS)
    risk = Function(names, lambda s: Fraction(1, 2 ** len(s)) + Fraction(len(s) == 10, 10**30))
    assert recover_tree(names, risk, exact=True).sets == (tuple(LETTERS),)


def test_a_weight_that_is_1_up_to_rounding_is_1():
    names = Names("abc")
    chances = {"a": 0.1, "b": 0.7, "c": 0.3}
    risk = Function(names, lambda s: float(np.prod([chances[x] for x in sorted(s)])))
    tree = recover_tree(names, risk, exact=False)
    assert tree.tree.parent.tolist() == [-1, 0, 0, 0]
    assert tree.weights.floats[0] == 1


def test_locations_that_never_succeed_together_have_no_tree():
    assert recover_tree(Names("abc"), Choose(3, 1), exact=False).sets == (("a", "b"),)


def test_a_large_distribution_is_refused_on_a_few_locations():
    assert len(recover_tree(Names(range(1000)), Choose(1000, 500), exact=False).sets[0]) == 3


def test_rewards_above_1_have_no_tree():
    assert not recover_tree(Names("ab"), Rewards(Numbers(np.array([3, 0.5]))), exact=False)
