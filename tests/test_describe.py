"""`srgame describe`."""

import json
from pathlib import Path

import brute
import generate
import pytest
from hypothesis import given

import srgame
from srgame.io.read.catalogue import NAMES, files_of
from srgame.paper import description as module
from srgame.paper.description import description


@pytest.fixture
def describe(command):
    def run(model, *options):
        file = files_of(model)[0] if isinstance(model, str) else Path("model.json")
        if not isinstance(model, str):
            file.write_text(json.dumps(model))
        status, output, _ = command("describe", file, *options)
        assert status == 0
        return output

    return run


@given(generate.models(most=4))
def test_what_is_said_of_the_value_is_true(model):
    facts = json.loads(json.dumps(description(srgame.from_dict(model)), allow_nan=False))
    bounds, value = facts["bounds"] or {"lower": 0, "upper": float("inf")}, brute.value(model)
    assert bounds["lower"] - 1e-9 <= value <= bounds["upper"] + 1e-9
    assert value == 0 or not facts["shape"].get("unreachable")


@pytest.mark.parametrize("name", NAMES)
def test_every_example_fits_one_screen(describe, name):
    lines = describe(name).splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("river", "17 edges, width 3, 2 minimal and 1 maximal"),
        ("cave", "10 passages, 1 loop, 1 part; a search starts at 'Entrance'"),
        ("figure-1-tree", "0.5 (0.6 (0.333 'a', 0.5 'b'), 0.667 'c')"),
        ("theorem-17", "Value: 20%, by Theorem 17"),
        ("bayes-factor-rule-fails", "Bayes factor (10): 1.5"),
        ("storm", "success at {'Summit'} makes success at {'Valley'} less likely"),
    ],
)
def test_the_facts_are_put_in_words(describe, name, words):
    assert words in " ".join(describe(name).split())


def test_a_large_model_says_what_was_not_checked(describe):
    names = [f"\x1b[31m{i}" + "x" * 200 for i in range(300)]
    outcomes = [{"succeed": succeed, "probability": 0.5} for succeed in (names, [])]
    model = {"locations": names, "risk": {"outcomes": outcomes}}
    text = describe(model)
    assert text.count("not checked") == 2 and text.count("\n") <= 24 and "\x1b" not in text
    tests = json.loads(describe(model, "--json"))["tests"]
    assert [test["holds"] for test in tests.values()] == [None, False, None]


def test_a_slow_test_is_given_up(describe, monkeypatch):
    monkeypatch.setattr(module, "_SECONDS_A_TEST", 0)
    assert describe("storm").count("not checked: it takes over") == 3
