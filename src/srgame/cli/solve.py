"""`srgame solve`."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from srgame.cli.options import AsJson, Exact, ModelFile, TimeLimit, with_model_options
from srgame.cli.progress import solve_watched, status
from srgame.cli.terminal import SHOWN, paragraph, route, show, table, write
from srgame.io.read.load import load
from srgame.io.write.output import IMAGE_SUFFIXES, check_output, suffix_among
from srgame.io.write.solutions import to_json
from srgame.report import words
from srgame.report.style import house_style
from srgame.solution import Solution
from srgame.solvers.driver import TIME_LIMIT
from srgame.strategies.mixture import Mixture

_SEARCHES = 3


@with_model_options
def solve(
    file: ModelFile,
    options: dict[str, Any],
    exact: Exact = False,
    as_json: AsJson = False,
    time_limit: TimeLimit = TIME_LIMIT,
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
            check_output(path, file, options.get("locations"))
            suffix_among(path, suffixes)
    game = load(file, **options)
    solution = solve_watched(file, game, time_limit, exact)
    # A closed pipe must not cost the files, nor a full disk the answer.
    try:
        _write_files(solution, file.name, report, figure)
    finally:
        _print(solution, as_json)


def _write_files(solution: Solution, title: str, report: Path | None, figure: Path | None) -> None:
    if report:
        with status("Writing the report"):
            solution.report(report, title=title)
    if figure:
        with status("Drawing"), house_style():
            from srgame.report.canvas import save_figure
            from srgame.report.figures import plot

            save_figure(plot(solution, "network").figure, figure)


def _print(solution: Solution, as_json: bool) -> None:
    if as_json:
        write(to_json(solution))
    else:
        show(*_answer(solution), "", *_hideouts(solution), "", *_searches(solution))


def _answer(solution: Solution) -> list[str]:
    game = solution.game
    value = words.chance_text(solution.bounds[0], game)
    if solution.exact is not None:
        value += f" (exactly {words.exact_text(solution.exact)})"
    return [
        *paragraph(words.game_text(game)),
        "",
        f"Guaranteed {words.payoff_name(game)}: {value}",
        *paragraph(words.proof_text(solution)),
    ]


def _hideouts(solution: Solution) -> list[str]:
    if solution.bounds[1] == 0:
        return paragraph(words.hopeless_text(solution))
    count = np.count_nonzero(solution.hider.chances)
    rows = [
        (name, f"{chance:.2%}" if chance > 1e-4 else f"{chance:.1e}")
        for name, chance in words.likeliest(solution.hider, SHOWN)
    ]
    some = f" ({SHOWN} of {count:,})" if count > SHOWN else ""
    return [f"Likeliest worst-case hideouts{some}:", *table(rows)]


def _searches(solution: Solution) -> list[str]:
    game, searcher = solution.game, solution.searcher
    lines = paragraph(f"How to search: {searcher.describe()}")
    if isinstance(searcher, Mixture) and game.rounds == 1:
        for (search,), weight in zip(searcher.plans[:_SEARCHES], searcher.weights, strict=False):
            lines.append(f"  {float(weight):6.1%}  {route(game.locations.pick(search), 70)}")
    else:
        search = searcher.sample(np.random.default_rng(0))[0]
        lines += ["For example:", f"  {route(game.locations.pick(search))}"]
    return [*lines, "Run `srgame plan` on the same model to draw the search to carry out."]
