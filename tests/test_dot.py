"""DOT. The expected nodes and edges are those that Graphviz 2.43 gives."""

import pytest
from reading import chances, links, read, value

from srgame.errors import InputError, SrgameWarning

pytestmark = pytest.mark.filterwarnings("error::srgame.errors.SrgameWarning")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a -> b, c", "a>b a>c"),
        ("a, b -> c -> {d; e}", "a>c b>c c>d c>e"),
        ("-1 -> .5 -> 007", "-1>.5 .5>007"),
        ("a->-1", "a>-1"),
        ("北 -> río_2", "北>río_2"),
        ('<a>:<p> -> b:"p q":ne', "a>b"),
        ('<<b>x</b>> -> "y" + "z"', "<b>x</b>>yz"),
        ('"a\\\nb" -> "c\\"d\\\\"', 'ab>c"d\\\\'),
        ('"node" -> Nodes; NODE [shape=box]; rank = same', "node>Nodes"),
        ('a /* " */ -> // {\n# 6" pipe\nb', "a>b"),
        ("subgraph low {a; b} top -> subgraph low {}", "top>a top>b"),
        ("subgraph s {a {b}} subgraph s {c} -> d", "a>d b>d c>d"),
        ("subgraph s {a} subgraph t {x -> subgraph s {b}}", "x>b"),
        ("x -> subgraph s {a} subgraph s {b}", "x>a"),
        ("{a -> b} -> c", "a>b a>c b>c"),
    ],
)
def test_names_and_edges(tmp_path, body, expected):
    assert links(read(tmp_path, "g.dot", f"strict DiGraph 1 {{ {body} }}", p=1)) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("node [shape=box; p=0.5][color=red,]; a", {"a": "1/2"}),
        ("a, b [p=0.5] b [p=1]", {"a": "1/2", "b": "1"}),
        ("node [p=1] a node [p=0.5] a b", {"a": "1", "b": "1/2"}),
        ("node [p=1] subgraph s {node [p=0.5]} a subgraph s {b}", {"a": "1", "b": "1/2"}),
        ("subgraph s {} node [p=1] subgraph s {a}", {"a": "1"}),
        ("node [p=1] {a} [p=0.5] b -- c [p=0.5]", {"a": "1", "b": "1", "c": "1"}),
        ('a [\n p="1e-02"\n w=NaN ] b [p=1e-2]', {"a": "1/100", "b": "1/100"}),
    ],
)
def test_attributes_and_their_defaults(tmp_path, body, expected):
    assert chances(read(tmp_path, "g.dot", f"graph {{ {body} }}")) == expected


def test_a_reopened_subgraph_has_the_right_value(tmp_path):
    text = "digraph { node [p=0.5]; subgraph low {a; b} top -> subgraph low {} }"
    assert value(read(tmp_path, "g.dot", text, game="chained")) == "20%"


def test_clusters_may_nest_deeply(tmp_path):
    text = "digraph {" + "subgraph cluster {" * 90 + "a -> b" + "}" * 91
    assert links(read(tmp_path, "g.dot", text, p=1)) == "a>b"


def test_a_label_may_stand_for_the_name(tmp_path):
    text = r'digraph { node [label="\N"]; a -> b; b [label=Barn] }'
    assert links(read(tmp_path, "g.dot", text, p=1, id="label")) == "a>Barn"


@pytest.mark.parametrize(
    ("body", "message", "expected"),
    [
        ("a -> 2b", "'2b' is read as two names", "a>2"),
        ("a -> b [dir=back]", "from 'a' to 'b' is read in that direction", "a>b"),
        ("edge [dir=none] a -> b", "--game graph", "a>b"),
    ],
)
def test_a_likely_surprise_is_pointed_out(tmp_path, body, message, expected):
    with pytest.warns(SrgameWarning, match=message):
        assert links(read(tmp_path, "g.dot", f"digraph {{ {body} }}", p=1)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph {\na -> b }", "line 2: .* expected '--', found '->'"),
        ("graph { a [p=1/3] }", "found '/'; .* needs double quotes"),
        ("graph { a [p] }", "expected '=', found ']'"),
        ('graph { "a }', "an unclosed quote"),
        ("graph { a /* }", "an unclosed comment"),
        ("graph { <a }", "an unclosed <"),
        ("graph { a", "found the end"),
        ("graph { node -- a }", "after the keyword node"),
        ("graph { a } graph { b }", "expected one graph"),
    ],
)
def test_faults(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "g.dot", text, p=1)
