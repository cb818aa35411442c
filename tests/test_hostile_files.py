"""Files that are damaged, or made to exhaust their reader."""

import contextlib
import io
import json
import subprocess
import sys
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading import CLEAN, ROWS, chances, read, workbook

from srgame import limits
from srgame.errors import InputError, TooLargeError
from srgame.io.read.model import from_dict, model_keys

TINY = "1e-999999999"
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
GRAPHML = (
    '<graphml><key id="p" for="node" attr.name="p" attr.type="double"/><graph>'
    '<node id="a"><data key="p">0.5</data></node><edge source="a" target="a"/></graph></graphml>'
)
HUB = "location,u,v\n" + "".join(f"i{i},,hub\no{i},hub,\n" for i in range(8000))
PAST_A_LIMIT = {
    "deep.json": "[" * 10**6,
    "deep.yaml": "[\n" * 10**6,
    "deep-blocks.yaml": "- " * 10**5 + "x",
    "deep.graphml": "<a>" * 10**4 + "</a>" * 10**4,
    "deep.gml": "graph [ " + "a [ " * 10**4,
    "deep.dot": "graph " + "{" * 10**4 + "a" + "}" * 10**4,
    "deep-after-html.dot": 'graph { a [label=<">] ' + "{" * 200 + "a" + "}" * 201,
    "long-aliases.yaml": f"- &a {'x' * 10**6}\n" + "- *a\n" * 200,
    "aliases.yaml": LAUGHS,
    "product.dot": "digraph { {X} -> {X} }".replace("X", " ".join(map(str, range(1001)))),
    "tiny.json": f'{{"locations": {{"a": {TINY}}}}}',
    "tiny.yaml": f"locations: {{a: {TINY}}}",
    "tiny.csv": f"location,p\na,{TINY}",
    "tiny.graphml": GRAPHML.replace("0.5", TINY),
    "tiny.gml": f"graph [ node [ id 1 p {TINY} ] ]",
    "digits.json": f'{{"locations": {{"a": 1{"0" * 10**6}}}}}',
    "digits.csv": f"location,p\na,0.{'5' * 2000}",
    "long-row.csv": "location,p\n" + "," * (limits.ROW_CHARACTERS + 1),
    "many-rows.csv": "\n" * (limits.ROWS + 1),
    "count.yaml": "locations: {a: 1}\nbudget: 1e999999999",
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_input_past_a_limit_is_refused(tmp_path, name):
    with pytest.raises(TooLargeError):
        read(tmp_path, name, PAST_A_LIMIT[name])


def test_a_junction_may_not_multiply_without_limit(tmp_path):
    with pytest.raises(TooLargeError, match="'hub'"):
        read(tmp_path, "t.csv", HUB, id="location", from_="u", to="v", p=1)


def test_a_model_may_nest_up_to_the_limit(tmp_path):
    levels = limits.NESTING // 2 - 2
    tree = '{"children": [' * levels + '{"location": "a"}' + "]}" * levels
    for name in ("m.json", "m.yaml"):
        game = read(tmp_path, name, f'{{"locations": ["a"], "risk": {{"tree": {tree}}}}}')
        assert chances(game) == {"a": "1"}


@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "other.txt"'])
def test_xml_entities_are_refused(tmp_path, entity):
    with pytest.raises(InputError, match="entities are not allowed"):
        read(tmp_path, "g.graphml", f"<!DOCTYPE graphml [<!ENTITY e {entity}>]>{GRAPHML}")


def test_a_workbook_is_measured_before_it_is_unzipped(tmp_path, monkeypatch):
    monkeypatch.setitem(limits.MEGABYTES, "unzipped workbook", 1)
    content = io.BytesIO(workbook(Data=ROWS))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 10**6)
    with pytest.raises(TooLargeError, match="unzipped"):
        read(tmp_path, "t.xlsx", content.getvalue())


def test_a_workbook_may_not_have_entities(tmp_path):
    content = io.BytesIO(workbook(Data=ROWS))
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr("xl/sharedStrings2.xml", '<!DOCTYPE x [<!ENTITY e "ha">]><x/>')
    with pytest.raises(InputError, match="entities"):
        read(tmp_path, "t.xlsx", content.getvalue())


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's cap on memory")
def test_a_huge_file_is_refused_under_a_memory_cap(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(10**10)
    script = (
        "import resource, sys; from srgame.io.read.load import load;"
        "resource.setrlimit(resource.RLIMIT_DATA, (2 * 10**9,) * 2); load(sys.argv[1])"
    )
    run = subprocess.run([sys.executable, "-c", script, file.name], capture_output=True, text=True)
    assert "past the limit of 500 MB" in run.stderr.splitlines()[-1]


TREE = {"weight": "1/2", "children": [{"location": "a"}, {"location": "b", "weight": 0.5}]}
SOUND = {
    "m.json": json.dumps({"locations": ["a", "b"], "edges": [["a", "b"]], "risk": {"tree": TREE}}),
    "m.yaml": "game: graph\nroot: a\nlocations:\n  a: &x 0.9\n  b: *x\nedges:\n- [a, b]\n",
    "t.csv": CLEAN,
    "t.tsv": 'Title\nlocation\tp\tnext\n"a"\t90%\t2.0\n2\t0,5\t\n',
    "t.xlsx": workbook(Data=ROWS),
    "g.graphml": GRAPHML,
    "g.gml": 'graph [ node [ id 1 label "a" p 0.5 ] edge [ source 1 target 1 ] ]',
    "g.dot": 'digraph { node [p=0.5]; a:n -> {b "c"} }',
    "g.json": '{"nodes": [{"id": 1, "p": 1}], "links": [{"source": 1, "target": 1}]}',
}
debris = st.binary(max_size=2) | st.text('",;|\n\t []{}<>&*#:-.e0é', max_size=3).map(str.encode)
damage = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), debris), min_size=1, max_size=3)


@pytest.mark.filterwarnings("ignore::srgame.errors.SrgameWarning")
@pytest.mark.parametrize("name", SOUND)
@given(damage)
def test_a_damaged_file_gives_a_game_or_a_short_error(tmp_path_factory, name, damage):
    content = SOUND[name] if name == "t.xlsx" else SOUND[name].encode()
    for where, length, inserted in damage:
        start = int(where * len(content))
        content = content[:start] + inserted + content[start + length :]
    try:
        game = read(tmp_path_factory.getbasetemp(), name, content)
    except InputError as error:
        assert str(error).isprintable()
        assert len(str(error)) < 800
    else:
        assert len(chances(game)) == game.size


words = st.sampled_from(
    [*model_keys(), *TREE, "a", "b", "location", "tree", "outcomes", "rewards", "1/2"]
)
junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=2),
    max_leaves=6,
)


@given(st.sampled_from(model_keys()), junk)
def test_any_value_under_any_key_gives_a_game_or_an_error(key, value):
    with contextlib.suppress(InputError):
        assert from_dict(json.loads(SOUND["m.json"]) | {key: value}).size == 2


def test_defaults_may_not_multiply_without_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "DEFAULTS", 5)
    for body in ("node [x=1 y=1] a b c", "a, b, c [x=1 y=1 z=1]"):
        with pytest.raises(TooLargeError, match="defaults"):
            read(tmp_path, "g.dot", f"graph {{ {body} }}", p=1)
