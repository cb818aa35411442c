"""The packet: all that a planner hands out for one draw, in one zip file."""

import io
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from srgame.certificate.proof import Proof
from srgame.errors import count_text
from srgame.io.write.assignments import Draw
from srgame.io.write.drawn import Duty
from srgame.io.write.game_draws import draw_of
from srgame.io.write.incidents import handed_on
from srgame.io.write.signs import call_signs, file_stems
from srgame.io.write.solutions import to_json
from srgame.report.page import page
from srgame.report.sheets import sheets

Files = dict[str, str | bytes]


def solution_files(
    solution: Proof,
    drawn: Sequence[Duty],
    seed: int,
    title: str,
    folder: Path | None = None,
    **settings: float | None,
) -> Files:
    """The packet of the one plan that `seed` draws from a game's solution."""
    draw = draw_of(solution.game, drawn, seed)
    report = page(solution, title, drawn, draw.source)
    return packet_files(draw, title, report, to_json(solution), folder, **settings)


def packet_files(
    draw: Draw,
    title: str,
    report: str,
    solution: str,
    folder: Path | None = None,
    **settings: float | None,
) -> Files:
    """The name and the content of each file.

    Args:
        draw: Without a place on Earth it has no tracks, and without a source no incident file.
        title: A heading for the sheets.
        report: The page that shows this same draw.
        solution: The JSON that it came from.
        folder: Where the packet will lie. Without it, the incident file has no folders in it.
        **settings: The `time_limit` and `gap` of the solve. Any that is None or left out stays as
            the incident file had it.
    """
    files: Files = {"report.html": report, "sheets.html": sheets(draw, title)}
    if (shapes := draw.attributes.shapes) is not None and shapes.crs is not None:
        from srgame.io.write.maps import handheld, layers, plans

        files["plan.geojson"] = layers.geojson(plans.plan_layer(draw))
        stems, signs = file_stems(draw), call_signs(draw)
        files |= {f"{stems[x]}.gpx": handheld.team_gpx(draw, x, signs[x]) for x in draw.busy}
    files["solution.json"] = solution
    options = draw.attributes.incident.options
    if isinstance(options.get("source"), Path):
        used = {key: value for key, value in settings.items() if value is not None}
        files["incident.yaml"] = handed_on({**options, **used, "seed": draw.seed}, folder)
    return files


def contents_text(files: Iterable[str]) -> str:
    """What a packet holds, in a line."""
    names = list(files)
    tracks = [name for name in names if name.endswith(".gpx")]
    others = [name for name in names if name not in tracks]
    return ", ".join(others) + f" and {count_text(len(tracks), 'GPX file')}" * bool(tracks)


def zipped(files: Mapping[str, str | bytes]) -> bytes:
    """The same files always give the same bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            data = data.encode(errors="backslashreplace") if isinstance(data, str) else data
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return content.getvalue()
