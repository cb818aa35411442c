import json

import networkx
import pytest
from reading import chances, edges, read

from srgame.errors import InputError
from srgame.io.read.load import from_networkx, load

WRITERS = {
    "g.graphml": networkx.write_graphml,
    "g.gml": networkx.write_gml,
    "g.dot": networkx.nx_pydot.write_dot,
    "g.json": lambda graph, path: path.write_text(
        json.dumps(networkx.node_link_data(graph, edges="links"))
    ),
}


def example(kind):
    graph = kind([("007", "Mill é"), ("007", "1.10"), ("007", "1.10")])
    graph.add_node("alone")
    networkx.set_node_attributes(
        graph, {"007": 0.1, "Mill é": 0.5, "1.10": 1.0, "alone": 0.0}, "Safe"
    )
    return graph


def graphml(body, keys=""):
    return f'<graphml>{keys}<graph edgedefault="directed">{body}</graph></graphml>'


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("kind", [networkx.DiGraph, networkx.MultiDiGraph, networkx.Graph])
@pytest.mark.parametrize("name", [*WRITERS, None])
def test_what_networkx_wrote_is_read_back(tmp_path, name, kind):
    graph = example(kind)
    if name:
        WRITERS[name](graph, tmp_path / name)
    game = load(tmp_path / name, p="safe") if name else from_networkx(graph, p="safe")
    assert game.rules.kind == ("ordered" if graph.is_directed() else "graph")
    assert chances(game) == {"007": "1/10", "Mill é": "1/2", "1.10": "1", "alone": "0"}
    assert edges(game) == {("007", "Mill é"), ("007", "1.10")}


def test_the_meaning_of_dot(tmp_path):
    text = """digraph { // a { comment
        rankdir=LR; edge [color=red]; node [p="1/2"]
        a:port -> "b:c":n -> {d "node"}
        subgraph cluster { node [p=0.9]; e -> a }
        f; d [p="95%", label="}"]
    }"""
    game = read(tmp_path, "g.gv", text)
    expected = {"d": "19/20", "e": "9/10"}
    assert chances(game) == dict.fromkeys(["a", "b:c", "node", "f"], "1/2") | expected
    assert edges(game) == {("a", "b:c"), ("b:c", "d"), ("b:c", "node"), ("e", "a")}


def test_graphml_defaults_and_digits(tmp_path):
    keys = '<key id="k" attr.name="p" attr.type="double"><default>0.9</default></key>'
    body = '<node id="a"/><node id="b"><data key="k"> 1/3 </data></node>'
    text = "<!DOCTYPE graphml [<!ELEMENT graphml ANY>]>" + graphml(body, keys)
    assert chances(read(tmp_path, "g.graphml", text.encode("utf-16"))) == {"a": "9/10", "b": "1/3"}


def test_gml_labels_exponents_and_repeated_edges(tmp_path):
    edge = "edge [ source 1 target 2 ] "
    text = f'graph [ node [ id 1 label "a 0.5" p 1e-2 ] node [ id 2 label 007 p .5 ] {edge * 2}]'
    game = read(tmp_path, "g.gml", text, root=2)
    assert (chances(game), game.rules.root) == ({"a 0.5": "1/100", "007": "1/2"}, 1)
    assert list(read(tmp_path, "g.gml", text, id="id").locations) == ["1", "2"]
    assert list(read(tmp_path, "g.gml", text.replace("a 0.5", "007")).locations) == ["1", "2"]


def test_nodes_named_by_position_or_attribute(tmp_path):
    text = '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}'
    assert read(tmp_path, "g.json", text, p=1, root="b").rules.root == 1
    game = read(tmp_path, "g.json", text, p=1, id="name", game="chained", reverse=True)
    assert edges(game) == {("b", "a")}
    assert from_networkx(networkx.grid_2d_graph(2, 2), p=1, root=(1, 0)).rules.root == 2


@pytest.mark.parametrize(
    ("name", "text", "options", "message"),
    [
        ("g.dot", "graph { a -- b }", {"p": 1, "game": "chained"}, "undirected"),
        ("g.dot", "graph { a [q=1] }", {}, "no node attribute 'p'; the node attributes are 'q'"),
        ("g.dot", "graph { a [p=1]; b }", {}, "node 'b', node attribute 'p': a value is missing"),
        ("g.dot", "graph { a }", {"p": 1, "next": "x"}, "--next means nothing for a graph"),
        ("g.dot", "graph { a } b -- c }", {"p": 1}, "cannot be read as DOT"),
        ("g.dot", "graph { a [p=0.5e2] }", {}, "'e2' has no value"),
        ("g.dot", "graph { subgraph s {node [p=1]} subgraph s {a} }", {}, "in one piece"),
        ("g.dot", "graph { }", {"p": 1}, "no nodes"),
        ("g.gml", "graph [ node [ id 1 ", {}, "cannot be read as GML"),
        ("g.graphml", graphml('<node id="a"/>' * 2), {}, "'a' appears twice"),
        ("g.graphml", graphml('<node id="a"/><edge source="a" target="b"/>'), {}, "lead to 'b'"),
        ("g.graphml", graphml('<node id="a"><graph/></node>'), {}, "exactly one graph"),
        ("g.graphml", graphml("<node>"), {}, "not valid XML"),
        ("g.xml", "<BIF/>", {}, "not GraphML"),
        ("g.bif", "network x {}", {}, "not a game"),
        (
            "g.json",
            '{"nodes": [{"id": 1}], "edges": [{"source": 1, "target": 2}]}',
            {},
            "edges: item 1: unknown location '2'",
        ),
    ],
)
def test_faults(tmp_path, name, text, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, text, **options)


def test_nodes_that_differ_only_in_type():
    with pytest.raises(InputError, match="'1' appears twice"):
        from_networkx(networkx.Graph([(1, "1")]), p=1)
