"""The jobs of planning from an incident file as the command would, and of getting ready to."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from srgame._numeric import clock
from srgame._numeric.kernel import compiling_at_once
from srgame.allocation import handouts, wording
from srgame.allocation import page as allocation_page
from srgame.allocation.answer import Allocation
from srgame.allocation.loading import load_problem
from srgame.allocation.proof import prove
from srgame.allocation.tasks.rehearsal import rehearse
from srgame.app.charts import as_latitudes, chart_of_game, chart_of_problem
from srgame.app.news import Answer, Chart, Compiling, Download, Order, Progress, Team
from srgame.app.reading import overheard
from srgame.app.worker import Line
from srgame.errors import TooLargeError
from srgame.io.plain import plain
from srgame.io.read.incidents.files import read_incident
from srgame.io.read.load import load
from srgame.io.read.options import read_gap, read_seconds
from srgame.io.write.drawn import duties
from srgame.plans import rehearsal
from srgame.report import page, words
from srgame.report.given_up import given_up_text
from srgame.report.opening import Opening, TeamLine
from srgame.report.overruns import overrun_text
from srgame.report.packet import solution_files, zipped
from srgame.solution import Solution, solve
from srgame.solvers.driver import TIME_LIMIT

REPORT, PACKET = "report.html", "packet.zip"


def warm_up(_: Line) -> None:
    """Travel and whole tasks come first, since planners need those."""
    if hasattr(os, "nice"):
        os.nice(10)
    models = list(rehearsal.models())
    with compiling_at_once():
        for model in (x for x in models if "travel" in x):
            rehearsal.play(model)
        rehearse()
        for model in (x for x in models if "travel" not in x):
            rehearsal.play(model)


def plan(line: Line, order: Order, title: str) -> None:
    """Tells its `Progress`, the `Answer`, and then each `Download` of that same draw."""
    with order.confinement(), overheard(), _telling_of_compiling(line):
        options = read_incident(order.incident).options
        seconds = read_seconds(options.get("time_limit", TIME_LIMIT))
        if "resources" in options:
            _allocate(line, order.incident, seconds, title)
        else:
            _solve(line, order.incident, options, seconds, title)


@contextmanager
def _telling_of_compiling(line: Line) -> Iterator[None]:
    from numba.core import event

    listener = event.RecordingListener()
    listener.on_start, listener.on_end = lambda _: line.tell(Compiling()), lambda _: None
    with event.install_listener("numba:compile", listener):
        yield


def _solve(line: Line, file: Path, options: Mapping[str, Any], seconds: float, title: str) -> None:
    def progress(so_far: Solution) -> None:
        bounds = (words.chance_text(bound, game) for bound in so_far.bounds)
        line.tell(Progress(words.value_name(game), *bounds))

    game, gap = load(file), read_gap(options["gap"]) if "gap" in options else None
    solution = solve(game, time_limit=seconds, gap=gap, progress=progress, stop=line.stop)
    drawn = duties(solution.searcher, 1, options["seed"])
    sentences = [
        words.hopeless_text(solution) if solution.bounds[1] == 0 else words.value_text(solution),
        words.gloss(game),
        words.proof_text(solution),
        given_up_text(solution) if game.trust != 1 else "",
        overrun_text(game, drawn),
    ]
    opening, is_whole = page.opening_of(solution, drawn), solution.status in _BY_ITSELF
    line.tell(_answer(opening, sentences, chart_of_game(game, opening.prospects), is_whole))
    try:
        files = solution_files(solution, drawn, options["seed"], title)
    except TooLargeError:  # A game may have too many searches for sheets, but not for a report.
        _hand_over(line, page.page(solution, title, drawn))
        raise
    _hand_over(line, files[REPORT], files)


_BY_ITSELF = ("optimal", "gap", "stalled")


def _allocate(line: Line, file: Path, seconds: float, title: str) -> None:
    def progress(*bounds: float) -> None:
        line.tell(Progress(wording.value_name(problem), *map(wording.chance_text, bounds)))

    problem = load_problem(file, {})
    with clock.limit(seconds, line.stop):
        proof, is_whole = prove(problem, progress), not clock.expired()
    sentences = [
        wording.value_text(proof),
        wording.meaning_text(problem),
        wording.proof_text(proof),
    ]
    opening = allocation_page.opening_of(proof)
    line.tell(_answer(opening, sentences, chart_of_problem(problem, opening.prospects), is_whole))
    if proof.tasks is None:
        _hand_over(line, allocation_page.page(proof, title, wording.sides(proof)))
    else:
        files = handouts.packet(proof, Allocation(proof).to_dict(), title)
        _hand_over(line, files[REPORT], files)


def _answer(
    opening: Opening, sentences: Sequence[str], chart: Chart | None, is_repeatable: bool
) -> Answer:
    figures = opening.prospects.figures() if opening.prospects else {}
    teams = [_team(opening, each) for each in opening.teams()]
    return Answer(figures, [*filter(None, sentences)], teams, chart, is_repeatable)


def _team(opening: Opening, line: TeamLine) -> Team:
    each = line.assignment
    places = ", ".join(plain(stay.name, 60) for stay in line.stays) or "nothing"
    return Team(
        plain(each.name, 40),
        each.colour,
        places + f" and {line.more:,} more" * bool(line.more),
        line.extent + (f", {opening.span_text(each.hours)}" if each.hours else ""),
        [piece.location for piece in each.searches if piece.location is not None],
        [*map(as_latitudes, each.track)] if each.ends else [],
    )


def _hand_over(
    line: Line, report: str | bytes, packet: Mapping[str, str | bytes] | None = None
) -> None:
    content = report.encode(errors="backslashreplace") if isinstance(report, str) else report
    line.tell(Download(REPORT, content))
    if packet is not None:
        line.tell(Download(PACKET, zipped(packet)))
