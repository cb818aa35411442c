"""The user's own plans in a command: searches and priors in, worst cases out."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from srgame._numeric.numbers import Number, fraction_text
from srgame.cli.terminal import SHOWN, as_typed, table
from srgame.errors import InputError
from srgame.io.read.incidents.opening import opened
from srgame.io.read.load import load
from srgame.io.read.maps.formats import is_map
from srgame.io.read.plans import Mix, parse_search, read_searches
from srgame.io.read.recognition import DOCUMENTS, format_of
from srgame.model.game import Game
from srgame.plans.evaluation import Measured
from srgame.plans.inputs import Prior
from srgame.report import words

Search = Annotated[
    list[str] | None,
    typer.Option(
        "--search",
        metavar="NAMES",
        help='A search, as "a > b" or a,b. Repeat it for each team and round, and for a mix.',
    ),
]
Weight = Annotated[
    list[str] | None,
    typer.Option("--weight", metavar="W", help="How often to make each --search or plan."),
]
SearchFile = Annotated[
    Path | None,
    typer.Option("--searches", metavar="FILE", help="What `plan --json` prints, or a table."),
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


def load_with_prior(
    file: Path, options: dict[str, Any], exact: bool = False
) -> tuple[Game, Prior | None]:
    """The game, and the prior that the flags or the model give.

    Without trust the prior is no part of the game, which may then have several targets.
    """
    given = opened(file, options)
    flags = given.options.keys() & {"prior", "prior_column"}
    if not flags or "trust" in given.options:
        game = load(file, **options)
        return game, game.prior.array(exact) if game.prior else None
    game = load(file, **{**options, "targets": 1})
    prior = game.prior.array(exact) if game.prior else None
    if game.trust is None:
        # Only a model file can have targets that the flags do not show.
        is_document = not is_map(given.source) and format_of(given.source) in DOCUMENTS
        own = {key: value for key, value in given.options.items() if key not in flags}
        targets = load(given.source, **own).targets if is_document else own.get("targets", 1)
        game = replace(game.without_prior, targets=targets)
    return game, prior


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
        "worst_case": float(result.worst_case),
        **({} if result.expected is None else {"expected": float(result.expected)}),
        "weakest": [{"hideout": names, "rescue": float(x)} for names, x in result.weakest(SHOWN)],
        "rescue": dict(zip(result.game.locations, rescue, strict=True)),
    }
