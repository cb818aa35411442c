"""`srgame solve`."""

import json
import time
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from srgame.cli.options import (
    AsJson,
    Exact,
    Gap,
    ModelFile,
    TimeLimit,
    Verbose,
    files_read,
    with_model_options,
)
from srgame.cli.progress import status, stoppable, warn_of_idle_options, warn_of_unreachable
from srgame.cli.terminal import SHOWN, complain, paragraph, route, show, show_json, table, write
from srgame.errors import InputError, place, quoted
from srgame.io.read.load import load
from srgame.io.write.output import IMAGE_SUFFIXES, check_output, suffix_among
from srgame.io.write.solutions import to_json
from srgame.model.game import Game
from srgame.plans.goal import Staffing, fewest_teams
from srgame.report import words
from srgame.report.given_up import given_up_text
from srgame.report.style import house_style
from srgame.report.tradeoff import spare_time, tradeoff
from srgame.solution import Solution
from srgame.solution import solve as solved
from srgame.solvers.driver import TIME_LIMIT
from srgame.strategies.mixture import Mixture

_SEARCHES = 3
_STOPPED = {
    "gap": "It stopped there, as --gap allows.",
    "time limit": "Time ran out, so a longer --time-limit may narrow it.",
    "stalled": "Every method has been tried to its end.",
}


@with_model_options
def solve(
    file: ModelFile,
    options: dict[str, Any],
    goal: Annotated[
        str | None,
        typer.Option(metavar="CHANCE", help="Find the fewest teams that reach this, such as 80%."),
    ] = None,
    exact: Exact = False,
    as_json: AsJson = False,
    time_limit: TimeLimit = TIME_LIMIT,
    gap: Gap = None,
    verbose: Verbose = False,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Also write a page to hand on.")
    ] = None,
    figure: Annotated[
        Path | None, typer.Option(metavar="OUT.png|svg", help="Also draw the game and the plan.")
    ] = None,
) -> None:
    """Find the best guaranteed chance of rescue, and both players' strategies."""
    for path, suffixes in ((report, (".html", ".htm")), (figure, IMAGE_SUFFIXES)):
        if path:
            check_output(path, *files_read(file, options))
            suffix_among(path, suffixes)
    if goal is not None and "teams" in options:
        raise InputError("--goal finds the number of teams, so give either it or --teams")
    game = load(file, **options)
    warn_of_idle_options(game, shows_times=report is not None, counts=goal is not None)
    started = time.monotonic()
    with place(file), stoppable("Solving", time_limit, "the best found", verbose) as watch:
        how: dict[str, Any] = {"exact": exact, "time_limit": time_limit, "gap": gap}
        how |= {"stop": watch.stop, "progress": watch.progress}
        staffing = None if goal is None else fewest_teams(game, goal, **how)
        solution = staffing.solution if staffing else solved(game, **how)
        if solution and game.prior is not None and (report or not as_json):
            tradeoff(solution, spare_time(started, time_limit), watch.stop)  # It is remembered.
    # A closed pipe must not cost the files, nor a full disk the answer.
    try:
        _write_files(solution, file.name, report, figure)
    finally:
        if as_json:
            warn_of_unreachable(game)
            _print_json(solution, staffing)
        else:
            _print_words(game, solution, staffing)


def _write_files(
    solution: Solution | None, title: str, report: Path | None, figure: Path | None
) -> None:
    if solution is None:
        for path in filter(None, (report, figure)):
            complain(f"warning: {path} was not written, as no strategy reaches the goal")
        return
    if report:
        with status("Writing the report"):
            solution.report(report, title=title)
    if figure:
        with status("Drawing"), house_style():
            from srgame.report.canvas import save_figure
            from srgame.report.figures import plot

            save_figure(plot(solution, "network").figure, figure)


def _print_json(solution: Solution | None, staffing: Staffing | None) -> None:
    goal = None if staffing is None else staffing.to_dict()
    if solution is None:
        show_json({"goal": goal, "teams": None})
    elif goal is None:
        write(to_json(solution))
    else:
        write(to_json(solution).replace("{", f'{{\n  "goal": {json.dumps(goal)},', 1))


def _print_words(game: Game, solution: Solution | None, staffing: Staffing | None) -> None:
    shown = game.one_team if solution is None else solution.game
    parts = [paragraph(words.game_text(shown)), _staffing(game, staffing) if staffing else []]
    if solution is not None:
        parts += [_answer(solution), _tradeoff(solution)]
    reason = (staffing.reason if staffing else None) or ""
    if not all(quoted(name) in reason for name in words.too_late(game)):
        parts.append(paragraph(words.unreachable_text(game)))
    if solution is not None:
        parts += [_hideouts(solution), _searches(solution, is_counted=staffing is not None)]
    show(*[line for part in parts if part for line in ("", *part)][1:])


def _staffing(game: Game, staffing: Staffing) -> list[str]:
    goal, teams, too_few = (
        words.chance_text(staffing.goal, game, 12),
        staffing.teams,
        staffing.too_few,
    )
    if teams is None:
        found = "was found to reach" if staffing.possible is None else "can reach"
        return [f"No number of teams {found} {goal}.", *paragraph(staffing.reason or "")]
    if staffing.optimal:
        fewer = f"{teams - 1:,} {'is' if teams == 2 else 'are'} proven too few." * (teams > 1)
    else:
        fewer = (
            f"{teams - 1:,} may be enough, but no such strategy was found. "
            f"It takes at least {too_few + 1:,}."
        )
    return [f"Teams needed for {goal}: {teams:,}", *paragraph(fewer)]


def _answer(solution: Solution) -> list[str]:
    game = solution.game
    value = words.chance_text(solution.bounds[0], game)
    if solution.exact is not None:
        value += f" (exactly {words.exact_text(solution.exact)})"
    return [
        f"{words.value_name(game).capitalize()}: {value}",
        *paragraph(words.gloss(game)),
        *paragraph(words.proof_text(solution)),
        *paragraph(_STOPPED.get(solution.status or "", "")),
    ]


def _tradeoff(solution: Solution) -> list[str]:
    if solution.game.prior is None:
        return []
    sides = tradeoff(solution)
    notes = *paragraph(sides.note), *paragraph(given_up_text(solution, sides))
    return [*table([sides.header, *sides.rows]), *notes]


def _hideouts(solution: Solution) -> list[str]:
    game = solution.game
    if solution.bounds[1] == 0:
        is_explained = any(map(solution.hider.get, words.too_late(game))) and not game.trust
        return [] if is_explained else paragraph(words.hopeless_text(solution))
    if game.trust == 1:
        return []
    count = np.count_nonzero(solution.hider.chances)
    rows = [
        (name, f"{chance:.2%}" if chance > 1e-4 else f"{chance:.1e}")
        for name, chance in words.likeliest(solution.hider, SHOWN)
    ]
    some = f" ({SHOWN} of {count:,})" if count > SHOWN else ""
    when = " if the prior is wrong" if game.trust else ""
    return [f"Likeliest worst-case hideouts{when}{some}:", *table(rows)]


def _searches(solution: Solution, is_counted: bool) -> list[str]:
    game, searcher = solution.game, solution.searcher
    lines = paragraph(f"How to search: {searcher.describe()}")
    if isinstance(searcher, Mixture) and game.searches_in_plan == 1:
        for (search,), weight in zip(searcher.plans[:_SEARCHES], searcher.weights, strict=False):
            lines.append(f"  {float(weight):6.1%}  {route(game.locations.pick(search), 70)}")
    else:
        searches = searcher.sample(np.random.default_rng(0))[: min(game.teams, _SEARCHES)]
        is_fixed = isinstance(searcher, Mixture) and len(searcher.plans) == 1
        if game.rounds > 1 or not is_fixed:
            lines.append("For example" + ", in the first round" * (game.rounds > 1) + ":")
        for team, search in enumerate(searches, 1):
            label = f"Team {team}: " * (game.teams > 1)
            lines.append(f"  {label}{route(game.locations.pick(search), 76 - len(label))}")
        if game.teams > _SEARCHES:
            lines.append(f"  and so on, for {game.teams:,} teams")
    command = "srgame plan" + f" --teams {game.teams}" * is_counted
    what = "search" if game.teams == 1 else "searches"
    return [
        *lines,
        *paragraph(f"Run `{command}` on the same model to draw the {what} to carry out."),
    ]
