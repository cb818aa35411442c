import json
from fractions import Fraction
from importlib.resources import files
from itertools import combinations, permutations
from pathlib import Path

import brute
import jsonschema
import pytest
import yaml
from reading import chances, edges, read, value

from srgame.errors import InputError
from srgame.io.read.flags import flags
from srgame.io.read.load import load
from srgame.io.read.model import from_dict, model_keys
from srgame.io.read.options import Options
from srgame.io.read.risks import READERS
from srgame.io.write.schema import schema

CASES = sorted(Path(__file__).with_name("cases").glob("*.json"))
CASES = [path for path in CASES if path.stem != "expected"]
SCHEMA = json.loads((files("srgame.formats") / "model.schema.json").read_text())
TWO = "locations: {a: 0.9, b: 1/2}\n"


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_case_means_what_the_brute_force_takes_it_to(path, tmp_path):
    model = json.loads(path.read_text())
    jsonschema.validate(model, SCHEMA)
    names = list(model["locations"])
    for game in load(path), read(tmp_path, "case.yml", yaml.safe_dump(model, sort_keys=False)):
        assert list(game.locations) == names
        for size in (1, 2, 3):
            for members in combinations(range(game.size), size):
                expected = brute.probability(model, game.locations.pick(members))
                assert game.risk.probability(members, exact=True) == expected
        for search in permutations(range(game.size), 2):
            legal = brute.is_legal(model, game.locations.pick(search))
            assert (game.objection(search) is None) == legal
        for key in {"on_failure", "budget", "rounds", "hider", "targets"} & set(model):
            assert getattr(game, key) == model[key]


def test_the_schema_and_the_flags_keep_up_with_the_loader():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    assert set(SCHEMA["properties"]) == set(model_keys())
    assert set(SCHEMA["properties"]["risk"]["properties"]) == set(READERS)
    assert schema() == SCHEMA, "run `make schema`"
    assert {"durations"}.union(*flags().values()) == set(Options.__annotations__)


def test_names_and_numbers_stay_as_typed(tmp_path):
    text = (
        "locations: {007: 0.1, 1.10: 1/3, no: 95%, NA: 1e-12, null: 1, 北: 0.12345678901234567891}"
    )
    assert chances(read(tmp_path, "m.yaml", text)) == {
        "007": "1/10",
        "1.10": "1/3",
        "no": "19/20",
        "NA": "1/1000000000000",
        "null": "1",
        "北": "12345678901234567891/100000000000000000000",
    }
    text = '{"locations": {"1.10": 0.1, "7": 1}, "edges": [[1.10, 7]]}'
    assert edges(read(tmp_path, "m.json", text)) == {("1.10", "7")}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    text = "locations:\n  é: 0.9\n  b: 1\n".replace("\n", line_end)
    assert chances(read(tmp_path, "m.yaml", text.encode(encoding))) == {"é": "9/10", "b": "1"}


def test_python_values():
    game = from_dict({"locations": {1: Fraction(1, 3), 2: 0.1}, "edges": {(1, 2)}, "root": None})
    assert (chances(game), edges(game)) == ({"1": "1/3", "2": "1/10"}, {("1", "2")})
    game = from_dict({"locations": ["a", "b"], "risk": lambda names: Fraction(1, 1 + len(names))})
    assert game.risk.probability([0, 1], exact=True) == Fraction(1, 3)


def test_a_deep_tree_needs_no_recursion():
    tree = {"location": "a", "weight": "1/2"}
    for _ in range(5000):
        tree = {"children": [tree]}
    assert chances(from_dict({"locations": ["a"], "risk": {"tree": tree}})) == {"a": "1/2"}


def test_an_accent_may_be_typed_either_way():
    game = from_dict({"locations": {"\u00e9": 1, "b": 1}, "edges": [["e\u0301", "b"]]})
    assert edges(game) == {("\u00e9", "b")}


def test_aliases_repeat_a_value(tmp_path):
    game = read(tmp_path, "m.yaml", "locations: {a: &usual 0.9, b: *usual}")
    assert chances(game) == {"a": "9/10", "b": "9/10"}


def test_options_override_the_file(tmp_path):
    text = TWO + "edges: [[a, b]]\nbudget: 2\ntitle: Two rooms"
    game = read(tmp_path, "m.yaml", text, game="chained", reverse=True, budget=1, p="1/3", id=None)
    assert (game.rules.kind, game.budget, edges(game)) == ("chained", 1, {("b", "a")})
    assert chances(game) == {"a": "1/3", "b": "1/3"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"from": "x"}, "--from means nothing for a model file"),
        ({"hazard": 1}, "--hazard means nothing"),
        ({"budgit": 1}, "did you mean 'budget'"),
        ({"root": "a"}, "root: this needs game: graph"),
        ({"game": "graph", "reverse": True}, "a graph game has none"),
    ],
)
def test_no_option_is_ignored(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "m.yaml", TWO, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO + "egdes: []", "unknown key 'egdes' (did you mean 'edges'?)"),
        (TWO + "format: 2\nnovelty: 1", "format: this version of srgame reads format 1, not 2"),
        (TWO + "edges: [[a, b, a]]", "edges: item 1: an edge has two locations, not 3"),
        (TWO + "edges: [ab]", "edges: item 1: expected a list, found 'ab'"),
        (TWO + "game: chaned", "did you mean 'chained'"),
        (TWO + "budget: 1.5", "budget: '1.5' is not a count"),
        (TWO + "risk: {choose: 1}", "list only names"),
        ("locations: [a, b]", "give each a probability"),
        ("locations: {a: 95}", "locations: 'a': 95 is not a probability between 0 and 1; for a"),
        ("locations: {a: 0,9}", "a decimal comma"),
        ("locations: [a, a]\nrisk: {choose: 1}", "locations: 'a' appears twice"),
        ("locations: [a]\nrisk: {}", "risk: expected exactly one of"),
        ("locations: [a]\nrisk: {tree: {weight: 1}}", "a vertex needs a location or children"),
        ("game: ordered", "the key 'locations' is missing"),
        ("- a", "expected keys with values, found a list"),
    ],
)
def test_faults_of_form_are_also_faults_by_the_schema(tmp_path, text, message):
    with pytest.raises(InputError) as error:
        read(tmp_path, "m.yaml", text)
    assert str(error.value).startswith(str(tmp_path / "m.yaml"))
    assert message in str(error.value)
    assert not jsonschema.Draft7Validator(SCHEMA).is_valid(yaml.safe_load(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO + "edges: [[a, b], [a, c]]", "edges: item 2: unknown location 'c'"),
        (TWO + "edges: [[a, b], [b, a]]", "cycle: 'a' -> 'b' -> 'a'"),
        (TWO + "searches: [[a]]", "searches: this needs game: listed"),
        (TWO + "game: listed", "takes its routes from a model's `searches`"),
        (TWO + "game: listed\nsearches: [[a, a]]", "searches: item 1: 'a' appears twice"),
        (TWO + "---\n" + TWO, "expected one YAML document, found 2"),
        ("locations:\n  a: 1\n  a: 0", "from line 2: the key 'a' appears twice"),
        ("locations:\n\ta: 1", "line 2, column 1: not valid YAML"),
        ("locations: [a, b]\nrisk: {rewards: {a: 3}}", "rewards: nothing is given for 'b'"),
        (
            "locations: [a, b]\nrisk: {tree: {children: [{location: a}, {location: c}]}}",
            "risk: tree: root > child 2: unknown location 'c'",
        ),
        (
            "locations: [a]\nrisk: {tree: {location: a, children: [{location: a}]}}",
            "'a' is in the tree twice",
        ),
        ("", "the file is empty"),
    ],
)
def test_faults_name_their_place(tmp_path, text, message):
    with pytest.raises(InputError) as error:
        read(tmp_path, "m.yaml", text)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"locations": {"a": 1, "a": 0}}', "'a' appears twice"),
        ('{"locations": {"a": NaN}}', "'NaN' is not a number"),
        ('{"locations": {"a": true}}', "expected a number"),
        ('{"locations": {"\\ud800": 1}}', "not valid Unicode"),
        ('{"locations":\n {"a": }}', "line 2, column 8: not valid JSON"),
    ],
)
def test_faults_in_json(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "m.json", text)


@pytest.mark.parametrize("name", ["absent.yaml", "absent.csv", "absent.gml", ".", "nul\0.json"])
def test_a_file_that_cannot_be_read(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        load(tmp_path / name)


@pytest.mark.parametrize("word", ["null", "Null", "NULL", "~", ""])
def test_a_null_in_yaml_is_no_value(tmp_path, word):
    keys = ("budget", "edges", "root", "title", "deadline", "durations", "prior", "trust")
    text = "locations: {a: 0.5, b: 0.5}\n" + "".join(f"{key}: {word}\n" for key in keys)
    assert value(read(tmp_path, "m.yaml", text)) == "37.5%"


def test_null_may_still_be_a_name(tmp_path):
    text = "game: graph\nlocations: {a: 1, null: 1}\nedges: [[a, null]]\nroot: null\nbudget: null"
    game = read(tmp_path, "m.yaml", text)
    assert (edges(game), game.rules.root, game.budget) == ({("a", "null")}, 1, None)


def test_rounded_outcomes_are_scaled():
    def model(third):
        outcomes = [{"succeed": list(x), "probability": third} for x in ("a", "b", "ab")]
        return from_dict({"locations": ["a", "b"], "risk": {"outcomes": outcomes}})

    assert chances(model("0.33333333")) == chances(model("0.33334")) == {"a": "2/3", "b": "2/3"}
    with pytest.raises(InputError, match=r"add up to 0\.999,"):
        model("0.333")
