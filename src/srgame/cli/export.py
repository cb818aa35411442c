"""`srgame export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from srgame.cli.options import Gap, ModelFile, Seed, TimeLimit, files_read, with_model_options
from srgame.cli.progress import solve_watched, status, warn_unless_optimal
from srgame.io.read.load import load
from srgame.io.read.priors import warn_of_idle_prior
from srgame.io.write import exports
from srgame.io.write.output import check_output
from srgame.solvers.driver import TIME_LIMIT

_FORMATS = (
    "The payoff matrix (.nfg for Gambit, .npy for Nashpy), the order or graph (.dot, .graphml), "
    "or the results for each location (.csv; on a map .geojson, .gpkg, .kml)."
)


@with_model_options
def export(
    file: ModelFile,
    output: Annotated[Path, typer.Argument(metavar="OUT", help=_FORMATS)],
    options: dict[str, Any],
    plans: Annotated[
        int | None,
        typer.Option(min=1, max=1_000_000, metavar="N", help="Write N drawn plans instead."),
    ] = None,
    seed: Seed = None,
    time_limit: TimeLimit = TIME_LIMIT,
    gap: Gap = None,
) -> None:
    """Write a game or its results for another tool, going by the suffix of OUT."""
    check_output(output, *files_read(file, options))
    needs_solving = exports.needs_solution(output, plans, seed)
    game, solution = load(file, **options), None
    warn_of_idle_prior(game.prior, game.trust)
    exports.check_map(game, output)
    if needs_solving:
        solution = solve_watched(file, game, time_limit, gap)
        warn_unless_optimal(solution)
    with status("Writing"):
        exports.export(solution or game, output, plans=plans, seed=seed)
