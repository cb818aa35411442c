"""Bayesian networks: both file formats against a sum over every state, and damaged files."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import prod

import brute
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgame import limits
from srgame.errors import InputError, TooLargeError
from srgame.io.read.model import from_dict

WEATHER = """\
network weather { property source = http://example.org/a; }
variable Wind { type discrete [ 3 ] { calm, <5/s, "full gale" }; }
variable Fog { type discrete[2] {yes no}; property "a;b}"; } /* a
comment */
probability ( Wind ) { table 0.5, 0.3, 0.2; } // another
probability ( Fog | Wind ) {
  (calm) 0.4, 0.6;
  default 0.1, 0.9;
}
"""
SUCCESS = {"a": {"Wind": ["calm", "<5/s"]}, "b": {"Fog": ["no"]}}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("networks")

    def load(text, success=SUCCESS, encoding="utf-8"):
        (folder / "net.bif").write_text(text, encoding)
        risk = {"network": {"file": "net.bif", "success": success}}
        return from_dict({"locations": list(success), "risk": risk}, folder=folder).risk

    return load


@st.composite
def networks(draw):
    """`{variable: (states, parents, {the parents' states: probabilities})}`, and conditions."""
    network = {}
    for name in "WXYZ"[: draw(st.integers(1, 4))]:
        states = list("stu"[: draw(st.sampled_from([2, 3, 2, 1]))])
        parents = [other for other in draw(st.permutations(list(network))) if draw(st.booleans())]
        weights = st.lists(st.integers(0, 5), min_size=len(states), max_size=len(states))
        rows = {
            key: draw(weights.filter(any)) for key in product(*(network[p][0] for p in parents))
        }
        rows = {key: [Fraction(w, sum(row)) for w in row] for key, row in rows.items()}
        network[name] = states, parents, rows
    some = {v: st.lists(st.sampled_from(network[v][0]), min_size=1, max_size=2) for v in network}
    conditions = st.fixed_dictionaries({}, optional=some)
    success = {x: draw(conditions) for x in "abcd"[: draw(st.integers(1, 4))]}
    return {name: network[name] for name in draw(st.permutations(list(network)))}, success


def words(items):
    return " ".join(map(str, items))


def as_bif(network, body):
    return "".join(
        f"probability ({name} | {words(parents)}) {{ {body(rows)} }}\n"
        f"variable {name} {{ type discrete [{len(states)}] {{ {words(states)} }}; }}\n"
        for name, (states, parents, rows) in network.items()
    )


def as_rows(network):
    """Rows go in an order that has nothing to do with the parents' states."""
    in_disorder = lambda rows: sorted(rows.items(), key=lambda row: row[1])  # noqa: E731
    return as_bif(network, lambda r: words(f"({words(k)}) {words(p)};" for k, p in in_disorder(r)))


def as_tables(network):
    return as_bif(network, lambda r: f"table {words(map(words, zip(*r.values(), strict=True)))};")


def as_xml(network):
    tagged = lambda tag, items: "".join(f"<{tag}>{item}</{tag}>" for item in items)  # noqa: E731
    body = "".join(
        f"<VARIABLE><NAME>{name}</NAME>{tagged('OUTCOME', states)}</VARIABLE><DEFINITION>"
        f"<FOR>{name}</FOR>{tagged('GIVEN', parents)}"
        f"<TABLE>{words(map(words, rows.values()))}</TABLE></DEFINITION>"
        for name, (states, parents, rows) in network.items()
    )
    return f"<!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)*>]><BIF><NETWORK>{body}</NETWORK></BIF>"


def as_outcomes(network, success):
    chances = Counter()
    for combination in product(*(states for states, _, _ in network.values())):
        world = dict(zip(network, combination, strict=True))
        succeed = tuple(x for x in success if all(world[v] in success[x][v] for v in success[x]))
        chances[succeed] += prod(
            rows[tuple(world[p] for p in parents)][states.index(world[name])]
            for name, (states, parents, rows) in network.items()
        )
    outcomes = [{"succeed": succeed, "probability": p} for succeed, p in chances.items()]
    return {"locations": list(success), "risk": {"outcomes": outcomes}}


@given(networks(), st.sampled_from([as_rows, as_tables, as_xml]), st.booleans(), st.data())
def test_inference_agrees_with_a_sum_over_all_states(load, case, write, exact, data):
    risk, model = load(write(case[0]), case[1]), as_outcomes(*case)
    search = data.draw(st.permutations(range(risk.size)))[: data.draw(st.integers(0, 4))]

    def check(found, sets):
        expected = [brute.probability(model, ["abcd"[x] for x in s]) for s in sets]
        assert list(found) == (expected if exact else pytest.approx(expected, rel=1e-14, abs=0))

    subsets = [[x for i, x in enumerate(search) if b >> i & 1] for b in range(1 << len(search))]
    check(risk.table(search, exact), subsets)
    check(risk.prefixes(search, exact), [search[: k + 1] for k in range(len(search))])
    check(risk.chances(exact), [[x] for x in range(risk.size)])


@pytest.mark.parametrize("exact", [False, True])
def test_a_table_made_in_pieces_is_the_same(load, monkeypatch, exact):
    success = {f"{x}{copy}": SUCCESS[x] for x, copy in zip("aabab" * 2, range(10), strict=True)}
    whole = load(WEATHER, success).table(range(10), exact)
    monkeypatch.setattr(limits, "INFERENCE_CELLS", 32)
    assert load(WEATHER, success).table(range(10), exact) == pytest.approx(whole, rel=1e-14)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_comments_quotes_properties_and_defaults(load, encoding):
    table = load(WEATHER, encoding=encoding).table([0, 1], exact=True)
    assert list(table) == [1, Fraction(4, 5), Fraction(3, 4), Fraction(57, 100)]


@pytest.mark.parametrize(
    "states",
    [
        ["no rain", "heavy rain"],
        ["(5,40]", "[0,5]"],
        ["(-Inf,0.5]", "(0.5, Inf)"],
        ["[0_5)", "rain (heavy)"],
        ["1,000 mm", ">=7.5"],
        ["it's dry", "très humide"],
    ],
)
def test_names_as_bnlearn_writes_them(load, states):
    one, other = states
    text = f"""A network of one variable or two, with a 6" gauge; made up.
    network unknown {{ }}
    variable Rain today {{ type discrete [ 2 ] {{ {one}, {other} }}; }}
    variable network {{ type discrete [ 2 ] {{ {other}, {one} }}; }}
    The probability (see below) matters.
    variable Ford {{ type discrete [ 2 ] {{ open, shut }}; }}
    probability ( Rain today ) {{ table 0.7, 0.3; }}
    probability ( network ) {{ table 1, 0; }}
    probability ( Ford | Rain today, network ) {{
      ({other}, {other}) 0.2, 0.8;
      ({one}, {other}) 0.9, 0.1;
      default 0, 1;
    }}
    The end."""
    risk = load(text, {"x": {"Ford": ["open"]}, "y": {"Rain today": [other]}})
    assert list(risk.chances(exact=True)) == [Fraction(69, 100), Fraction(3, 10)]


def test_samples_follow_the_joint_distribution(load):
    drawn = load(WEATHER).sample(np.random.default_rng(0), 50_000)
    assert [*drawn.mean(0), drawn.all(1).mean()] == pytest.approx([0.8, 0.75, 0.57], abs=0.008)


def test_a_rounded_row_is_scaled(load):
    risk = load(WEATHER.replace("0.5, 0.3, 0.2", "0.3333333 " * 3))
    assert risk.chances(exact=True)[0] == Fraction(2, 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.4, 0.6", "0.4, 0.5", r"of 'Fog': row \('calm'\): the probabilities add up to 0.9,"),
        ("0.4, 0.6", "-0.4, 1.4", "negative"),
        ("0.4, 0.6", "0,4 0,6", "expected 2 numbers, one for each state, found 4"),
        ("default 0.1, 0.9;", "", r"row \('<5/s'\): expected 2 numbers"),
        ("default", "(calm)", "given twice"),
        ("(calm)", "(clam)", "unknown state 'clam' .did you mean 'calm'"),
        ("(calm)", "(calm, yes)", "one state for each of"),
        ("Fog | Wind", "Fog | Rain", "unknown variable 'Rain'"),
        ("( Wind ) { table", "( Wind | Fog ) { default", "cycle"),
        ("0.3, 0.2", "0.5", "the table has 2 numbers, not 3"),
        ('"full gale"', "full, gale", "double quotes"),
        ("comment */", "", "line 3: .* an unclosed comment"),
        ("0.6;", "0.6", "row .*found 5"),
        ("probability ( Wind )", "// ", "'Wind': it has no probabilities"),
        ("Fog", "Mist", "success: 'b': unknown variable 'Fog'"),
        ("yes no", "on off", "success: 'b': 'Fog': unknown state 'no'"),
    ],
)
def test_a_fault_is_named(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(WEATHER.replace(old, new))


def test_too_great_a_treewidth_is_refused(load):
    roots = {f"r{i}": ("st", [], {(): [0.5, 0.5]}) for i in range(26)}
    rows = {key: [0.5, 0.5] for key in product("st", "st")}
    pairs = {a + b: ("st", [a, b], rows) for a in roots for b in roots if a < b}
    with pytest.raises(TooLargeError, match="treewidth"):
        load(as_rows(roots | pairs), {"a": {name: ["s"] for name in pairs}})


def test_a_default_row_cannot_fill_the_memory(load):
    roots = {f"r{i}": ("st", [], {}) for i in range(29)}
    text = as_bif(roots | {"x": ("st", list(roots), {})}, lambda rows: "default 0.5 0.5;")
    with pytest.raises(TooLargeError, match="probabilities"):
        load(text, {"a": {"x": ["s"]}})


DEBRIS = [*'{}()[];,|"<>/ \n', "", "/*", "//", "table", "default", "property", "1e-999999", "0"]


@settings(max_examples=300)
@given(st.booleans(), st.data())
def test_a_damaged_file_is_refused_or_is_a_distribution(load, xml, data):
    network = {
        "Wind": (["calm", "gale"], [], {(): [0.5, 0.5]}),
        "Fog": (["yes", "no"], ["Wind"], {"calm": [0.4, 0.6], "gale": [0.1, 0.9]}),
    }
    text = as_xml(network) if xml else WEATHER
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        debris = data.draw(st.sampled_from([*DEBRIS, text[max(0, start - 20) : start]]))
        text = text[:start] + debris + text[start + data.draw(st.integers(0, 12)) :]
    try:
        none, a, b, both = load(text, SUCCESS | {"a": {"Wind": ["calm"]}}).table([0, 1], True)
    except InputError as error:
        assert str(error).startswith("risk: network: ") and len(str(error)) < 400
    else:
        assert none == 1 and max(0, a + b - 1) <= both <= min(a, b)
