"""Threads, forked workers and the user's own matplotlib settings change no result."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

import srgame

FORKED = """
import multiprocessing, warnings, polars, srgame

def attempt(work):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            print(pool.apply_async(work).get(timeout=60))
        except srgame.InputError as error:
            print("refused" if "get_context('spawn')" in str(error) else error)

def load():
    return srgame.load("river.csv", game="chained")

def solve():
    return srgame.solve(river), srgame.solve(srgame.example("storm"))
"""


def python(script, **settings):
    command = [sys.executable, "-W", "ignore", "-c", script]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


forks = pytest.mark.skipif(sys.platform != "linux", reason="forking is safe only on Linux")


@forks
def test_a_forked_worker_works_or_says_why_not(command):
    command("examples", "river")
    script = "attempt(load); river = load(); print(solve()); attempt(solve); attempt(load)"
    before, in_parent, in_child, after = python(FORKED + script)
    assert (before, after) == ("<Game: chained, 14 locations, independent risk>", "refused")
    assert in_child == in_parent


@forks
def test_a_forked_worker_does_not_hang_on_the_callers_use_of_polars(command):
    command("examples", "river")
    script = "srgame._numeric.forks._PATIENCE = 0.2; polars.read_csv('river.csv'); attempt(load)"
    assert python(FORKED + script) == ["refused"]


def test_threads_that_share_games_get_what_one_thread_does():
    names = ["river", "cave", "storm", "wreck", "manhunt", "figure-1-tree", "rewards-runs"]
    alone = [srgame.solve(srgame.example(name)).value for name in names]
    games = [srgame.example(name) for name in names]
    with ThreadPoolExecutor(4) as threads:
        solutions = list(threads.map(srgame.solve, [game for game in games for _ in range(3)]))
    assert all(solution.optimal for solution in solutions)
    assert [each.value for each in solutions] == pytest.approx([x for x in alone for _ in range(3)])


def test_reports_are_alike_in_threads_and_under_any_settings(tmp_path):
    solution = srgame.solve(srgame.from_dict({"locations": {"a": 0.5, "\u5ddd": 0.8}}))
    paths = [tmp_path / f"{number}.html" for number in range(4)]
    solution.report(paths[0])
    odd = {"text.usetex": True, "text.color": "white", "font.size": 30, "svg.fonttype": "path"}
    filters = list(warnings.filters)
    with matplotlib.rc_context(odd), ThreadPoolExecutor(3) as threads:
        list(threads.map(solution.report, paths[1:]))
        assert {key: matplotlib.rcParams[key] for key in odd} == odd
    assert len({path.read_bytes() for path in paths}) == 1
    assert set(warnings.filters) == set(filters)


@pytest.mark.parametrize(
    "line",
    [
        "solve cave.yaml --figure {}.png --report {}.html",
        "sweep cave.yaml --vary p=0.5,0.9 --workers 1 --figure {}.svg",
    ],
)
def test_commands_draw_alike_under_any_backend_and_matplotlibrc(line, command, tmp_path):
    command("examples", "cave")
    assert command(*line.replace("{}", "plain").split())[0] == 0
    (tmp_path / "odd.rc").write_text("text.usetex: True\nsavefig.facecolor: black\nfont.size: 30")
    script = f"from srgame.cli import main; main({line.replace('{}', 'styled').split()})"
    python(script, MATPLOTLIBRC="odd.rc", MPLBACKEND="module://matplotlib_inline.backend_inline")
    plain = list(tmp_path.glob("plain.*"))
    assert plain and all(x.read_bytes() == x.with_stem("styled").read_bytes() for x in plain)
