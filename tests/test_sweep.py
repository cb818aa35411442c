"""Sweeps, and the runner beneath them."""

import logging
import os
import signal
import subprocess
import sys
from fractions import Fraction

import brute
import loky
import pytest

import srgame
from srgame.sweeps import batch
from srgame.sweeps.journal import digest

MODEL = {"locations": {"a": "1/2", "b": "3/4", "c": "9/10"}, "edges": [["a", "b"]]}
GRID = {"budget": [1, 3, 0], "p:c": [Fraction(1, 3), 1]}


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    return tmp_path_factory.mktemp("sweep") / "runs.journal"


@pytest.fixture(scope="module")
def table(journal):
    game = srgame.from_dict(MODEL)
    return srgame.sweep(game, GRID, exact=True, trials=200, workers=2, journal=journal)


@pytest.fixture
def made(monkeypatch, in_a_thread):
    """The arguments of each run that is made."""
    calls, attempt = [], batch._attempt
    monkeypatch.setattr(batch, "_attempt", lambda *run: calls.append(run) or attempt(*run))
    return calls


def test_rows_agree_with_brute_force_and_a_failure_loses_no_other(table):
    assert table["budget"].to_list() == [1, 1, 3, 3, 0, 0]
    for row in table.head(4).to_dicts():
        model = MODEL | {
            "locations": MODEL["locations"] | {"c": row["p:c"]},
            "budget": row["budget"],
        }
        assert row["value"] == float(Fraction(row["exact"])) == pytest.approx(brute.value(model))
        assert row["simulated"] == pytest.approx(row["value"], abs=0.15)
        assert row["optimal"]
        assert row["error"] is None
    assert table["value"][4:].is_null().all()
    assert "budget" in table["error"][5]


def test_a_dask_cluster_gives_the_same_table(table, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
        silence_logs=logging.CRITICAL,
    ) as cluster:
        options = {"exact": True, "trials": 200, "scheduler": cluster.scheduler_address}
        assert srgame.sweep(srgame.from_dict(MODEL), GRID, **options).equals(table)
        storm = srgame.example("storm")
        (value,) = srgame.sweep(storm, {"budget": [5]}, **options)["value"]
        assert value == pytest.approx(srgame.solve(storm).value)


def test_a_scheduler_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(srgame.InputError, match=r'pip install "\.\[dask\]"'):
        srgame.sweep(srgame.from_dict(MODEL), GRID, scheduler="tcp://127.0.0.1:0")


def test_a_torn_journal_resumes(table, journal, tmp_path, made):
    torn = tmp_path / "torn"
    torn.write_bytes(journal.read_bytes()[:-20])
    for expected in (1, 1):
        again = srgame.sweep(srgame.from_dict(MODEL), GRID, exact=True, trials=200, journal=torn)
        assert again.equals(table)
        assert len(made) == expected


def test_a_changed_model_or_option_is_never_answered_from_the_journal(tmp_path, made):
    def run(chance="1/2", **options):
        game = srgame.from_dict({"locations": {"a": chance}})
        return srgame.sweep(game, {"budget": [1]}, journal=tmp_path / "j", **options)

    run(), run(), run(time_limit=5), run(exact=True)
    assert len(made) == 3
    assert run("0.50000000000000000001", exact=True)["exact"][0] != "1/2"


def test_a_digest_follows_the_model_and_not_its_caches():
    for name in ("storm", "river", "cave", "figure-1-tree", "two-of-four", "hypergraph-incidence"):
        used = srgame.example(name)
        srgame.solve(used, exact=True)
        assert digest(used) == digest(srgame.example(name))
    routes = ([["a", "b"]], [["b", "a"]])
    listed = ({"locations": {"a": 1, "b": 1}, "game": "listed", "searches": s} for s in routes)
    assert len({digest(srgame.from_dict(model)) for model in listed}) == 2
    assert digest(srgame.from_dict({"locations": ["a"], "risk": lambda _: 0.5})) is None


def test_another_file_is_not_taken_for_a_journal(tmp_path):
    (notes := tmp_path / "notes").write_text("mine")
    with pytest.raises(srgame.InputError, match="not a journal"):
        srgame.sweep(srgame.from_dict(MODEL), GRID, journal=notes)
    assert notes.read_text() == "mine"


def test_a_crash_loses_only_its_own_run():
    def square(number, parent):
        if number == 1 and os.getpid() != parent:
            os._exit(1)
        return number**2 // (number - 3)

    inputs = ((number, (number, os.getpid())) for number in range(6))
    results = dict(batch.run_all(square, inputs, total=6, workers=2, scheduler=None, journal=None))
    assert "lost" in results.pop(1).message
    assert "ZeroDivisionError" in results.pop(3).message
    assert results == {0: 0, 2: -4, 4: 16, 5: 12}


def test_a_script_needs_no_main_guard(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import srgame\n"
        "print('once')\n"
        "make = lambda p: srgame.from_dict({'locations': ['a'], 'risk': lambda s: p})\n"
        "print(srgame.sweep(make, {'p': [0.25, 0.5]}, workers=1)['value'].to_list())\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout == "once\n[0.25, 0.5]\n"


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({}, "expected parameters"),
        ({"budget": []}, "list of values"),
        ({"budget": 2}, "list of values"),
        ({"hazard": [1]}, "pass a function"),
        ({"value": [1]}, "column of the results"),
        ({"budget": range(1000), "rounds": range(1000)}, "at most 100,000"),
    ],
)
def test_a_bad_grid_is_explained(grid, message):
    with pytest.raises(srgame.InputError, match=message):
        srgame.sweep(srgame.from_dict(MODEL), grid)


def test_no_more_processes_start_than_there_are_runs(monkeypatch):
    counts, pool = [], loky.ProcessPoolExecutor
    monkeypatch.setattr(
        loky, "ProcessPoolExecutor", lambda count, **rest: counts.append(count) or pool(1, **rest)
    )
    srgame.sweep(srgame.from_dict(MODEL), {"budget": [1, 2]}, workers=5)
    assert counts == [2]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_busy_worker_ends_with_its_command(name, status):
    script = (
        "import time\n"
        "from srgame.cli.progress import resumable\n"
        "from srgame.sweeps.batch import run_all\n"
        "work = lambda: print(flush=True) or time.sleep(60)\n"
        "with resumable(None):\n"
        "    list(run_all(work, [(0, ())], total=1, workers=1, scheduler=None, journal=None))\n"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(getattr(signal, name))
        process.communicate(timeout=30)  # The pipe stays open as long as the worker lives.
    assert process.returncode == status


def test_a_swept_reward_just_above_1_is_a_gain(in_a_thread):
    rewards = {"a": 1, "b": "1/2"}
    game = srgame.from_dict(
        {"locations": ["a", "b"], "edges": [["a", "b"]], "risk": {"rewards": rewards}}
    )
    table = srgame.sweep(game, {"p:a": ["1.00000000000000000001"]}, exact=True)
    assert table["error"][0] is None
    assert Fraction(table["exact"][0]) > Fraction(1, 2)
