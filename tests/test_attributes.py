import pickle

import networkx
import pandas
import polars
import pytest
from reading import read, workbook

from srgame.errors import SrgameWarning
from srgame.io.read import rereading
from srgame.io.read.load import from_frame, from_networkx

pytestmark = pytest.mark.filterwarnings("error::srgame.errors.SrgameWarning")

TEXT = "Survey\nlocation,p,next,note,,note\n007,0.9,b, deep ,x,1\n,,,a remark,,\nb,1/2,,,,2\n"
COLUMNS = {
    "location": ("007", "b"),
    "p": ("0.9", "1/2"),
    "next": ("b", None),
    "note": ("deep", None),
    "note (2)": ("1", "2"),
}


@pytest.mark.parametrize(
    "content",
    [TEXT, workbook(Data=[line.split(",") for line in TEXT.splitlines()])],
    ids=["text", "workbook"],
)
def test_a_game_carries_the_columns_of_its_rows(tmp_path, content):
    game = read(tmp_path, "t", content)
    (tmp_path / "t").unlink()
    assert dict(game.attributes) == dict(pickle.loads(pickle.dumps(game)).attributes) == COLUMNS


def test_a_large_file_is_read_again_unless_it_has_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(rereading, "HELD_BYTES", 10)
    with pytest.warns(SrgameWarning, match="Windows-1252"):
        first, second = (read(tmp_path, x, f"é{TEXT}".encode("cp1252")) for x in "ab")
    assert dict(first.attributes) == COLUMNS
    (tmp_path / "b").write_text(TEXT.replace("007", "another"))
    with pytest.warns(SrgameWarning, match="has changed since it was loaded"):
        assert not second.attributes


def test_the_columns_of_an_edge_list_belong_to_no_location(tmp_path):
    links = "from,to,km\nb,007,3\n"
    assert not read(tmp_path, "t.csv", links, p=1).attributes
    (tmp_path / "places.csv").write_text(TEXT)
    game = read(tmp_path, "t.csv", links, locations=tmp_path / "places.csv")
    assert dict(game.attributes) == COLUMNS


def test_a_faulty_cell_that_the_game_does_not_need_is_empty(tmp_path):
    rows = [["location", "p", "next", "depth"], ["a", 1, "b", "#REF!"], ["b", 1, None, 2.5]]
    assert read(tmp_path, "t.xlsx", workbook(Data=rows)).attributes["depth"] == (None, "2.5")


@pytest.mark.parametrize("library", [pandas, polars])
def test_the_values_of_a_data_frame_keep_their_types(library):
    columns = {"location": ["a", None, "b"], "next": ["b", None, None], "depth": [2.5, 1.0, None]}
    game = from_frame(library.DataFrame(columns), p=1)
    assert dict(game.attributes) == {
        "location": ("a", "b"),
        "next": ("b", None),
        "depth": (2.5, None),
    }


def test_the_attributes_of_nodes(tmp_path):
    graph = networkx.path_graph(2)
    graph.nodes[1]["depth"] = 4
    game = from_networkx(graph, p=1)
    graph.nodes[1]["depth"] = 5
    assert dict(game.attributes) == {"depth": (None, 4)}
    assert dict(read(tmp_path, "g.dot", "graph { a [p=1] }").attributes) == {"p": ("1",)}


def test_the_columns_that_the_game_repeats_are_marked(tmp_path):
    text = "Reach,Up,Down,Km,P\na,1,2,3,0.5"
    options = {"id": "reach", "from_": "up", "to": "down"}
    game = read(tmp_path, "t.csv", text, hazard=1, exposure="km", **options)
    assert pickle.loads(pickle.dumps(game)).attributes.used == {"Reach", "Up", "Down"}
    assert read(tmp_path, "t.csv", text, **options).attributes.used == {"Reach", "Up", "Down", "P"}
