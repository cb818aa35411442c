"""`srgame plan`."""

from typing import Annotated, Any

import typer

from srgame.cli.options import AsJson, ModelFile, Seed, TimeLimit, with_model_options
from srgame.cli.progress import solve_watched, warn_unless_optimal
from srgame.cli.terminal import show, show_json
from srgame.io.read.load import load
from srgame.solvers.driver import TIME_LIMIT


@with_model_options
def plan(
    file: ModelFile,
    options: dict[str, Any],
    count: Annotated[
        int, typer.Option("-n", "--count", min=1, max=1_000_000, metavar="N", help="Plans to draw.")
    ] = 1,
    seed: Seed = None,
    as_json: AsJson = False,
    time_limit: TimeLimit = TIME_LIMIT,
) -> None:
    """Draw searches to carry out, from the best strategy."""
    game = load(file, **options)
    solution = solve_watched(file, game, time_limit)
    warn_unless_optimal(solution)
    searches = solution.searcher.draw(count, seed)
    if as_json:
        show_json({"searches": searches})
        return
    lines = []
    for index, search in enumerate(searches):
        number, turn = divmod(index, game.rounds)
        label = f"{number + 1}" + f", round {turn + 1}" * (game.rounds > 1)
        lines.append(f"{label}: {' > '.join(search) or '(nothing)'}")
    show(*lines)
