import json

import networkx
import pytest
from reading import chances, edges, links, read, value

from srgame.errors import InputError, SrgameWarning
from srgame.io.read.load import from_networkx, load

pytestmark = pytest.mark.filterwarnings("error::srgame.errors.SrgameWarning")

WRITERS = {
    "g.graphml": networkx.write_graphml,
    "g.gml": networkx.write_gml,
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
        ("g.dot", "graph { }", {"p": 1}, "no nodes"),
        ("g.gml", "graph [ node [ id 1 ", {}, "cannot be read as GML"),
        ("g.graphml", graphml('<node id="a"/>' * 2), {}, "'a' appears twice"),
        ("g.graphml", graphml('<node id="a"/><edge source="a" target="b"/>'), {}, "lead to 'b'"),
        ("g.graphml", graphml("</graph><graph>"), {}, "exactly one graph"),
        ("g.graphml", graphml("<node>"), {}, "not valid XML"),
        ("g.xml", "<plan/>", {}, "not GraphML"),
        ("g.gml", 'graph [\nnode [ id 1 label "a ] ]', {}, "line 2: .* an unclosed quote"),
        ("g.gml", "graph [ node [ id 1 ] edge [ source 1 ] ]", {}, "edge 1: the key 'target' is"),
        ("g.gml", "graph [ node [ id 1 isGroup 1 ] edge [ source 1 target 1 ] ]", {}, "group '1'"),
        ("g.graphml", graphml("<hyperedge/>"), {}, "write an edge for each pair"),
        ("g.graphml", graphml('<edge source="a"/>'), {}, "has no 'target'"),
        ("g.json", '{"nodes": [], "edges": [{"from": 1, "to": 2}]}', {}, "'source' is missing"),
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


A_AND_B = 'node [ id 0 label "a" ] node [ id 1 label "b" ]'
NODES = '<node id="a"/><node id="b"/>'
A_TO_B = '<edge source="a" target="b"/>'
LINKED = {"directed": True, "nodes": [{"id": "a"}, {"id": "b"}]}
AS_OTHERS_WRITE = {
    "igraph.gml": f"graph [ directed 1 {A_AND_B} edge [ source 0 target 1 w Inf x NaN y -Inf ] ]",
    "comments.gml": f'graph [ # 6" pipe ]\n directed 1 {A_AND_B} comment "# no\ncomment [ "\n'
    "edge [ source 00 target 1 ] ] # end",
    "yed.gml": f'graph [ directed 1 node [ id 2 label "a" isGroup 1 ] {A_AND_B} '
    'edge [ source 0 target 1 graphics [ fill "#000000" ] ] ]',
    "gephi.gml": f"graph [ {A_AND_B} edge [ source 0 target 1 directed 1 ] ]",
    "yed.graphml": graphml(
        f'<node id="g"><graph><node id="h"><graph>{NODES}</graph></node>{A_TO_B}</graph></node>'
    ),
    "edges-first.graphml": graphml(A_TO_B + NODES),
    "no-key.graphml": graphml(f'<node id="a"><data key="x">3</data></node><node id="b"/>{A_TO_B}'),
    "one-edge.graphml": f'<graphml><graph edgedefault="undirected">{NODES}'
    '<edge source="a" target="b" directed="1"/></graph></graphml>',
    "by-index.json": json.dumps(LINKED | {"links": [{"source": 0, "target": 1}]}),
    "floats.json": json.dumps(LINKED | {"links": [{"source": 0.0, "target": 1.0}]}),
    "d3.json": json.dumps(LINKED | {"links": [{"source": {"id": "a"}, "target": {"id": "b"}}]}),
    "networkx.edgelist": "a b {} \n",
    "weights.edgelist": "# made up\na,b,{'weight': 2, 'name': \"it's\"}\na,b,{}\n",
}


@pytest.mark.parametrize("name", AS_OTHERS_WRITE)
def test_what_other_programs_write(tmp_path, name):
    game = read(tmp_path, name, AS_OTHERS_WRITE[name], p=0.9, game="chained")
    assert (list(game.locations), links(game), value(game)) == (["a", "b"], "a>b", "81.82%")


def test_gml_keeps_labels_as_they_are_typed(tmp_path):
    text = 'graph [ node [ id 1 label\t007 ] node [ id 2 label "R&D &#233;&amp;" ] ]'
    assert list(read(tmp_path, "g.gml", text, p=1).locations) == ["007", "R&D é&"]


def test_an_empty_default_is_no_value(tmp_path):
    keys = '<key id="k" for="node" attr.name="name"><default/></key>'
    with pytest.raises(InputError, match="node 'b', node attribute 'name': a value is missing"):
        body = '<node id="a"><data key="k">A</data></node><node id="b"/>'
        read(tmp_path, "g.graphml", graphml(body, keys), p=1, id="name")


def test_the_labels_and_arrowheads_of_yed(tmp_path):
    drawn = '<data key="d" xmlns:y="http://www.yworks.com/xml/graphml"><y:X>{}</y:X></data>'.format
    body = "".join(
        f'<node id="{x}">{drawn(f"<y:NodeLabel>{x * 2}</y:NodeLabel>")}</node>' for x in "ab"
    )
    arrows = drawn('<y:Arrows source="none" target="none"/>')
    body += f'<edge source="a" target="b">{arrows}</edge>'
    with pytest.warns(SrgameWarning, match="arrowheads are drawn otherwise"):
        assert links(read(tmp_path, "g.graphml", graphml(body), p=1, id="label")) == "aa>bb"


@pytest.mark.parametrize("word", ["0", "false", "False"])
def test_single_edges_may_be_undirected(tmp_path, word):
    line = f'{NODES}<node id="c"/><edge source="b" target="c" directed="{word}"/>'
    assert read(tmp_path, "g.graphml", graphml(line), p=1).rules.kind == "graph"
    mixed = graphml(line + A_TO_B)
    with pytest.raises(InputError, match=r"between 'b' and 'c' is undirected.* --loops"):
        read(tmp_path, "g.graphml", mixed, p=1)
    assert links(read(tmp_path, "g.graphml", mixed, p=1, game="graph")) == "a>b b>c"
    game = read(tmp_path, "g.graphml", mixed, p=1, loops=True)
    assert [game.objection(x) is None for x in [(0, 2, 1), (0, 1, 2), (1, 0)]] == [1, 1, 0]


def test_links_go_by_id_if_they_can(tmp_path):
    def linked(ids):
        document = LINKED | {"nodes": [{"id": x} for x in ids]}
        text = json.dumps(document | {"links": [{"source": 0, "target": 1}]})
        return links(read(tmp_path, "g.json", text, p=1))

    assert (linked([1, 0]), linked([7, 5])) == ("0>1", "7>5")
    with pytest.warns(SrgameWarning, match="positions from 0, as no node has the id '0'"):
        assert linked([1, 2]) == "1>2"
