"""The incident that is being edited: the keys of its file as typed, and its table of resources."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from srgame.app import fields
from srgame.app.folder import Folder
from srgame.errors import InputError
from srgame.io.read.incidents.files import incident_text
from srgame.io.read.incidents.keys import paths_in, with_paths
from srgame.io.read.maps.geometry import POLYGONS
from srgame.io.write.drawn import fresh_seed
from srgame.io.write.output import write_file
from srgame.io.write.safe_csv import csv_text, with_mark
from srgame.report.packet import zipped

INCIDENT = "incident.yaml"
EDITED = "resources-edited.csv"
_BRIEFING = "briefing."


@dataclass
class Draft:
    folder: Folder
    options: dict[str, Any]
    """With its `source`, and with absolute paths."""
    is_trusted: bool = False
    """Whether it was named on the command line, and so may name files anywhere."""
    is_bare: bool = False
    """Whether it is a map alone, which gets its defaults once it has been seen."""
    is_new: bool = False
    """Whether it began as one."""
    kind: int | None = None
    rows: list[dict[str, str]] = field(default_factory=list)
    """Of the resources."""
    typed: dict[str, Any] = field(default_factory=dict)
    """What the planner has changed, here or for an earlier map that this one may correct."""
    _aside: dict[str, Any] | None = None
    """The keys that only the other kind of search has."""

    @property
    def is_land(self) -> bool:
        return "resources" in self.options

    @property
    def _has_edited_table(self) -> bool:
        return bool(self.get("resources") == self.folder.place_for(EDITED))

    def get(self, key: str) -> Any:
        if key.startswith(_BRIEFING):
            return self.options.get("briefing", {}).get(key.removeprefix(_BRIEFING))
        return self.options.get(key)

    def set(self, key: str, value: Any) -> None:
        """None or False takes the key away. A file's name stands for the upload of that name."""
        if isinstance(value, str):
            with suppress(InputError):  # The reader will say that there is no such file.
                value = with_paths({key: value}, self.folder.place_for)[key]
        self.typed[key] = value
        if key.startswith(_BRIEFING):
            briefing = self.options.get("briefing", {}) | {key.removeprefix(_BRIEFING): value}
            key, value = "briefing", {name: text for name, text in briefing.items() if text} or None
        self.options = {x: v for x, v in (self.options | {key: value}).items() if _has_value(v)}

    def fill_in(self, kind: int | None) -> None:
        """Give a bare map its defaults, around what was typed for it or for the map before."""
        for key in fields.LABELS:
            if kind is not None and key in self.typed:
                self.set(key, self.typed[key])
        self.kind, self.is_bare, self.is_new = kind, False, True
        self.options = fields.defaults(kind, is_land=False) | self.options
        if kind == POLYGONS:
            self.switch(is_land=True)

    def switch(self, is_land: bool) -> None:
        """Between routes and a land search. Switching back loses nothing."""
        own = fields.keys_of(is_land)
        restored = fields.defaults(self.kind, is_land) if self._aside is None else self._aside
        self._aside = {key: x for key, x in self.options.items() if key not in own}
        self.options = restored | {key: x for key, x in self.options.items() if key in own}
        if is_land and not self.is_land:
            self.set_rows([dict(fields.FIRST_RESOURCE)])
        self.take_up()

    def set_rows(self, rows: list[dict[str, str]]) -> None:
        """The table that was opened stays as it was."""
        self.rows, path = rows, self.folder.place_for(EDITED)
        header = list(rows[0]) if rows else list(fields.FIRST_RESOURCE)
        write_file(path, with_mark(csv_text(header, (row.values() for row in rows))))
        self.options["resources"] = path

    def take_up(self) -> None:
        """Another draft may have written its own resources meanwhile."""
        if self.rows and self._has_edited_table:
            self.set_rows(self.rows)

    def incident(self) -> dict[str, Any]:
        """The keys of its file."""
        if not self.is_land and "seed" not in self.options:
            self.options["seed"] = fresh_seed()
        idle = {key for key, needed in fields.NEEDS.items() if needed not in self.options}
        idle |= set() if self.is_land else {"shortest_task"}
        return {key: value for key, value in self.options.items() if key not in idle}

    def text(self) -> str:
        """The incident file to download. What was uploaded has its name alone."""
        return incident_text(self.incident(), names={x: x.name for x in self._named_uploads()})

    def written(self) -> dict[str, bytes]:
        """The files that the command would need, and that only the page has."""
        table = {EDITED: self.get("resources").read_bytes()} if self._has_edited_table else {}
        return {INCIDENT: self.text().encode(), **table}

    def bundle(self) -> bytes:
        """The incident file, in a zip with all that was uploaded for it."""
        files: dict[str, str | bytes] = {path.name: path.read_bytes() for path in self._uploads()}
        name = next(x for x in (INCIDENT, f"this-{INCIDENT}") if x not in files)
        return zipped({name: self.text(), **files})

    def _named_uploads(self) -> Iterator[Path]:
        """The paths that it names in the folder, whether or not their files have come."""
        return (path for path in paths_in(self.options) if path.parent == self.folder.path)

    def _uploads(self) -> Iterator[Path]:
        """A Shapefile's other parts have its stem."""
        stems = {path.stem for path in self._named_uploads()}
        return (x for x in sorted(self.folder.path.iterdir()) if x.stem in stems)

    def stamps(self) -> dict[str, int]:
        """When each of its uploads came, since a later one of the same name replaces it."""
        return {x.name: x.stat().st_mtime_ns for x in self._uploads() if x.name != EDITED}

    def lacking(self) -> list[str]:
        """The files that it names, and that have yet to be uploaded."""
        return [path.name for path in self._named_uploads() if not path.exists()]

    def flat(self) -> dict[str, str]:
        """Each key with its text, to compare two plans by."""
        texts = {
            key: fields.text_of(key, x) for key, x in self.incident().items() if key != "briefing"
        }
        briefing: Mapping[str, str] = self.options.get("briefing", {})
        if self._has_edited_table:
            texts["resources"] = repr(self.rows)
        return texts | {_BRIEFING + key: text for key, text in briefing.items()}


def _has_value(value: Any) -> bool:
    return value is not None and value is not False and value != []
