"""`srgame allocate`."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from srgame._numeric import clock
from srgame.allocation import handouts, wording
from srgame.allocation.answer import Allocation
from srgame.allocation.loading import load_problem
from srgame.allocation.proof import Proof, prove
from srgame.cli.options import AsJson, TimeLimit, files_read, with_options
from srgame.cli.progress import status, stoppable
from srgame.cli.terminal import SHOWN, paragraph, show, show_json, table
from srgame.io.plain import plain
from srgame.io.read.flags import ALLOCATION, Flag, flags
from srgame.io.read.text import note
from srgame.io.write.output import check_output, suffix_among, write_file
from srgame.io.write.times import span_text
from srgame.report.tradeoff import Tradeoff, spare_time
from srgame.solvers.driver import TIME_LIMIT

_LISTED = 60
"""The most lines of hours that are all printed."""

_OWN: dict[str, Flag] = {
    **{key: ALLOCATION[key] for key in ("resources", "area", "terrain")},
    "searched": (str, "COL", "The column of how likely earlier searches were to find someone."),
}
_TASKS: dict[str, Flag] = {
    "travel_speed": (str, "X", "In km/h, for resources that have no travel_kmh in their table."),
    "shortest_task": ALLOCATION["shortest_task"],
}
_SHARED = {
    "Segments": ("id", "sheet", "no_header", "decimal"),
    "Maps": ("layer", "where", "crs"),
    "Prior": ("prior", "prior_column", "trust"),
    "Whole tasks": ("base", "finish"),
    "Incident": tuple(flags()["Incident"]),
}
_FILE = "The segments (a table or a map), or an incident or a model (JSON, YAML)."
_OUTPUTS = (
    "Also write the hours (.csv; for a map .geojson, .gpkg, .kml), or with whole tasks the packet "
    "(.zip), sheets to print (.html) or tracks (.gpx). It may be repeated."
)


def _with_flags(command: Callable[..., None]) -> Callable[..., None]:
    known = {key: flag for panel in flags().values() for key, flag in panel.items()}
    panels = {panel: {key: known[key] for key in keys} for panel, keys in _SHARED.items()}
    own = {"Segments": _OWN | panels["Segments"], "Whole tasks": panels["Whole tasks"] | _TASKS}
    return with_options(panels | own, command)


@_with_flags
def allocate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=_FILE, show_default=False)],
    options: dict[str, Any],
    as_json: AsJson = False,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Also write a page to hand on.")
    ] = None,
    outputs: Annotated[
        list[Path] | None, typer.Option("-o", "--output", metavar="OUT", help=_OUTPUTS)
    ] = None,
    time_limit: TimeLimit = TIME_LIMIT,
) -> None:
    """Share out the hours of each resource over segments, hedging against a wrong prior."""
    for path in filter(None, (report, *(outputs or ()))):
        check_output(path, *files_read(file, options))
    if report:
        suffix_among(report, (".html", ".htm"))
    problem = load_problem(file, options)
    for path in outputs or ():
        handouts.check_format(problem, path)
    started = time.monotonic()
    with stoppable("Sharing out the hours", time_limit, "the best found") as watch:
        with clock.limit(time_limit, watch.stop):
            proof = prove(problem)
        spare = spare_time(started, time_limit)
        sides = wording.sides(proof, spare, watch.stop) if report or not as_json else None
    # A closed pipe must not cost the files, nor a full disk the answer.
    try:
        for path in outputs or ():
            with status(f"Writing {path.name}"):
                answer = Allocation(proof).to_dict()
                contents = handouts.save(proof, answer, path, file.name, time_limit=time_limit)
            if contents:
                note(f"wrote {path}: {contents}")
        if report:
            with status("Writing the report"):
                from srgame.allocation.page import page

                write_file(report, page(proof, file.name, sides))
    finally:
        if as_json:
            show_json(Allocation(proof).to_dict())
        else:
            show(*_answer(proof, sides), "", *_hours(proof), *_weakest(proof))


def _answer(proof: Proof, sides: Tradeoff | None) -> list[str]:
    problem = proof.problem
    return [
        *paragraph(wording.problem_text(problem)),
        "",
        wording.value_text(proof),
        *paragraph(wording.meaning_text(problem)),
        *(paragraph(outcomes) if (outcomes := wording.outcomes_text(proof)) else []),
        *paragraph(wording.proof_text(proof)),
        *(["", *table([sides.header, *sides.rows]), *paragraph(sides.note)] if sides else []),
    ]


def _hours(proof: Proof) -> list[str]:
    problem, lines = proof.problem, []
    most = None if np.count_nonzero(proof.hours) <= _LISTED else SHOWN
    is_free = proof.tasks is None
    text, whole = (wording.hours_text, "-o OUT.csv") if is_free else (span_text, "--json")
    for resource, name in enumerate(problem.resources):
        duties = wording.duties(proof, resource)
        if is_free:
            hours = wording.hours_text(problem.hours[resource])
            price = wording.price_text(proof, resource)
            shift = f"{hours} hours (an extra hour gains at most {price})"
        else:
            shift = wording.shift_text(proof, resource)
        lines.append(f"{plain(name, 30)}: {shift}")
        lines += table((problem.locations[x], text(hours)) for x, hours in duties[:most])
        if more := len(duties) - len(duties[:most]):
            lines.append(f"  and {more:,} more; {whole} has them all")
    return lines


def _weakest(proof: Proof) -> list[str]:
    if proof.tasks is not None and not proof.worst_case:
        return []
    names, inside = proof.problem.locations, np.flatnonzero(proof.problem.inside)
    order = inside[np.argsort(proof.detection[inside].round(7), kind="stable")[:SHOWN]].tolist()
    some = f" ({SHOWN} of {len(inside):,})" if len(inside) > SHOWN else ""
    rows = [(names[x], wording.chance_text(proof.detection[x])) for x in order]
    return ["", f"Least chances of detection{some}:", *table(rows)]
