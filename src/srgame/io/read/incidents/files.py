"""Incident files, read and written. Nothing here opens a path that one of them names."""

import difflib
import math
import os
import re
from collections.abc import Mapping, Set
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from srgame import limits
from srgame._numeric.numbers import fraction_text
from srgame._numeric.units import Hours
from srgame.errors import InputError, place, quoted, suggestion
from srgame.io.read.documents import read_document
from srgame.io.read.gazetteer import as_places
from srgame.io.read.incidents.keys import (
    FORMAT,
    PLACES,
    are_halves,
    keys,
    path_keys,
    read_value,
    with_paths,
)
from srgame.io.read.maps.formats import is_map
from srgame.io.read.model import NOTES, check_format
from srgame.io.read.recognition import DOCUMENTS, format_of
from srgame.io.read.text import FilePath, quietly, read_text
from srgame.io.read.values import as_list, as_mapping

_TELLING = {"source", "base", "last_seen", "last-seen", "rings", "briefing"}
"""Keys that show a document to be meant as an incident."""

_SHORT = 10_000
_MODEL = re.compile(r"""\b(locations|nodes)["']?\s*:\s*([\[{]|\n[ -])""")
"""What tells a longer model or graph from an incident, without the time that it takes to parse."""


class IncidentFile(NamedTuple):
    """What an incident file says, with its paths as they are written."""

    source: str
    options: dict[str, Any]
    """Keywords of `load` or `allocate`, and any `seed`, `time_limit` and `gap`."""

    @property
    def paths(self) -> list[str]:
        """The keys of the `options` that hold a path, or a list of them."""
        return path_keys(self.options)


def is_incident(source: Any) -> bool:
    """Whether this is the path of an incident file. A fault in it is left to its reader."""
    if not (isinstance(source, str | os.PathLike) and os.path.isfile(source)):  # noqa: PTH113
        return False
    try:
        size = Path(source).stat().st_size
        if size > limits.INCIDENT_MEGABYTES * 10**6 or is_map(source):
            return False
        with quietly():
            if (kind := format_of(source)) not in DOCUMENTS:
                return False
            is_long_model = len(text := read_text(source, kind)) > _SHORT and _MODEL.search(text)
            return not is_long_model and shows_incident(read_document(source))
    except InputError:
        return False


def shows_incident(document: Any) -> bool:
    """A model has its `locations` written out, and a graph its `nodes`."""
    if not isinstance(document, Mapping) or "nodes" in document:
        return False
    named = {str(key).lower() for key in document}
    is_meant = named & _TELLING or difflib.get_close_matches("source", named, cutoff=0.81)
    return bool(is_meant) and not isinstance(document.get("locations"), Mapping | list)


def read_incident(path: FilePath) -> IncidentFile:
    """Read and check an incident file. Errors name the file and the key."""
    with place(path):
        return incident_from(read_document(path))


def incident_from(document: Any) -> IncidentFile:
    """Check the content of an incident file, as `read_document` gives it."""
    record, known = as_mapping(document), keys()
    with place("format"):  # A newer format comes first, because it explains any unknown key.
        check_format(record.get("format") or FORMAT, FORMAT)
    options: dict[str, Any] = {}
    for written, value in record.items():
        key = "from_" if written == "from" else written.replace("-", "_")
        if key in ("format", *NOTES):
            continue
        if key not in known:
            hint = suggestion(key.lower(), [name.rstrip("_") for name in known])
            raise InputError(f"unknown key {quoted(written)}{hint or '; the keys are the flags'}")
        if key in options:
            raise InputError(f"the key {quoted(written)} appears twice")
        with place(written):
            options[key] = None if value in (None, []) else read_value(key, value)
    if (source := options.pop("source", None)) is None:
        raise InputError("the key 'source' is missing; give the path of the map or the table")
    return IncidentFile(source, {key: x for key, x in options.items() if x is not None})


def incident_text(
    options: Mapping[str, Any],
    folder: FilePath | None = None,
    names: Mapping[Any, str] | None = None,
) -> str:
    """The YAML of an incident file with these keys, of which one should be `source`.

    A path that is among the `names` is replaced by its name. Any other is written as the way to it
    from `folder`, or as it stands if there is none. What no file can hold, such as a data frame,
    is left out with a comment.
    """
    import yaml

    renamed = {Path(path): name for path, name in (names or {}).items()}
    given = {key: x for key, x in options.items() if x is not None and x is not False}
    given = with_paths(given, lambda path: renamed.get(path) or _way_to(path, folder))
    lines = [f"format: {FORMAT}\n"]
    for key in sorted(given, key=lambda key: (key != "source", key == "briefing")):
        try:
            value = _written_places(given[key]) if key in PLACES else _plain(given[key])
        except TypeError:
            lines.append(f"# {key.rstrip('_')}: given in Python, and not kept here\n")
            continue
        style = None if isinstance(value, list | dict) and key != "briefing" else False
        entry = {key.rstrip("_"): value}
        lines.append(
            yaml.safe_dump(entry, default_flow_style=style, allow_unicode=True, sort_keys=False)
        )
    return "".join(lines)


def _way_to(path: Path, folder: FilePath | None) -> str:
    if folder is None:
        return path.as_posix()
    try:  # A link among the folders would lead `..` astray.
        way = os.path.relpath(path.parent.resolve() / path.name, Path(folder).resolve())
    except ValueError:  # It is on another drive.
        return path.absolute().as_posix()
    return Path(way).as_posix()


def _written_places(given: Any) -> Any:
    places = as_places(given)
    if are_halves(places):  # Stations may be called 1.5 and 2.5.
        return [[name] for name in places]
    return places[0] if len(places) == 1 else places


def _plain(value: Any) -> Any:
    """A value in YAML's own types, from which `read_value` gives one that means the same."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype != bool:
        value = value.tolist()
    if isinstance(value, Hours):
        return f"{fraction_text(value)} h"
    if isinstance(value, str | Fraction):
        return _unquoted(str(value))
    if isinstance(value, Mapping):
        return {str(key): _plain(x) for key, x in value.items()}
    if isinstance(value, list | tuple | Set):
        return [*map(_plain, as_list(value))]
    if isinstance(value, bool | int | float):
        return str(value) if value == math.inf else value
    raise TypeError(type(value))


def _unquoted(text: str) -> str | int | float:
    """The number that would be written as this very text, if any. `007` stays text."""
    if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,15})?", text):
        return text
    number = float(text) if "." in text else int(text)
    return number if repr(number) == text else text
