"""The options that say how to read a game.

A reader pops each option that it uses, and whatever is left over is refused, never ignored.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypedDict

from srgame._numeric.numbers import read_fraction, read_weight
from srgame._numeric.units import TIME, has_unit, is_time
from srgame.errors import InputError, TooLargeError, quoted, suggestion
from srgame.model.terms import TERMS

ORDERS = ("ordered", "chained")
"""The games whose edges have a direction."""


class Options(TypedDict, total=False):
    """The keywords of `load`, `from_frame` and `from_networkx`. None means not given."""

    id: str | None
    next: str | None
    after: str | None
    from_: str | None
    to: str | None
    locations: Any
    sheet: str | int | None
    no_header: bool | None
    decimal: str | None
    none: str | Sequence[str] | None
    clipped: bool | None
    layer: str | None
    where: str | Sequence[str] | None
    crs: str | int | None
    snap: str | float | None
    outlet: str | None
    p: str | float | Fraction | None
    hazard: str | float | Fraction | None
    exposure: str | None
    game: str | None
    root: str | int | None
    reverse: bool | None
    on_failure: str | None
    budget: int | None
    rounds: int | None
    hider: str | None
    targets: int | None
    teams: int | None
    durations: Any
    duration: str | float | Fraction | None
    speed: str | float | Fraction | None
    deadline: str | float | Fraction | None
    prior: Any
    prior_column: str | None
    trust: str | float | Fraction | None
    loops: bool | None
    detection: Any
    searched: Any
    second_looks: bool | None
    outside: str | Sequence[str] | None
    base: Any
    finish: Any
    travel_speed: str | float | Fraction | None
    reachable_only: bool | None
    last_seen: Any
    rings: str | Sequence[Any] | None
    within: str | float | None
    tracks: Any
    sweep_width: str | float | None
    basemap: Any
    briefing: Mapping[str, Any] | Sequence[str] | None


def check_options(options: Iterable[str]) -> None:
    known = [*Options.__annotations__, *TERMS]
    for key in options:
        if key not in known and key != "from":
            raise InputError(f"unknown option {quoted(key)}{suggestion(key, known)}")


def has_detection(keys: Iterable[str]) -> bool:
    """Whether one of these is a chance of detection, beside which `p` is 1 unless it is given."""
    return any(key in TERMS and TERMS[key].role == "detection" for key in keys)


def flag(option: str) -> str:
    return "--" + option.rstrip("_").replace("_", "-")


def model_keys(options: dict[str, Any], source: str) -> dict[str, Any]:
    """The options that are keys of a model, once the reader of `source` has taken its own."""
    for option in options:
        if option not in ("game", "root", *TERMS):
            raise InputError(f"{flag(option)} means nothing for {source}")
    return options


def take_reverse(options: dict[str, Any], game: object) -> bool:
    reverse = bool(options.pop("reverse", False))
    if reverse and game in ("graph", "listed"):
        raise InputError(f"--reverse turns an order around, and a {game} game has none")
    return reverse


def is_column(text: object) -> bool:
    """Whether the value of an option such as `duration` is a header, and not a number or a time."""
    return isinstance(text, str) and not (is_number(text) or is_time(text))


def with_point(number: object) -> object:
    """An option's number with a point for its decimal comma. `1,234` is left to be refused."""
    is_decimal = isinstance(number, str) and re.fullmatch(r"0,\d+\S*|\d+,\d\d?%?", number)
    return str(number).replace(",", ".") if is_decimal else number


def is_number(text: object) -> bool:
    """Whether `text` is meant as a number, even one past the limits."""
    try:
        read_fraction(text)
    except InputError as error:
        return isinstance(error, TooLargeError)
    return True


def read_seconds(text: str | float) -> float:
    """A time limit."""
    try:
        seconds = float(TIME.read(text) * 3600 if has_unit(text) else text)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise InputError(f"{quoted(text)} is not a time; write it like 90, 5min or inf")
    return seconds


def read_gap(text: str) -> float:
    try:
        return float(read_weight(with_point(text)))
    except InputError:
        raise InputError(f"{quoted(text)} is not a gap; write it like 1% or 0.01") from None
