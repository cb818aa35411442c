"""No answer is worse than an easier game's bound, or than a plan that anyone would think of."""

import generate
import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

import srgame
from srgame.model.structures.dominators import dominators


@given(st.data())
def test_dominators_are_those_of_networkx(data):
    names = data.draw(generate.names(12))
    edges = data.draw(generate.edges(names))
    model = {"game": "graph", "locations": dict.fromkeys(names, 0.5), "edges": edges, "root": "a"}
    above = dominators(*srgame.from_dict(model).rules.adjacency, 0)
    graph = nx.Graph(edges)
    graph.add_node("a")
    expected = nx.immediate_dominators(graph.to_directed(), "a")
    expected.pop("a", None)
    assert {x: names[y] for x, y in zip(names, above, strict=True) if y >= 0} == expected
