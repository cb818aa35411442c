"""The argument and the flags that commands share, most of which say how to read a game."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from srgame.cli.terminal import as_typed
from srgame.io.read.options import flag, given

ModelFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="A model (JSON, YAML), table (CSV, TSV, text, .xlsx) or graph (GraphML, GML, DOT).",
        show_default=False,
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of words.")]
Seed = Annotated[int | None, typer.Option(min=0, help="Makes the random draws repeatable.")]
Exact = Annotated[bool, typer.Option("--exact", help="Give fractions, proven without rounding.")]
TimeLimit = Annotated[
    float,
    typer.Option(min=0, metavar="S", help="Settle for the best interval after S seconds (or inf)."),
]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Local processes; by default, one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]
JournalFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Keep finished runs here, and skip those that it has."),
]

# Help panel -> option -> (type, placeholder, help)
_FLAGS: dict[str, dict[str, tuple[type, str | None, str]]] = {
    "Tables": {
        "id": (str, "COL", "The column (or node attribute) that names the locations."),
        "next": (str, "COL", "The column of what follows each location."),
        "after": (str, "COL", "The column of what comes before each location."),
        "from_": (str, "COL", "Where each edge starts, or with --id each stretch."),
        "to": (str, "COL", "Where each edge ends, or with --id each stretch."),
        "locations": (Path, "FILE", "The table of locations that goes with an edge list."),
        "sheet": (str, "NAME", "The sheet of a workbook, by name or number."),
        "no_header": (bool, None, "The first row is data. The columns are A, B, C and so on."),
        "decimal": (str, "MARK", "point or comma: the decimal mark, where 1,234 leaves doubt."),
    },
    "Probabilities": {
        "p": (str, "COL|NUMBER", "The chance of success: a column, or one number for all."),
        "hazard": (str, "RATE", "Failures per unit of exposure: p = exp(-RATE x exposure)."),
        "exposure": (str, "COL", "The column of lengths or durations for --hazard."),
    },
    "Game": {
        "game": (str, "KIND", "ordered (the default), chained, graph or listed."),
        "root": (str, "NAME", "Where every search of a graph game starts."),
        "reverse": (bool, None, "Turn the order around."),
        "on_failure": (str, "WORD", "stop (the default) or continue after a failure."),
        "budget": (int, "K", "The most locations in one search."),
        "rounds": (int, "T", "The number of searches, with --on-failure continue."),
        "hider": (str, "WORD", "still (the default) or moving between rounds."),
        "targets": (int, "K", "The number of locations that must all be reached."),
    },
}


def with_model_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `load`. Its parameter `options` gets those that were used."""
    flags = [
        inspect.Parameter(
            option,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                kind | None,
                typer.Option(flag(option), metavar=metavar, help=text, rich_help_panel=panel),
            ],
        )
        for panel, options in _FLAGS.items()
        for option, (kind, metavar, text) in options.items()
    ]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        options = given({parameter.name: arguments.pop(parameter.name) for parameter in flags})
        options |= {key: as_typed(x) for key, x in options.items() if isinstance(x, str)}
        command(**arguments, options=options)

    own = inspect.signature(command, eval_str=True).parameters
    parameters = [own[name] for name in own if name != "options"] + flags
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
