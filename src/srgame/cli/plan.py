"""`srgame plan`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from srgame.certificate.proof import Proof
from srgame.cli.options import (
    AsJson,
    Gap,
    ModelFile,
    Seed,
    TimeLimit,
    Verbose,
    files_read,
    with_model_options,
)
from srgame.cli.progress import solve_watched, status, warn_of_idle_options, warn_unless_optimal
from srgame.cli.terminal import complain, show, show_json
from srgame.errors import InputError, place
from srgame.io.read.load import load
from srgame.io.read.text import note
from srgame.io.write import exports
from srgame.io.write.drawn import Duty, duties, fresh_seed, time_text
from srgame.io.write.game_draws import draw_of
from srgame.io.write.output import check_output, suffix_among, write_file
from srgame.model.game import Game
from srgame.report.itinerary import itinerary
from srgame.report.overruns import overrun_text
from srgame.solution import verify
from srgame.solvers.driver import TIME_LIMIT

_PAGES = (".html", ".htm")
_PACKET = ".zip"
_OUTPUTS = (
    "Also write the whole packet (.zip), tracks (.gpx, .kml, .geojson), a sheet to print for each "
    "team (.html) or a table (.csv). Repeat it for the same draw in several files."
)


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
    gap: Gap = None,
    verbose: Verbose = False,
    saved: Annotated[
        Path | None,
        typer.Option(
            "--solution", metavar="SAVED", help="Verify this and draw from it, without solving."
        ),
    ] = None,
    outputs: Annotated[
        list[Path] | None, typer.Option("-o", "--output", metavar="OUT", help=_OUTPUTS)
    ] = None,
) -> None:
    """Draw searches to carry out, from the best strategy."""
    for path in outputs or ():
        check_output(path, *files_read(file, options), *filter(None, [saved]))
        if suffix_among(path, (*exports.OF_PLANS, *_PAGES, _PACKET)) == _PACKET and count > 1:
            raise InputError(f"{path}: a packet holds one plan, so leave out -n")
    if saved and gap is not None:
        raise InputError("--solution is not solved again, so give either it or --gap")
    game = load(file, **options)
    warn_of_idle_options(game, shows_times=True)
    for path in outputs or ():
        exports.check_map(game, path)
    if saved:
        with status("Verifying"):
            solution = verify(game, saved)
    else:
        solution = solve_watched(file, game, time_limit, gap, verbose)
    warn_unless_optimal(solution)
    if outputs and seed is None:
        seed = fresh_seed()
        note(f"drawn with --seed {seed}")
    drawn = duties(solution.searcher, count, seed)
    if text := overrun_text(game, drawn):
        complain(f"warning: {text}")
    settings = {} if saved else {"time_limit": time_limit, "gap": gap}
    # A closed pipe must not cost the files, nor a full disk the plan.
    try:
        for path in outputs or ():
            with status(f"Writing {path.name}"):
                contents = _write(solution, drawn, seed or 0, path, file.name, **settings)
            note(f"wrote {path}{contents and ': '}{contents}")
    finally:
        if as_json:
            show_json(_as_data(game, drawn))
        else:
            show(*(_line(game, duty) for duty in drawn))


def _write(
    solution: Proof, drawn: list[Duty], seed: int, path: Path, title: str, **settings: float | None
) -> str:
    """Returns what the file holds, if its name does not say."""
    if (suffix := path.suffix.lower()) in exports.OF_PLANS:
        exports.write_plans(solution.game, drawn, path)
        return ""
    from srgame.report.packet import contents_text, solution_files, zipped
    from srgame.report.sheets import sheets

    if suffix == _PACKET:
        with place(path):
            files = solution_files(solution, drawn, seed, title, path.parent, **settings)
        write_file(path, zipped(files))
        return contents_text(files)
    with place(path):
        content = sheets(draw_of(solution.game, drawn, seed), title)
    write_file(path, content)
    return ""


def _line(game: Game, duty: Duty) -> str:
    label = f"{duty.plan}" + f", round {duty.round}" * (game.rounds > 1)
    label += f", team {duty.team}" * (game.teams > 1)
    if duty.search and (time := time_text(game, duty.search)):
        label += f" ({time})"
    return f"{label}: {' > '.join(itinerary(game, duty.search)) or '(nothing)'}"


def _as_data(game: Game, drawn: list[Duty]) -> dict[str, Any]:
    data: dict[str, Any] = {"searches": [game.locations.pick(duty.search) for duty in drawn]}
    if game.durations is not None:
        data["hours"] = [game.duration(duty.search) for duty in drawn]
    return data
