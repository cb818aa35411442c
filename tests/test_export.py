"""Matrices, graph files and CSV for other tools."""

import csv
import re
from fractions import Fraction
from math import prod
from urllib.parse import unquote

import brute
import generate
import numpy as np
import pytest
from hypothesis import example, given, reject
from hypothesis import strategies as st
from scipy.optimize import linprog

import srgame
from srgame.io.write.safe_csv import csv_text

NAMES = st.text(' ab"\\<>&|%:;{}=-/#é東\n\t', min_size=1, max_size=4) | st.just("node")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exports")


def read_nfg(path):
    """The labels of both players' strategies, and the first player's payoffs."""
    head, numbers = path.read_text("ascii").split('\n""\n')
    rows, columns = (
        re.findall('"(.*)"', part) for part in head.split("\n{\n", 1)[1].split("\n}\n{")
    )
    payoffs = np.array([*map(Fraction, numbers.split())]).reshape(len(columns), len(rows), 2)
    assert not payoffs.sum(axis=2).any()
    return rows, columns, payoffs[..., 0].T


def read_csv(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


@given(generate.models(most=3) | generate.models(most=4).filter(lambda x: "rounds" not in x))
def test_the_matrix_has_the_labelled_payoffs_and_the_value(folder, model):
    game = srgame.from_dict(model)
    srgame.export(game, folder / "game.nfg")
    srgame.export(game, folder / "game.npy")
    rows, columns, payoffs = read_nfg(folder / "game.nfg")
    for row, label in zip(payoffs, rows, strict=True):
        plan = [search.split(" > ") for search in label.split(" | ")]
        assert all(brute.is_legal(model, search) for search in plan)
        for payoff, column in zip(row, columns, strict=True):
            hideouts = [targets.split(" & ") for targets in column.split(" | ")]
            turns = zip(plan, hideouts * (len(plan) // len(hideouts)), strict=True)
            assert payoff == 1 - prod(1 - brute.payoff(model, [s], h) for s, h in turns)
    matrix = np.load(folder / "game.npy")
    assert (matrix == payoffs.astype(float)).all()
    shifted = linprog(-np.ones(len(columns)), A_ub=matrix + 1, b_ub=np.ones(len(rows)))
    assert -1 / shifted.fun - 1 == pytest.approx(brute.value(model), abs=1e-7)


@given(st.lists(NAMES, min_size=1, max_size=3, unique=True))
def test_gambit_gets_labels_that_it_accepts(folder, names):
    srgame.export(srgame.from_dict({"locations": dict.fromkeys(names, 0.5)}), folder / "x.nfg")
    rows, columns, _ = read_nfg(folder / "x.nfg")
    assert list(map(unquote, columns)) == names
    assert all(re.fullmatch(r"[!#-\[\]-~]+( [!#-\[\]-~]+)*", label) for label in rows)


@pytest.mark.parametrize(
    "terms",
    [{}, {"on_failure": "continue", "budget": 15}]
    + [
        {"on_failure": "continue", "budget": 1, "rounds": 99, "hider": x}
        for x in ("still", "moving")
    ],
)
def test_a_large_matrix_is_refused(folder, terms):
    game = srgame.from_dict({"locations": dict.fromkeys(range(30), 0.9)} | terms)
    with pytest.raises(srgame.TooLargeError, match="1,000,000 entries"):
        srgame.export(game, folder / "large.nfg")
    assert not (folder / "large.nfg").exists()


@pytest.mark.parametrize("suffix", ["dot", "graphml"])
@given(st.lists(NAMES, min_size=2, max_size=4, unique=True), st.sampled_from(["ordered", "graph"]))
@example(["007", "1.10", "graph", 'a\\\\"b', "c\\d", " e:f "], "ordered")
def test_a_graph_file_reads_back_as_the_same_game(folder, suffix, names, kind):
    chances = dict(zip(names, ["0.9", "1/3", "1e-12", "1", "95%", "0"], strict=False))
    game = srgame.from_dict({"game": kind, "locations": chances, "edges": [names[1::-1]]})
    try:
        srgame.export(game, folder / f"game.{suffix}")
    except srgame.InputError:
        assert suffix == "dot"
        assert any("\\" in name or "\t" in name for name in names)
        reject()
    again = srgame.load(folder / f"game.{suffix}")
    assert list(again.locations) == names
    assert again.rules.kind == kind
    assert (again.rules.edges == game.rules.edges).all()
    assert (again.chances(exact=True) == game.chances(exact=True)).all()


def test_correlated_risks_do_not_read_back_as_independent(folder):
    srgame.export(srgame.example("storm"), folder / "storm.graphml")
    with pytest.raises(srgame.InputError, match="marginal"):
        srgame.load(folder / "storm.graphml")


def test_no_text_becomes_a_formula():
    cells = ["=1+1", " +A1", "-x", "@SUM(1)", "a;=1", "\t=1", "-5", "a-b", -0.5, None, 'a,"b']
    wanted = ["'=1+1", "' +A1", "'-x", "'@SUM(1)", "a;'=1", r"\t=1", "-5", "a-b", "-0.5", ""]
    header, row = csv.reader(csv_text(["=h"], [cells]).splitlines())
    assert (header, row) == (["'=h"], [*wanted, 'a,"b'])


def test_results_as_csv(folder):
    solution = srgame.solve(srgame.from_dict({"locations": {"=é": 0.5, "b": 0.25}}), exact=True)
    srgame.export(solution, folder / "results.csv")
    assert (folder / "results.csv").read_bytes().decode() == (
        "\ufefflocation,probability,hider,rescue\n'=é,0.5,0.25,0.21875\nb,0.25,0.75,0.21875\n"
    )
    with pytest.raises(srgame.InputError, match="Solution"):
        srgame.export(solution.game, folder / "results.csv")


def test_plans_as_csv_are_those_that_the_seed_draws(folder):
    solution = srgame.solve(srgame.example("wreck"))
    srgame.export(solution, folder / "plans.csv", plans=2, seed=7)
    header, *rows = read_csv(folder / "plans.csv")
    assert header == ["plan", "round", "step", "location"]
    assert [row[3] for row in rows] == [x for s in solution.searcher.draw(2, 7) for x in s]
    assert [rows[0][:3], rows[-1][:3]] == [["1", "1", "1"], ["2", "4", "2"]]


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        (["out.nfg"], None),
        (["out.CSV", "--plans", "2", "--seed", "1"], None),
        (["out.xlsx"], "must end in .nfg"),
        (["game.csv"], "overwrite the input"),
        (["out.dot", "--plans", "2"], "go in a .csv"),
        (["out.csv", "--seed", "2"], "--plans"),
    ],
)
def test_the_command(arguments, fault, command, tmp_path):
    (tmp_path / "game.csv").write_text("location,p,after\na,0.9,\nb,0.8,a\n")
    status, _, errors = command("export", "game.csv", *arguments)
    assert status == (2 if fault else 0)
    assert (fault or "") in errors
    assert len(list(tmp_path.iterdir())) == (1 if fault else 2)
