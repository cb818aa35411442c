"""What a job is given, and what it tells the page. Every text in it is the library's own."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from srgame.io.read.text import confined_to
from srgame.report.prospects import KeyFigure

Chart: TypeAlias = dict[str, Any]
"""A map, as static/map.js reads it."""


class Order(NamedTuple):
    incident: Path
    folder: Path | None
    """The only one to read from, unless the incident was named on the command line."""

    def confinement(self) -> AbstractContextManager[None]:
        return confined_to(self.folder) if self.folder else nullcontext()


class Remark(NamedTuple):
    text: str
    is_warning: bool


class Reading(NamedTuple):
    chart: Chart | None = None
    remarks: Sequence[Remark] = ()
    kind: int | None = None
    """Whether it is a map of points, lines or areas, even if it cannot be shown."""


class Resources(NamedTuple):
    rows: list[dict[str, str]]


class Compiling(NamedTuple):
    """The plan has had to wait for a kernel."""


class Progress(NamedTuple):
    name: str
    lower: str
    upper: str


class Team(NamedTuple):
    name: str
    colour: str
    places: str
    extent: str
    locations: list[int]
    """Those that it searches, in order."""
    track: list[Any]
    """Lines of latitudes and longitudes, if it travels."""


class Answer(NamedTuple):
    figures: Mapping[str, Sequence[KeyFigure]]
    sentences: Sequence[str]
    teams: Sequence[Team]
    chart: Chart | None
    is_repeatable: bool
    """Whether the work ended by itself, so that the command would give the same plan."""


class Download(NamedTuple):
    name: str
    content: bytes
