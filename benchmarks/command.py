"""The whole command, from the start of its process to the end."""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import COMMAND, agree, duration, process, row, table, target, task


def large_table(options):
    table(f"The command on a CSV file of {options.size:,} rows", "Work", "Time and memory")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "river.csv"
        task("tasks:write_table", options.size, path)
        task("tasks:solve_alone", path)  # This fills numba's cache.
        solve, read = task("tasks:solve_alone", path), task("tasks:read_alone", path)
        words = COMMAND, "solve", path, "--game", "chained"
        plain, as_json = process(*words), process(*words, "--json", answers=True)
    agree(as_json, solve)
    rows = {"solve alone": solve, "polars read": read, "command": plain, "with --json": as_json}
    for label, run in rows.items():
        row(label, run)
    allowed = max(solve.seconds, 3 * read.seconds)
    for output, run in (("words", plain), ("JSON", as_json)):
        added = run.whole - solve.whole
        wording = f"reading and printing {output} add at most {allowed:.2f} s: {added:.2f} s"
        target(wording, added <= allowed)


def startup(options):
    columns = "Game", "srgame", "`import numpy, scipy.optimize`", "Ratio"
    table("The command on a small model, with nothing compiled; median of 7", *columns)
    with tempfile.TemporaryDirectory() as folder:
        model, cache = Path(folder) / "model.json", Path(folder) / "cache"
        model.write_text('{"locations": {"a": 0.5, "b": 0.5, "c": 0.5}, "edges": [["a", "b"]]}')
        baseline = _median_seconds(sys.executable, "-c", "import numpy, scipy.optimize")
        ratios = []
        for game in ("ordered", "chained", "graph"):
            words = COMMAND, "solve", model, "--game", game
            ours = _median_seconds(*words, environment={"NUMBA_CACHE_DIR": str(cache)})
            ratios.append(ours / baseline)
            row(game, duration(ours), duration(baseline), f"{ratios[-1]:.2f}")
        worst = max(ratios)
        target(f"at most 1.5 times importing numpy and scipy: {worst:.2f}", worst <= 1.5)
        target("nothing is compiled", not cache.exists())


def _median_seconds(*words, environment=None):
    return sorted(process(*words, environment=environment).seconds for _ in range(7))[3]
