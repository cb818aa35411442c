"""The options of a run as an incident file to hand on, which does not tell where files are kept."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from srgame.io.read.incidents.files import incident_text
from srgame.io.read.incidents.keys import with_paths

_HEAD = """\
# The options of this packet. Paths lead from the folder that it was written to, and a file that
# was kept elsewhere has its name alone.
"""


def handed_on(options: Mapping[str, Any], folder: Path | None) -> str:
    """`options` have absolute paths, and `folder` is where the packet goes, if that is known."""
    names: dict[Path, str] = {}

    def name(path: Path) -> Path:
        if path not in names and not (folder and _are_near(path, folder)):
            is_taken = path.name in names.values()
            names[path] = f"{len(names) + 1}-" * is_taken + path.name
        return path

    with_paths(dict(options), name)
    return _HEAD + incident_text(options, folder, names)


def _are_near(path: Path, folder: Path) -> bool:
    """Whether the way between them keeps clear of the root and of the name of a home folder."""
    try:
        shared = Path(os.path.commonpath([path.parent.resolve(), folder.resolve()]))
    except ValueError:  # They are on different drives.
        return False
    return shared != shared.parent and shared not in Path.home().resolve().parents
