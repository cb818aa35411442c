"""Long work in a command: the progress line, and what Ctrl-C does."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import typer

from srgame._numeric.kernel import compiling_seconds
from srgame._numeric.units import TIME, has_unit
from srgame.certificate.proof import Improvement
from srgame.cli.terminal import complain
from srgame.errors import place, quoted
from srgame.io.plain import plain
from srgame.io.read.options import is_column
from srgame.model.game import Game
from srgame.report.given_up import given_up_text
from srgame.report.words import bounds_text, is_left_out, proof_text, too_late, unreachable_text
from srgame.solution import Solution, solve

_MUCH_OF_A_LIMIT = 0.25


@dataclass
class Watch:
    stop: Callable[[], bool]
    """Whether Ctrl-C has been pressed."""
    tell: Callable[[str], None]
    """Put news on the progress line."""
    verbose: bool = False
    _listed: set[Improvement] = field(default_factory=set)

    def progress(self, so_far: Solution) -> None:
        teams = f"{so_far.game.teams:,} teams, " * (so_far.game.teams > 1)
        self.tell(teams + bounds_text(so_far))
        for step in so_far.history if self.verbose else ():
            if step not in self._listed:
                self._listed.add(step)
                bound = f"{step.side} bound {step.bound:.10g}"
                complain(f"{step.time:7.3f} s: {teams}{bound}, by {step.method}")


@contextmanager
def status(text: str) -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal, and nothing anywhere else. Yields a function to change its text."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(text)
        yield lambda changed: progress.update(task, description=plain(changed))


@contextmanager
def stoppable(
    doing: str, time_limit: float, outcome: str = "the result", verbose: bool = False
) -> Iterator[Watch]:
    """A `status` under which a first Ctrl-C asks the work to stop. A second ends the program."""
    interrupted, hint = threading.Event(), "(Ctrl-C to stop here)"

    def handle(*_: object) -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    previous = signal.signal(signal.SIGINT, handle)
    started, compiled = time.monotonic(), compiling_seconds()
    try:
        with status(f"{doing} {hint}") as update:
            yield Watch(interrupted.is_set, lambda news: update(f"{doing}: {news} {hint}"), verbose)
    finally:
        signal.signal(signal.SIGINT, previous)
    if interrupted.is_set():
        complain(f"interrupted; this is {outcome} so far")
    compiling = compiling_seconds() - compiled
    if time.monotonic() - started >= time_limit and compiling > _MUCH_OF_A_LIMIT * time_limit:
        complain(
            f"note: compiling took {compiling:.1f} s, of a time limit of {time_limit:g} s. Its "
            "work is kept, so a second run gets further; `srgame warm-up` does it all ahead"
        )


@contextmanager
def resumable(journal: Path | None) -> Iterator[None]:
    """End on Ctrl-C, and say whether the runs made so far are kept. SIGTERM tidies up too."""
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    except KeyboardInterrupt:
        advice = "run the same command to go on" if journal else "with --journal it could resume"
        complain(f"interrupted; {advice}")
        raise typer.Exit(130) from None
    finally:
        signal.signal(signal.SIGTERM, previous)


def solve_watched(
    file: Path, game: Game, time_limit: float, gap: float | None, verbose: bool = False
) -> Solution:
    """Solve the game read from `file`. Ctrl-C returns the best interval so far."""
    with place(file), stoppable("Solving", time_limit, "the best found", verbose) as watch:
        return solve(
            game,
            gap=gap,
            time_limit=time_limit,
            progress=watch.progress,
            stop=watch.stop,
        )


def warn_unless_optimal(solution: Solution) -> None:
    """For commands whose result does not itself say how good the plan is."""
    is_explained = warn_of_unreachable(solution.game)
    if solution.game.trust != 1 and (text := given_up_text(solution)):
        complain(f"warning: {text}")
    if not solution.optimal and solution.status != "gap":
        complain(f"warning: {proof_text(solution)}")
    elif solution.bounds[1] == 0 and not is_explained:
        complain("warning: no strategy can guarantee a rescue; `srgame solve` says where")


def warn_of_unreachable(game: Game) -> bool:
    """Name the locations that miss the deadline, and return whether there are any."""
    if text := unreachable_text(game):
        complain(f"{'note' if is_left_out(game, too_late(game)) else 'warning'}: {text}")
    return bool(text)


def warn_of_idle_options(game: Game, shows_times: bool, counts: bool = False) -> None:
    """Point out what has no effect without something else. `counts` is whether teams are found."""
    options = game.attributes.incident.options
    has_times = not options.keys().isdisjoint(("duration", "speed"))
    has_idle_looks = (
        "second_looks" in options and game.second_looks and game.teams == 1 and not counts
    )
    for idle, needed, is_idle in (
        ("durations change", "--deadline", has_times and game.deadline is None and not shows_times),
        ("a moving Hider changes", "--rounds", game.hider == "moving" and game.rounds == 1),
        ("second looks change", "--teams", has_idle_looks),
        ("--reverse changes", "edges", "reverse" in options and not len(game.rules.edges)),
    ):
        if is_idle:
            complain(f"warning: {idle} nothing without {needed}")
    header = str(options.get("duration", ""))
    is_in_hours = has_unit(options.get("deadline")) or TIME.unit_in(header) in (None, 1)
    if shows_times and is_column(header) and not is_in_hours:
        complain(
            f"warning: the times are shown as hours, but are in the unit of {quoted(header)}; "
            "to convert them, give --deadline with its unit, as in 90min"
        )
