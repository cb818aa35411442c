"""`srgame sweep`."""

import json
import re
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from srgame import limits
from srgame._numeric.numbers import read_fraction
from srgame._numeric.units import TIME, Hours, has_unit
from srgame.cli.options import (
    AsJson,
    Exact,
    Gap,
    JournalFile,
    Scheduler,
    TimeLimit,
    Workers,
    files_read,
    with_model_options,
)
from srgame.cli.progress import resumable, status
from srgame.cli.terminal import SHOWN, as_typed, complain, show, show_json, table, write
from srgame.errors import InputError, TooLargeError, listing, place, quoted, suggestion
from srgame.io.read.load import load
from srgame.io.read.options import flag
from srgame.io.read.text import warn
from srgame.io.write.output import IMAGE_SUFFIXES, check_output, suffix_among, write_file
from srgame.io.write.safe_csv import csv_text
from srgame.model.terms import TERMS
from srgame.model.values import Chances, Count, Share, Switch, Time, Word
from srgame.report.style import house_style
from srgame.report.words import number_text
from srgame.solvers.driver import TIME_LIMIT
from srgame.sweeps import grid as sweeps

if TYPE_CHECKING:
    import polars as pl

_NUMBERS = ("p", "hazard", "speed", "travel_speed", "duration", "within", "sweep_width")
_WORDS = ("game", "root", "exposure")
_VARY = (
    "A parameter and its values: p=0.8:1:0.05 (from, to and step), teams=1:5, "
    "deadline=1h:3h:30min, game=ordered,chained, or p:NAME=0.5,0.9 for one location. "
    "Repeat it for a grid."
)


@with_model_options
def sweep(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="One or more models.")],
    options: dict[str, Any],
    vary: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUES", help=_VARY)] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="OUT", help="Save the table as .csv or .json."),
    ] = None,
    figure: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Draw the value as .png or .svg.")
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV instead of words.")] = False,
    as_json: AsJson = False,
    exact: Exact = False,
    time_limit: TimeLimit = TIME_LIMIT,
    gap: Gap = None,
    trials: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Also simulate each run N times.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The seed of each simulation.")] = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    journal: JournalFile = None,
) -> None:
    """Tabulate the value across a range of a parameter, or over many models."""
    grid = _grid(vary or [], options)
    if len(files) > 1 or not grid:
        grid = {"file": files, **grid}
    if as_csv and as_json:
        raise InputError("give either --csv or --json")
    if seed and not trials:
        warn("--seed changes nothing without --trials")
    if figure and len(grid) > 1:
        raise InputError("a figure shows one parameter, or one run for each file")
    for path, suffixes in ((output, (".csv", ".json")), (figure, IMAGE_SUFFIXES)):
        if path:
            check_output(path, *(read for file in files for read in files_read(file, options)))
            suffix_among(path, suffixes)
    kept = journal or (output and output.with_name(f"{output.name}.journal"))
    if kept and kept in (output, figure):
        raise InputError(f"{kept}: the journal needs a file of its own")

    with resumable(kept), status("Sweeping") as update:
        frame = sweeps.sweep(
            lambda file=files[0], **point: load(file, **options, **point),
            grid,
            exact=exact,
            time_limit=time_limit,
            gap=gap,
            trials=trials,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            journal=kept,
            progress=lambda done, total: update(f"Sweeping: {done:,} of {total:,} runs"),
        )
    errors = frame["error"].drop_nulls()
    if len(errors) == len(frame) and errors.n_unique() == 1:
        raise InputError(errors[0])
    text, data = csv_text(frame.columns, frame.rows()), {"rows": frame.to_dicts()}
    if output:
        write_file(output, text if output.suffix.lower() == ".csv" else json.dumps(data) + "\n")
    if as_json:
        show_json(data)
    elif as_csv:
        write(text)
    else:
        show(*_lines(frame, list(grid)))
    if figure:
        _draw(frame, figure)
    if len(errors):
        for message in errors.unique(maintain_order=True)[:SHOWN]:
            complain(f"a run failed: {message}")
        raise InputError(f"{len(errors):,} of {len(frame):,} runs failed")
    if kept and not journal:
        kept.unlink(missing_ok=True)


def _grid(texts: list[str], options: dict[str, Any]) -> dict[str, list[Any]]:
    grid: dict[str, list[Any]] = {}
    terms = {key: TERMS[key].values for key in sweeps.variable_terms()}
    words = [*_WORDS, *(key for key in terms if isinstance(terms[key], Word | Switch))]
    numbers = [key for key in terms if isinstance(terms[key], Count | Time | Share | Chances)]
    for text in map(as_typed, texts):
        name, _, values = (part.strip() for part in text.rpartition("="))
        with place(f"--vary {quoted(text)}"):
            if not (name and values):
                raise InputError("write it as NAME=VALUES, such as p=0.8:1:0.05 or budget=1,2,4")
            if not name.startswith(sweeps.ONE_CHANCE):
                name, known = name.replace("-", "_"), (*_NUMBERS, *numbers, *words)
                if name not in known:
                    hint = (
                        suggestion(name, known)
                        or f"; choose from {listing([*known, 'p:NAME'], 30)}"
                    )
                    raise InputError(f"{quoted(name)} cannot vary{hint}")
            if name in grid or name in options:
                raise InputError(f"it is also set by {flag(name if name in options else 'vary')}")
            parts = [part.strip() for part in values.split(",")]
            if name in ("deadline", "duration"):
                grid[name] = _times(parts)
            elif name.endswith(("speed", "within", "width")) and any(map(has_unit, parts)):
                grid[name] = parts
            else:
                grid[name] = parts if name in words else [x for y in parts for x in _range(y)]
    return grid


def _times(parts: list[str]) -> list[Any]:
    """`1:30` is a range, unless a time such as `2:00` or a range that overlaps it is given too."""
    clocks = [part for part in parts if re.fullmatch(r"\d+:[0-5]\d(:00)?", part)]
    if not any(re.search(r"\b0\d", clock) for clock in clocks):
        values = [value for part in parts for value in _time_range(part)]
        if len(set(values)) == len(values):
            for clock in clocks:
                if clock.endswith((":15", ":20", ":30", ":40", ":45")):
                    warn(f"{clock} is read as a range; for a time, write {clock.replace(':', 'h')}")
            return values
    return [x for y in parts for x in ([Hours(TIME.read(y))] if y in clocks else _time_range(y))]


def _time_range(text: str) -> list[Any]:
    ends = text.split(":")
    if not any(map(has_unit, ends)):
        return _range(text)
    return list(map(Hours, _range(":".join(str(TIME.read(end)) for end in ends))))


def _range(text: str) -> list[Fraction] | list[int]:
    """One number, or `start:end:step` with the end included. Whole numbers go in steps of 1."""
    numbers = [read_fraction(part) for part in text.split(":")]
    is_whole = all(number.denominator == 1 for number in numbers)
    start, end, step = numbers[0], numbers[:2][-1], numbers[2:] or [Fraction(1)]
    if len(step) > 1 or (len(numbers) == 2 and not is_whole):
        raise InputError("write a range as start:end:step")
    if start != end and not 0 < abs(step[0]) <= abs(end - start):
        raise InputError("in start:end:step, the step must be above 0 and fit in the range")
    count = abs(end - start) // (abs(step[0]) or Fraction(1)) + 1
    if count > limits.RUNS:
        raise TooLargeError(f"a sweep may have at most {limits.RUNS:,} runs")
    values = [start + i * abs(step[0]) * (1 if end > start else -1) for i in range(count)]
    return list(map(int, values)) if is_whole and abs(start) + abs(end) < 10**18 else values


def _lines(frame: "pl.DataFrame", parameters: list[str]) -> list[str]:
    extras = [name for name in ("exact", "expected", "worst_case", "simulated") if name in frame]
    rows = [[*parameters, "value", *extras, "status"]]
    for row in frame.iter_rows(named=True):
        proof = "failed" if row["error"] else "optimal"
        if row["optimal"] is False:
            proof = f"best is at most {row['upper']:.6g}"
        if row["value"] == 0 and (logarithm := row["log10_value"]) is not None:
            row["value"] = number_text(Fraction(10 ** (logarithm % 1)) / 10 ** -int(logarithm // 1))
        cells = (row[name] for name in (*parameters, "value", *extras))
        rows.append([*(_cell(cell) for cell in cells), proof])
    return table(rows)


def _cell(value: object) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)
    return text if len(text) <= 40 else f"...{text[-37:]}"  # A path differs most at its end.


@house_style()
def _draw(frame: "pl.DataFrame", path: Path) -> None:
    from srgame.report.canvas import save_figure
    from srgame.report.figures import sweep_curve

    name = frame.columns[0]
    values, lower, upper = (frame[column].to_list() for column in (name, "value", "upper"))
    save_figure(sweep_curve(name, values, lower, upper).figure, path)
