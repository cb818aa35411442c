"""The options of a run as an incident file to hand on, which does not tell where files are kept."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from srgame.io.read.incidents.files import incident_text
from srgame.io.read.incidents.keys import with_paths

_HEAD = """\
# The options of this packet. The map and the other inputs are not in it.
# Move this file to the folder where the zip was written, since its paths lead from there.
# If an input has its name alone and is not in that folder, copy it there too.
"""
_COMMANDS = """\
# Then, with solution.json beside it:
#   srgame verify incident.yaml solution.json             checks the strategy
#   srgame plan incident.yaml --solution solution.json    repeats this very plan
# Solving again may give another plan, even with the same seed.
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
    is_drawn = options.get("seed") is not None
    return _HEAD + _COMMANDS * is_drawn + incident_text(options, folder, names)


def _are_near(path: Path, folder: Path) -> bool:
    """Whether the way between them keeps clear of the root and of the name of a home folder."""
    try:
        shared = Path(os.path.commonpath([path.parent.resolve(), folder.resolve()]))
    except ValueError:  # They are on different drives.
        return False
    return shared != shared.parent and shared not in Path.home().resolve().parents
