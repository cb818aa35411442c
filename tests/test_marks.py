"""Marks for no place, clipped networks, lists in a cell, and stretches that meet."""

from itertools import combinations, permutations

import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading import links, read, value

from srgame.errors import InputError, SrgameWarning
from srgame.io.read.load import from_frame

pytestmark = pytest.mark.filterwarnings("error::srgame.errors.SrgameWarning")

MARKS = ["0", "0.0", "-1", "-9999", "NA", "NULL", "None", "#N/A", "\\N", "-", "—"]
RIVER = "seg,toseg\n1,3\n2,3\n3,{0}\n4,{0}\n"
AS_ROWS = {"id": "seg", "next": "toseg", "p": 0.9}
AS_EDGES = {"from_": "seg", "to": "toseg", "p": 0.9}
AS_STRETCHES = {"id": "reach", "from_": "up", "to": "down", "p": 0.9}


@pytest.mark.parametrize("mark", MARKS)
def test_a_list_of_locations_settles_a_mark(tmp_path, mark):
    assert value(read(tmp_path, "t.csv", RIVER.format(mark), **AS_ROWS)) == "73.23%"
    lengths = pandas.DataFrame({"seg": [1, 2, 3, 4], "km": 2})
    options = {"locations": lengths, "id": "seg", "hazard": 0.05, "exposure": "km", "p": None}
    assert value(read(tmp_path, "t.csv", RIVER.format(mark), **AS_EDGES | options)) == "74.3%"


@pytest.mark.parametrize("mark", MARKS)
def test_in_an_edge_list_a_mark_may_be_a_name(tmp_path, mark):
    with pytest.warns(SrgameWarning, match="read as a location; if it means no place, add --none"):
        assert value(read(tmp_path, "t.csv", RIVER.format(mark), **AS_EDGES)) == "64.29%"
    assert value(read(tmp_path, "t.csv", RIVER.format(mark), none=mark, **AS_EDGES)) == "73.23%"
    assert value(read(tmp_path, "t.csv", RIVER.format(mark), none="", **AS_EDGES)) == "64.29%"


@pytest.mark.parametrize("mark", MARKS)
def test_a_mark_that_joins_stretches_may_be_a_junction(tmp_path, mark):
    text, options = f"reach,up,down\neast,{mark},sea\nwest,spring,{mark}", {"game": "chained"}
    with pytest.warns(SrgameWarning, match="read as a junction.* --none"):
        assert value(read(tmp_path, "t.csv", text, **AS_STRETCHES, **options)) == "81.82%"
    assert value(read(tmp_path, "t.csv", text, none=mark, **AS_STRETCHES, **options)) == "45%"

    outlets = f"reach,up,down\neast,a,{mark}\nwest,b,{mark}"
    assert not links(read(tmp_path, "t.csv", outlets, **AS_STRETCHES))
    with pytest.warns(SrgameWarning, match="--none"):
        assert links(read(tmp_path, "t.csv", outlets, game="graph", **AS_STRETCHES)) == "east>west"


def test_splays_are_no_short_cut(tmp_path):
    text, options = "From,To\n1,2\n2,-\n2,3\n3,4\n4,5\n5,-", {"game": "graph", "root": 1, "p": 0.9}
    with pytest.warns(SrgameWarning, match="add --none -$"):
        assert value(read(tmp_path, "t.csv", text, **options)) == "62.33%"
    assert value(read(tmp_path, "t.csv", text, none="-", **options)) == "59.05%"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("from,to\n0,1\n0,2", {}, "0>1 0>2"),
        ("1 0\n0 2", {}, "0>2 1>0"),
        ("from,to\n-2,-1\n-1,0\n0,1", {}, "-1>0 -2>-1 0>1"),
        ("seg,toseg\n1,3\n3,3", AS_ROWS, "1>3"),
        ("seg,toseg\n1,3\n3,3", AS_EDGES, "1>3"),
        ("seg,toseg\n1,3\n3,", AS_EDGES, "1>3"),
        ("from,to\na,b\nThe Tarn,", {"none": ""}, "a>b"),
        ("reach,up,down\na,1,3\nb,3,3", AS_STRETCHES, "a>b"),
        ("reach,up,down\na,1,2\nb,2,x\nc,x,y", AS_STRETCHES | {"none": ["x", "y"]}, "a>b"),
        ("seg,toseg\n0,\n1,0\n2,1", AS_ROWS | {"none": 0}, "2>1"),
        ("seg,toseg\n1,2.0\n2,-7.0", AS_ROWS | {"none": -7}, "1>2"),
        ("seg,toseg\n1,2;sea\n2,open sea", AS_ROWS | {"none": ("sea", "open sea")}, "1>2"),
        ("seg,toseg\n1,2\n2,77", AS_ROWS | {"clipped": True}, "1>2"),
        ("seg,toseg\n1,2;77\n2,3 88\n3,Far Creek", AS_ROWS | {"clipped": True}, "1>2 2>3"),
        ("seg,toseg\n1,2  3\n2,\n3,", AS_ROWS, "1>2 1>3"),
        ('seg,toseg\n1,"2, 3;4"\n2,\n3,\n4,', AS_ROWS, "1>2 1>3 1>4"),
        ('seg,toseg\n1,"a b, c"\na b,\nc,\na,', AS_ROWS, "1>a b 1>c"),
        ("seg,toseg\n1,a b\na b,\na,\nb,", AS_ROWS, "1>a b"),
        ("seg,toseg\n1,\"['a b', 'c']\"\na b,[]\nc,[2]\n2,", AS_ROWS, "1>a b 1>c c>2"),
        ('seg,toseg\n1,"c(2, 3)"\n2,\n3,', AS_ROWS, "1>2 1>3"),
    ],
)
def test_what_the_table_or_an_option_settles(tmp_path, text, options, expected):
    assert links(read(tmp_path, "t.csv", text, **{"p": 1} | options)) == expected


def test_an_edge_list_may_be_clipped_to_its_locations():
    edges = pandas.DataFrame({"from": ["a", "b", "x"], "to": ["b", "y", "a"]})
    places = pandas.DataFrame({"location": ["a", "b"], "p": 1})
    assert links(from_frame(edges, locations=places, clipped=True)) == "a>b"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("seg,toseg\n0,1\n0,2\n1,3", AS_EDGES, "'0' is read as a location"),
        ("from,to\n0,70\n70,80", {}, "'0' is read as a location"),
        ("from,to\na,NA\nb,-", {"none": "NA"}, "'-' is read as a location"),
        ("from,to\n1,3\n3,\n4,", {}, "'4' is read as a location on no edge"),
        ("seg,toseg\nMill,\na,mill\nb,a", AS_ROWS | {"clipped": True}, "though 'Mill' has a row"),
        ("seg,toseg\n1,8\n2,9", AS_ROWS | {"clipped": True}, "drops every name"),
        ("Source,Target,Type\na,b,Directed\nb,c,Undirected", {}, "row 3 says .* --game graph"),
        ("u,v,directed\na,b,FALSE", {"from_": "u", "to": "v"}, "row 2 says .* --game graph"),
    ],
)
def test_a_doubt_is_pointed_out(tmp_path, text, options, message):
    with pytest.warns(SrgameWarning, match=message):
        read(tmp_path, "t.csv", text, **{"p": 1} | options)


def test_undirected_edges_suit_a_graph_game(tmp_path):
    text = "Source,Target,Type\na,b,Undirected\nb,c,Undirected"
    assert value(read(tmp_path, "t.csv", text, p=0.9, game="graph")) == "81.3%"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("seg,toseg\n1,2\n2,77", AS_ROWS, "row 3, .*'77'; if it lies outside .* add --clipped$"),
        ("seg,toseg\nr10,r11\nr11,r12", AS_ROWS, "'r12'; if it lies outside"),
        ("seg,toseg\nbarn,loft\nloft,bran", AS_ROWS, r"'bran' \(did you mean 'barn'\?\)$"),
        ("seg,toseg\n01,02\n02,1", AS_ROWS, r"did you mean '01'\? Zeros .* name\)$"),
        ("seg,toseg\n1,8\n2,9", AS_ROWS, "unknown location '8'$"),
        ("seg,toseg\na,Mill Creek\nMill,", AS_ROWS | {"clipped": True}, "may be one name outside"),
        ('seg,toseg\na,"[b, x]"\nb,', AS_ROWS | {"clipped": True}, "may be one name outside"),
        ("seg,toseg\n1,2/3\n2,\n3,", AS_ROWS | {"clipped": True}, "may be one name outside"),
        ('seg,toseg\n1,\n234,\n1234,\n5,"1,234"', AS_ROWS, "a mark between thousands"),
        ("seg,toseg\n1,1;2\n2,", AS_ROWS, "cycle: '1' -> '1'"),
        ("seg,toseg\n1,0", AS_ROWS | {"none": ""}, "unknown location '0'"),
        ("from,to\na,b\nSurvey 2020", {}, "row 3, column 'to': a value is missing"),
        ("from,to\n1,\n2,", {}, "row 2, column 'to': a value is missing"),
        (RIVER.format(0), {}, "--id and --next"),
        (RIVER.format(0), AS_EDGES | {"p": "safe"}, "--id with --next"),
        (RIVER.format(0), AS_EDGES | {"clipped": True}, "needs --next, --after or --locations"),
        ("location\na", {"none": "0"}, "need a column of links"),
        ("from,to\n1,2\n2,1\n2,3\n3,2", {}, "cycle: .* two-way edges use --game graph, .* --loops"),
        ("from,to\n1,2\n2,3\n3,1", {}, "cycle: [^;]*; if locations on a cycle"),
    ],
)
def test_a_hint_leads_to_no_misread(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "t.csv", text, **{"p": 1} | options)


def test_the_flags(command, tmp_path):
    (tmp_path / "t.csv").write_text("link,down\n1,3\n2,3\n3,77;-5;x\n")
    arguments = ["solve", "t.csv", "--id", "link", "--next", "down", "--p", 0.9]
    assert "rescue: 75%" in command(*arguments, "--clipped")[1]
    assert "rescue: 75%" in command(*arguments, "--none", 77, "--none", -5, "--none", "x")[1]


@pytest.mark.parametrize("right", ["gate,dome", "dome,gate"])
def test_a_cave_has_one_value_whichever_way_it_was_surveyed(tmp_path, right):
    text = f"reach,up,down\nleft,gate,pool\nright,{right}"
    assert value(read(tmp_path, "t.csv", text, game="graph", root="left", **AS_STRETCHES)) == "81%"


@given(st.lists(st.tuples(*[st.sampled_from("wxyz-")] * 2), min_size=1, max_size=7))
def test_stretches_are_joined_as_their_junctions_say(ends):
    frame = pandas.DataFrame(ends, columns=["up", "down"]).rename_axis("reach")
    touching = [
        f"{i}>{j}"
        for (i, one), (j, other) in combinations(enumerate(ends), 2)
        if {*one} & {*other} - {"-"}
    ]
    assert links(from_frame(frame, game="graph", none="-", **AS_STRETCHES)) == " ".join(touching)
    game = from_frame(frame, game="chained", loops=True, none="-", **AS_STRETCHES)
    for i, j in permutations(range(len(ends)), 2):
        reached = {ends[i][1]} - {"-"}
        for _ in ends:
            reached |= {down for up, down in ends if up in reached} - {"-"}
        assert (game.objection((i, j)) is None) == (ends[j][0] in reached)
