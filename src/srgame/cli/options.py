"""The argument and the flags that commands share, most of which say how to read a game."""

import functools
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from srgame.cli.terminal import as_typed, complain
from srgame.errors import InputError
from srgame.io.read.flags import Flag, flags
from srgame.io.read.incidents.keys import paths_in
from srgame.io.read.incidents.opening import opened
from srgame.io.read.options import flag, read_gap, read_seconds
from srgame.model.terms import TERMS


def _seconds(text: str | float) -> float:
    try:
        return read_seconds(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def _gap(text: str) -> float:
    try:
        gap = read_gap(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None
    if gap >= 1 and "%" not in text:
        complain(f"warning: --gap {text} is {gap:.0%}; for a percentage, write {text}%")
    return gap


ModelFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="An incident or a model (JSON, YAML), table (CSV, TSV, text, .xlsx), graph (GraphML, "
        "GML, DOT) or map (GeoJSON, GeoPackage, Shapefile, FlatGeobuf, KML, KMZ, GPX).",
        show_default=False,
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of words.")]
Seed = Annotated[int | None, typer.Option(min=0, help="Makes the random draws repeatable.")]
Exact = Annotated[bool, typer.Option("--exact", help="Give fractions, proven without rounding.")]
TimeLimit = Annotated[
    float,
    typer.Option(
        parser=_seconds,
        metavar="S",
        help="Settle for the best interval after S seconds, or a time such as 5min, or inf.",
    ),
]
Gap = Annotated[
    float | None,
    typer.Option(
        parser=_gap, metavar="SHARE", help="Stop once the bounds are this near, such as 1%."
    ),
]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="List each improvement of a bound on standard error.")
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


def with_model_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `load`."""
    return with_options(flags(), command)


def with_options(
    panels: dict[str, dict[str, Flag]], command: Callable[..., None]
) -> Callable[..., None]:
    """Give a command these flags. Its parameter `options` gets those that were used."""
    shared: list[inspect.Parameter] = []
    opposites: dict[str, str] = {}
    for panel, listed in panels.items():
        for option, (kind, metavar, text) in listed.items():
            shared.append(
                _parameter(option, kind, metavar=metavar, help=text, rich_help_panel=panel)
            )
            if kind is bool:  # Its opposite turns off what a file has on.
                opposites[option[3:] if option.startswith("no_") else f"no_{option}"] = option
    shared += [_parameter(opposite, bool, hidden=True) for opposite in opposites]

    @functools.wraps(command)
    def run(context: typer.Context, **arguments: Any) -> None:
        values = {parameter.name: arguments.pop(parameter.name) for parameter in shared}
        options = {key: x for key, x in values.items() if x is not None and x is not False}
        for opposite, option in opposites.items():
            if options.pop(opposite, False):
                if option in options:
                    raise InputError(f"give either {flag(option)} or {flag(opposite)}, not both")
                # To a model, False means not given.
                options[option] = "false" if option in TERMS else False
        options |= {key: as_typed(x) for key, x in options.items() if isinstance(x, str)}
        options |= {
            key: [as_typed(x) if isinstance(x, str) else x for x in several]
            for key, several in options.items()
            if isinstance(several, list)
        }
        command(**arguments | _settings(arguments, context), options=options)

    own = inspect.signature(command, eval_str=True).parameters
    context = inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)
    parameters = [*(own[name] for name in own if name != "options"), context, *shared]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _parameter(option: str, kind: Any, **shown: Any) -> inspect.Parameter:
    typed = Annotated[kind | None, typer.Option(flag(option), **shown)]
    return inspect.Parameter(option, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=typed)


def _settings(arguments: dict[str, Any], context: typer.Context) -> dict[str, Any]:
    """The seed, time limit and gap of an incident file, where they are of use and not typed."""
    is_idle = {
        "seed": any(arguments.get(draws, 1) is None for draws in ("plans", "trials")),
        "gap": arguments.get("saved") is not None,
    }
    readers: dict[str, Callable[[Any], Any]] = {"seed": int, "time_limit": _seconds, "gap": _gap}
    file, *others = arguments.get("files") or [arguments["file"]]
    written = {} if others else opened(file, {}).settings
    return {
        key: readers[key](value)
        for key, value in written.items()
        if key in arguments and not is_idle.get(key) and not _is_typed(key, context)
    }


def _is_typed(parameter: str, context: typer.Context) -> bool:
    source = context.get_parameter_source(parameter)
    return source is not None and source.name != "DEFAULT"


def files_read(file: Path, options: dict[str, Any]) -> list[Path]:
    """The file and all that it or the options name, none of which an output may replace."""
    named = [file, *paths_in(options), *paths_in(opened(file, {}).as_keys())]
    # pathlib raises if a prior that is typed out is too long for the name of a file.
    return [Path(name) for name in named if os.path.isfile(name)]  # noqa: PTH113
