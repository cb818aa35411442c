"""The source and the options that a FILE comes to, whether or not it is an incident file."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from srgame.errors import InputError, place, quoted
from srgame.io.read.flags import SETTINGS
from srgame.io.read.incidents.files import is_incident, read_incident
from srgame.io.read.incidents.keys import (
    path_keys,
    read_briefing,
    several,
    with_paths,
)

_ALTERNATIVES = (
    ({"p"}, {"hazard"}),
    ({"duration"}, {"durations"}, {"speed"}),
    ({"prior", "prior_column"}, {"rings"}),
    ({"next", "after"}, {"from_", "to", "locations"}),
    ({"travel"}, {"base", "finish", "travel_speed"}),
)
"""Ways to say one thing. A flag for one of them sets aside the file's keys for the others."""

_SERVING = {
    "exposure": {"hazard", "speed", "travel_speed"},
    "last_seen": {"rings", "within"},
}
"""A key that is of use only to those others, and so is set aside with the last of them."""

_FLAG = re.compile(r"(?<!\w)'[^']*'|(?<!\S)--([a-z][a-z-]*)(?: [A-Z]+(?:,[A-Z])*\b)?")
"""A flag with its placeholder, or else a user's text, which is passed over."""


@dataclass(frozen=True)
class Opened:
    source: Any
    options: dict[str, Any]
    """Those that have a value."""
    settings: dict[str, Any] = field(default_factory=dict)
    """An incident file's `seed`, `time_limit` and `gap`."""
    file: Path | None = None
    """The incident file, if there is one."""
    written: frozenset[str] = frozenset()
    """The options that come from it."""

    def as_keys(self) -> dict[str, Any]:
        """The keys of an incident file that would give the same from any folder.

        A data frame or a graph is no path, and is not held on to: `...` stands in its place.
        """
        given = with_paths({"source": self.source, **self.options}, Path.absolute)
        tables = given.keys() & {"source", "locations", "resources"}
        return given | {key: ... for key in tables if not isinstance(given[key], Path)}

    @contextmanager
    def placed(self) -> Iterator[None]:
        """Put errors down to the incident file, and call what it gave by key and not by flag."""

        def as_key(match: re.Match[str]) -> str:
            key = (match[1] or "").replace("-", "_")
            return f"`{key}`" if {key, f"{key}_"} & self.written else match[0]

        try:
            yield
        except InputError as error:
            if self.file is not None:
                message = _FLAG.sub(as_key, str(error))
                error.args = (f"{self.file}: {message}",)
            raise


def opened(source: Any, options: Mapping[str, Any]) -> Opened:
    """`options` override those of an incident file, and False turns one of its switches off."""
    typed = {"from_" if key == "from" else key: x for key, x in options.items() if x is not None}
    if not is_incident(source):
        return Opened(source, _merged({}, typed))
    file = Path(source)
    named, written = read_incident(file)
    written = with_paths({"source": named, **written}, file.parent.joinpath)
    if is_incident(source := written.pop("source")):
        raise InputError(f"{file}: source: {quoted(named)} is an incident too; name its source")
    settings = {key: written.pop(key) for key in SETTINGS if key in written}
    merged = _merged(written, typed)
    return Opened(source, merged, settings, file, frozenset(merged.keys() - typed.keys()))


def _merged(written: dict[str, Any], typed: dict[str, Any]) -> dict[str, Any]:
    merged = {key: x for key, x in written.items() if key not in _set_aside(written, typed)} | typed
    if "briefing" in merged:
        with place("--briefing"):
            briefing = written.get("briefing", {}) | read_briefing(typed.get("briefing", {}))
        merged["briefing"] = {key: text for key, text in briefing.items() if text} or False
    if "tracks" in merged:
        tracks = [*several(written.get("tracks", [])), *several(typed.get("tracks", []))]
        merged["tracks"] = _once_each(tracks) or False
    return {key: value for key, value in merged.items() if value is not False}


def _set_aside(written: dict[str, Any], typed: dict[str, Any]) -> set[str]:
    """The file's keys that the flags leave no room for."""
    aside: set[str] = set()
    for ways in _ALTERNATIVES:
        if any(way & typed.keys() for way in ways):
            aside.update(*(way for way in ways if not way & typed.keys()))
    if "prior" in typed:
        aside.add("prior_column")
    if "prior_column" in typed and "prior" not in path_keys(written):
        aside.add("prior")
    if typed.get("game", "graph") != "graph":
        aside.add("root")
    left = (written.keys() - aside) | typed.keys()
    return aside | {
        key for key, users in _SERVING.items() if users & written.keys() and not users & left
    }


def _once_each(tracks: list[Any]) -> list[Path]:
    """A file that is named twice was still walked once."""
    files: dict[str, Path] = {}
    for track in tracks:
        if not isinstance(track, str | os.PathLike):
            raise InputError(f"--tracks: expected the path of a file, found {quoted(track)}")
        files.setdefault(os.path.realpath(track), Path(track))
    return [*files.values()]
