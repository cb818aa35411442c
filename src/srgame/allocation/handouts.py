"""Every file that an allocation can be written as: its rows, or what the teams carry."""

import json
from pathlib import Path
from typing import Any

from srgame.allocation import exports
from srgame.allocation.problem import Problem
from srgame.allocation.proof import Proof
from srgame.allocation.tasks.draw import draw_of
from srgame.errors import InputError, place
from srgame.io.read.text import FilePath
from srgame.io.write.output import suffix_among, write_file

_OF_TASKS = (".zip", ".html", ".htm", ".gpx")
_TITLE = "Search plan"


def check_format(problem: Problem, path: FilePath) -> str:
    """Refuse a file that cannot be written for this problem, or else give its suffix."""
    suffix = suffix_among(path, (*exports.SUFFIXES, *_OF_TASKS))
    with place(path):
        if suffix in _OF_TASKS and not problem.shortest_task:
            page = "; for a page of the hours, use --report" * suffix.startswith(".htm")
            raise InputError(
                f"a {suffix} holds whole tasks, so give --base PLACE or --shortest-task HOURS{page}"
            )
        if suffix in (".gpx", ".geojson", ".gpkg", ".kml"):
            exports.places_of(problem)
    return suffix


def save(
    proof: Proof, answer: dict[str, Any], path: FilePath, title: str = _TITLE, **settings: float
) -> str:
    """Returns what the file holds, if its name does not say.

    `answer` is the proof as JSON data, and `settings` are those of `packet_files`.
    """
    if (suffix := check_format(proof.problem, path)) in exports.SUFFIXES:
        exports.save(proof, path)
    elif suffix == ".gpx":
        from srgame.io.write.exports import write_tracks

        write_tracks(draw_of(proof), path)
    elif suffix == ".zip":
        from srgame.report.packet import contents_text, zipped

        with place(path):
            files = packet(proof, answer, title, Path(path).parent, **settings)
        write_file(path, zipped(files))
        return contents_text(files)
    else:
        from srgame.report.sheets import sheets

        write_file(path, sheets(draw_of(proof), title))
    return ""


def packet(
    proof: Proof, answer: dict[str, Any], title: str, folder: Path | None = None, **settings: float
) -> dict[str, str | bytes]:
    """The name and the content of each file of a packet that will lie in `folder`."""
    from srgame.allocation.page import page
    from srgame.report.packet import packet_files

    report = page(proof, title, None)
    return packet_files(draw_of(proof), title, report, json.dumps(answer), folder, **settings)
