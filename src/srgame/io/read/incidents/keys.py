"""The keys of an incident file: what each holds, and which of them are paths."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from srgame.errors import InputError, place, quoted
from srgame.io.read.flags import ALLOCATION, SETTINGS, Flag, flags
from srgame.io.read.options import read_gap, read_seconds
from srgame.io.read.values import as_count, as_list, as_mapping, as_text, each
from srgame.model.terms import TERMS
from srgame.model.values import PerLocation

FORMAT = 1

PLACES = ("base", "finish", "last_seen")

_ON_SHEETS = ("incident", "period", "start", "subject", "radio")
"""The keys of a briefing that have a place of their own on a sheet."""

SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_DECIMAL = re.compile(r"[-+]?\d{1,3}(\.\d+)?")
_TYPED_WEIGHTS = re.compile(r"uniform|.*=[\d\s.,;/%eE+-]+", re.DOTALL)


def keys() -> dict[str, Flag]:
    """Every option, under the name of its keyword."""
    source: Flag = Path, "FILE", "The map, table, graph or model, from this file's folder."
    known = {"source": source} | {key: x for panel in flags().values() for key, x in panel.items()}
    terms: dict[str, Flag] = {key: (str, None, TERMS[key].help) for key in TERMS.keys() - known}
    return known | dict(sorted(terms.items())) | ALLOCATION | SETTINGS


def is_structured(key: str) -> bool:
    """Whether a key may also hold a mapping or a list, as it does in a model file."""
    return key in ("duration", "travel") or (
        key in TERMS and isinstance(TERMS[key].values, PerLocation)
    )


def path_keys(options: Mapping[str, Any]) -> list[str]:
    """The keys whose values are paths, or lists of them. No file is looked at."""
    kinds = {key: kind for key, (kind, _, _) in keys().items()}
    return [
        key
        for key, value in options.items()
        if (kinds.get(key) in (Path, list[Path]) and all(map(_is_path, several(value))))
        or (key == "prior" and _is_path(value) and not _are_weights(value))
    ]


def paths_in(options: Mapping[str, Any]) -> Iterator[Path]:
    return (Path(path) for key in path_keys(options) for path in several(options[key]))


def with_paths(options: Mapping[str, Any], changed: Callable[[Path], Any]) -> dict[str, Any]:
    """The options, with each path `changed`."""
    result = dict(options)
    for key in path_keys(options):
        paths = [changed(Path(path)) for path in several(options[key])]
        result[key] = paths if keys()[key][0] == list[Path] else paths[0]
    return result


def several(value: Any) -> list[Any]:
    """The values of an option that may be repeated."""
    return list(value) if isinstance(value, list | tuple) else [value]


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _are_weights(prior: object) -> bool:
    return isinstance(prior, str) and bool(_TYPED_WEIGHTS.fullmatch(prior))


def read_value(key: str, written: Any) -> Any:
    """A key's value as its flag would give it. In a document, every number is still text."""
    kind = keys()[key][0]
    if key == "briefing":
        return read_briefing(written)
    if key in PLACES:
        places = _places(written, is_one=kind is str)
        return places[0] if len(places) == 1 else places
    if kind is bool:
        if (word := str(written).lower()) not in SWITCHES:
            raise InputError(f"{quoted(written)} is not true or false")
        return SWITCHES[word]
    if key == "seed" and re.fullmatch(r"[0-9]{1,100}", str(written)):  # It may be past any count.
        return int(written)
    if kind in (Path, list[Path]) and any("\0" in str(path) for path in several(written)):
        raise InputError("a path cannot hold a NUL")
    if kind is int:
        return as_count(as_text(written))
    if is_structured(key) and isinstance(written, Mapping | list):
        return written
    if isinstance(written, list) and (kind in (list[str], list[Path]) or key == "rings"):
        return each(written, as_text)
    if check := {"time_limit": read_seconds, "gap": read_gap}.get(key):
        check(as_text(written))
    return as_text(written)


def _places(written: Any, is_one: bool) -> list[str]:
    """Without quotes, YAML cuts `[60.5, 26.9]` into two items, which are one position."""
    if not isinstance(written, list):
        return [as_text(written)]
    if are_halves(written) or (is_one and len(written) == 2 and _are_numbers(written)):
        return [", ".join(pair) for pair in zip(written[::2], written[1::2], strict=True)]
    return [x for places in each(written, lambda x: _places(x, is_one=True)) for x in places]


def are_halves(items: list[Any]) -> bool:
    """Whether a list of places is taken for latitudes and longitudes. `[3, 4]` is two names."""
    return _are_numbers(items) and len(items) % 2 == 0 and any("." in item for item in items)


def _are_numbers(items: list[Any]) -> bool:
    return all(isinstance(item, str) and _DECIMAL.fullmatch(item) for item in items)


def read_briefing(written: Any) -> dict[str, str]:
    """Free text by key, from a mapping or from texts such as `period=2`."""
    if isinstance(written, str | list | tuple):
        written = dict(map(_briefing_pair, as_list(several(written))))
    briefing = {}
    for label, text in as_mapping(written).items():
        with place(quoted(label)):
            key = as_text(label).lower() if str(label).lower() in _ON_SHEETS else as_text(label)
            if text is None and key not in _ON_SHEETS:
                raise InputError("it has no text; put quotes round a text that holds a comma")
            if isinstance(text, Mapping | list | tuple):
                raise InputError("this should be text; put it in quotes")
            briefing[key] = "" if text is None or text == "" else as_text(str(text))
    return briefing


def _briefing_pair(written: object) -> tuple[str, str]:
    key, sign, text = as_text(written).partition("=")
    if not (sign and key.strip()):
        raise InputError(f"expected KEY=TEXT, such as period=2, not {quoted(written)}")
    return key.strip(), text.strip()
