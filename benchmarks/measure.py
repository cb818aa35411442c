"""Running each measurement in a process of its own, and printing the results.

A section imports nothing large at the top of its module, because a child's peak memory starts from
its parent's. `python -m benchmarks.measure MODULE:FUNCTION ARGUMENTS...` is one such child.
"""

import json
import math
import os
import pkgutil
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

COMMAND = shutil.which("srgame", path=Path(sys.executable).parent)

_AGREEMENT = 1e-7

_LONGEST = 1_000_000
"""Of a longer output, which is a solution, only the figures before its "method" are read."""


@dataclass(frozen=True)
class Run:
    seconds: float
    """The time of the work itself, which is infinite if it ran past its limit."""
    whole: float
    """The time of the whole process."""
    megabytes: float
    """The peak resident memory of the whole process."""
    answer: dict

    def __str__(self):
        return f"{duration(self.seconds)}, {self.megabytes:,.0f} MB"


def process(*words, environment=None, answers=False):
    """Run a command. If it `answers`, its output is read as JSON."""
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        child = subprocess.Popen(
            map(str, words), stdout=output, env=os.environ | (environment or {})
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode == -signal.SIGALRM:
            return Run(math.inf, seconds, math.nan, {})
        if child.returncode:
            sys.exit(f"exit status {child.returncode} from: {' '.join(map(str, words))}")
        output.seek(0)
        text = output.read(_LONGEST) if answers else "{}"
    if len(text) == _LONGEST:
        text = text.partition('"method"')[0].rstrip(", \n") + "}"
    unit = 1 if sys.platform == "darwin" else 1024
    return Run(seconds, seconds, usage.ru_maxrss * unit / 1e6, json.loads(text))


def task(function, *arguments):
    """Call `module:function` of this package in a new process, with arguments that suit JSON.

    The function returns its answer as a dict, in which "seconds" is the time of the work itself.
    """
    words = (json.dumps(argument, default=str) for argument in arguments)
    run = process(sys.executable, "-m", "benchmarks.measure", function, *words, answers=True)
    return replace(run, seconds=run.answer.get("seconds", run.seconds))


def timed(work, limit=0):
    """The answer of `work()`, with the best time of as many runs as fill three seconds.

    A run that takes `limit` seconds ends the process, even from inside a compiled library.
    """
    times = []
    while sum(times) < 3:
        signal.alarm(limit)
        began = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - began)
    signal.alarm(0)
    return {"seconds": min(times), **answer}


def data_set(options, name):
    """The path of a public data set. Without `--data` it is None, and its rows are left out."""
    if options.data and not (options.data / name).is_file():
        sys.exit(f"there is no {name} in {options.data}")
    return options.data and options.data / name


def agree(ours, theirs):
    """Stop unless srgame proved its answer and the other run found the same."""
    values = ours.answer["value"], theirs.answer["value"]
    if not (ours.answer["optimal"] and math.isclose(*values, rel_tol=_AGREEMENT)):
        sys.exit(f"the answers differ or are unproven: {ours.answer} and {theirs.answer}")


def duration(seconds):
    return f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.1f} ms"


def table(title, first, *columns):
    """Begin a Markdown table whose `first` column holds labels and the others figures."""
    print(f"\n## {title}\n")
    row(first, *columns)
    print("|---|" + "--:|" * len(columns))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def target(wording, met):
    """Say, below a table, whether it meets a target."""
    print(f"\n{'Met' if met else 'MISSED'}: {wording}", flush=True)


if __name__ == "__main__":
    function = pkgutil.resolve_name(f"benchmarks.{sys.argv[1]}")
    print(json.dumps(function(*map(json.loads, sys.argv[2:]))))
