"""The user's own plans in a command: searches and priors in, worst cases out."""

import os
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from srgame._numeric.numbers import Number, fraction_text
from srgame.cli.terminal import SHOWN, as_typed, complain, table
from srgame.errors import InputError, place
from srgame.io.read.plans import Mix, parse_prior, parse_search, read_prior, read_searches
from srgame.model.game import Game
from srgame.plans.evaluation import Measured
from srgame.plans.inputs import Prior
from srgame.report import words

Search = Annotated[
    list[str] | None,
    typer.Option(
        "--search", metavar="NAMES", help="A search, as 'a > b' or a,b. Repeat it for a mix."
    ),
]
Weight = Annotated[
    list[str] | None,
    typer.Option("--weight", metavar="W", help="How often to make each --search, in their order."),
]
SearchFile = Annotated[
    Path | None,
    typer.Option("--searches", metavar="FILE", help="What `plan --json` prints, or a table."),
]
PriorText = Annotated[
    str | None,
    typer.Option(
        "--prior", metavar="PRIOR", help="Where the Hider is: a=0.7,b=0.3, a file, or uniform."
    ),
]
PriorColumn = Annotated[
    str | None,
    typer.Option(metavar="COL", help="The prior's column, in the model's table or in --prior."),
]


def given_searches(
    game: Game, typed: list[str] | None, file: Path | None, weights: list[str] | None
) -> Mix:
    if file and (typed or weights):
        raise InputError("give the searches and their weights either in a file or as options")
    if file:
        return read_searches(file, game.locations)
    return typed_searches(game, typed), weights or None


def typed_searches(game: Game, texts: list[str] | None) -> list[list[str]]:
    return [parse_search(as_typed(text), game.locations) for text in texts or []]


def given_prior(
    game: Game,
    file: Path,
    options: Mapping[str, Any],
    text: str | None,
    column: str | None,
    exact: bool = False,
) -> Prior:
    if text is None:
        if column is None:
            raise InputError("say where the Hider is likely to be, with --prior or --prior-column")
        if "locations" in options:
            file, options = options["locations"], {**options, "sheet": None, "no_header": None}
        return read_prior(file, game.locations, column, options, exact)
    if text == "uniform" and column is None:
        return np.ones(game.size)
    is_file = os.path.isfile(text)  # noqa: PTH113 (pathlib raises if it is too long for a name)
    if is_file or "=" not in text or column is not None:
        shared = {key: options[key] for key in ("id", "decimal") if key in options}
        return read_prior(Path(text), game.locations, column, shared, exact)
    with place("--prior"):
        prior = parse_prior(as_typed(text), game.locations)
    if len(prior) < game.size and 0 < (total := sum(prior.values())) < 0.99:
        complain(f"warning: the prior's total of {float(total):g} is scaled to 1; others get 0")
    return prior


def amount(number: Number, game: Game) -> str:
    """A payoff in words, with its fraction if it is exact and fits on the line."""
    is_short = isinstance(number, Fraction) and 1 < number.denominator < 10**20
    suffix = f" (exactly {fraction_text(number)})" if is_short else ""
    return words.chance_text(number, game) + suffix


def fractions(**numbers: Number) -> dict[str, str] | None:
    """The JSON key `exact`, which is null unless the numbers are fractions."""
    exact = {key: fraction_text(x) for key, x in numbers.items() if isinstance(x, Fraction)}
    return exact or None


def weakest_lines(result: Measured) -> list[str]:
    game, lost = result.game, np.count_nonzero(result.payoffs[result.possible] == 0)
    rows = [(" + ".join(names), words.chance_text(x, game)) for names, x in result.weakest(SHOWN)]
    some = f" ({SHOWN} of the {lost:,} that get nothing)" if lost > SHOWN else ""
    return [f"Weakest hideouts{some}:", *table(rows)]


def weakest_data(result: Measured) -> dict[str, Any]:
    rescue = result.searcher.rescue.astype(float).tolist()
    return {
        "guarantee": float(result.guarantee),
        "weakest": [{"hideout": names, "rescue": float(x)} for names, x in result.weakest(SHOWN)],
        "rescue": dict(zip(result.game.locations, rescue, strict=True)),
    }
