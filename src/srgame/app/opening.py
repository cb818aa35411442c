"""Files that a planner opens, and the draft that each begins or adds to."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

from srgame.app.draft import INCIDENT, Draft
from srgame.app.folder import Folder
from srgame.errors import InputError, place, quoted
from srgame.io.read import catalogue
from srgame.io.read.incidents.files import is_incident, read_incident
from srgame.io.read.incidents.keys import paths_in, with_paths
from srgame.io.read.incidents.opening import opened
from srgame.io.read.maps.formats import is_map
from srgame.io.read.text import foreign_reader, peek

_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".gpkg-wal", ".bif", ".xmlbif", ".mbtiles")
"""Files that are never a source by themselves."""


def from_command(folder: Folder, file: Path) -> Draft:
    with place(file):
        if not file.is_file():
            raise InputError("cannot be read: there is no such file")
        peek(file)
    given = opened(file, {})
    return Draft(folder, given.as_keys() | given.settings, True, is_bare=given.file is None)


def from_example(folder: Folder, name: str) -> Draft:
    model, *_ = (folder.keep(file, file.name) for file in catalogue.files_of(name))
    if is_incident(model):
        return _from_incident(folder, model)
    options = with_paths(catalogue.options_of(name), folder.place_for)
    return Draft(folder, {"source": model, **options})


def from_uploads(folder: Folder, files: Sequence[Path], draft: Draft | None) -> Draft:
    """An incident file begins a draft, and so does any map or table that this one does not name."""
    files = [_saved_incident(folder, file) or file for file in files]
    if incident := next(filter(is_incident, files), None):
        return _from_incident(folder, incident)
    named = set(paths_in(draft.options)) if draft else set()
    new = [file for file in files if file not in named]
    sources = [file for file in new if file.suffix.lower() not in _COMPANIONS]
    if source := max(sources, key=is_map, default=None):
        typed = dict(draft.typed) if draft else {}
        draft = Draft(folder, {"source": source}, is_bare=True, typed=typed)
    if draft is None:
        raise InputError(f"{files[0].name} is no map or table by itself; open it with one")
    for tiles in (file for file in new if file.suffix.lower() == ".mbtiles"):
        draft.set("basemap", tiles)
    return draft


def _from_incident(folder: Folder, file: Path) -> Draft:
    """Whatever paths it gives, its files are those of the same names in the folder."""
    source, options = read_incident(file)
    options = {"source": source, **options}
    with place(file):
        named: dict[Path, Path] = {}
        for path in paths_in(options):
            if (other := named.setdefault(folder.place_for(path), path)) != path:
                raise InputError(
                    f"{quoted(str(other))} and {quoted(str(path))} have one name here; rename one, "
                    "or give this file to `srgame app` on the command line"
                )
        return Draft(folder, with_paths(options, folder.place_for))


def _saved_incident(folder: Folder, file: Path) -> Path | None:
    """Unpack a zip that has an incident file, as a packet and what the page saves do."""
    if not zipfile.is_zipfile(file):
        return None
    with place(file), foreign_reader("a zip archive"), zipfile.ZipFile(file) as archive:
        if INCIDENT not in archive.namelist():
            return None
        incident = folder.unpack(archive, INCIDENT)
        stems = {path.stem for path in paths_in(_from_incident(folder, incident).options)}
        for name in archive.namelist():
            if Path(name).stem in stems and name != INCIDENT:
                folder.unpack(archive, name)
    return incident
