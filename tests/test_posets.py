from fractions import Fraction
from itertools import combinations, pairwise

import brute
import generate
import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import srgame
from srgame.paper import bounds, posets


def random_game(size, reach):
    generator = np.random.default_rng(size)
    tails = generator.integers(size - reach, size=3 * size)
    edges = np.column_stack([tails, tails + generator.integers(1, reach, len(tails))])
    return srgame.from_arrays(np.ones(size), generator.permutation(size)[edges], "chained")


@given(generate.posets(most=8))
def test_the_tools_agree_with_the_definitions(model):
    game, names, less = srgame.from_dict(model), list(model["locations"]), brute.order(model)
    assert posets.maxima(game) == [x for x in names if not any((x, y) in less for y in names)]
    covers = [(x, z) for x, z in less if not any({(x, y), (y, z)} <= less for y in names)]
    assert sorted(posets.hasse_edges(game)) == sorted(covers)
    subsets = (subset for size in range(len(names)) for subset in combinations(names, size + 1))
    width = max(len(s) for s in subsets if not any((x, y) in less for x in s for y in s))
    chains = posets.chain_partition(game)
    assert posets.width(game) == len(chains) == width
    assert sorted(x for chain in chains for x in chain) == names
    assert all(step in less for chain in chains for step in pairwise(chain))


@pytest.mark.parametrize("reach", [10, 200])
def test_larger_posets_agree_with_networkx(reach):
    game = random_game(400, reach)
    graph = nx.DiGraph([game.locations.pick(edge) for edge in game.poset.edges])
    assert sorted(posets.hasse_edges(game)) == sorted(nx.transitive_reduction(graph).edges)
    closure = nx.transitive_closure_dag(graph)
    split = nx.Graph([(x, f"{y}'") for x, y in closure.edges])
    matching = nx.bipartite.hopcroft_karp_matching(split, [x for x in graph if x in split])
    chains = posets.chain_partition(game)
    assert posets.width(game) == len(chains) == game.size - len(matching) // 2
    assert sorted(x for chain in chains for x in chain) == sorted(game.locations)
    assert all(closure.has_edge(*step) for chain in chains for step in pairwise(chain))


@given(generate.posets(most=4), generate.posets(most=3))
def test_an_ordinal_sum_puts_one_game_below_another(lower, upper):
    upper["locations"] = {x.upper(): p for x, p in upper["locations"].items()}
    upper["edges"] = [[x.upper(), y.upper()] for x, y in upper["edges"]]
    game = posets.ordinal_sum(srgame.from_dict(lower), srgame.from_dict(upper))
    between = {(x, y) for x in lower["locations"] for y in upper["locations"]}
    order = brute.order({"locations": game.locations, "edges": posets.hasse_edges(game)})
    assert order == brute.order(lower) | between | brute.order(upper)
    written = lower["locations"] | upper["locations"]
    assert game.chances(exact=True).tolist() == [Fraction(written[x]) for x in game.locations]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"locations": {"a": 1}}, "'a' is a location of more than one"),
        ({"locations": {"b": 1}, "game": "chained"}, "one kind of game"),
        ({"locations": ["b"], "risk": {"choose": 1}}, "independent risks"),
    ],
)
def test_an_ordinal_sum_needs_games_that_fit(other, message):
    with pytest.raises(srgame.InputError, match=message):
        posets.ordinal_sum(srgame.from_dict({"locations": {"a": 1}}), srgame.from_dict(other))


def assert_ascending(*numbers):
    assert all(low <= high * (1 + 1e-7) for low, high in pairwise(numbers)), numbers


@given(generate.posets("chained", most=5))
def test_the_chained_bounds_enclose_the_value(model):
    game = srgame.from_dict(model)
    low, high = bounds.lemma_2_interval(game)
    lower, upper = bounds.lemma_5_lower(game), bounds.lemma_4_upper(game)
    assert_ascending(low, lower, brute.value(model), upper, high)
    assert lower == upper or posets.width(game) > len(posets.maxima(game))


@given(generate.posets("ordered", most=5))
def test_the_ordered_bounds_enclose_the_value(model):
    game, less, value = srgame.from_dict(model), brute.order(model), brute.value(model)
    low, high = bounds.lemma_2_interval(game)
    assert_ascending(low, bounds.theorem_3_lower(game), value, high)
    if less == {*less, *((x, top) for x, _ in less for top in posets.maxima(game))}:
        assert bounds.theorem_3_lower(game) == pytest.approx(value)


@given(generate.posets("ordered", most=4) | generate.posets("chained", most=4))
def test_lemma_2_is_tight_at_both_ends(model):
    total_order = [list(pair) for pair in pairwise(model["locations"])]
    values = sorted(brute.value(model | {"edges": edges}) for edges in ([], total_order))
    assert bounds.lemma_2_interval(srgame.from_dict(model)) == pytest.approx(values)


def test_theorem_3_can_fall_short_of_the_value():
    game = srgame.from_arrays([0.5, 0.5, 0.5], [[0, 1]])
    assert bounds.theorem_3_lower(game, exact=True) == Fraction(3, 11)
    assert srgame.solve(game, exact=True).exact == Fraction(7, 25)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"game": "ordered"}, "for chained games"),
        ({"budget": 1}, "sets budget"),
        ({"p": [0, 1]}, "above 0"),
    ],
)
def test_a_bound_is_refused_where_it_does_not_hold(changes, message):
    game = srgame.from_arrays(**{"p": [0.5, 0.5], "game": "chained", **changes})
    with pytest.raises(srgame.InputError, match=message):
        bounds.lemma_4_upper(game)
