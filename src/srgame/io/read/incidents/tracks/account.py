"""From files of tracks to chances, with a word on what counted and what did not."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from srgame._numeric.numbers import Array
from srgame.errors import InputError, count_text, listing, place
from srgame.io.read.incidents.tracks import chances
from srgame.io.read.incidents.tracks.cleaning import LeftOut, has_times, searching, steps_of
from srgame.io.read.incidents.tracks.recordings import Recording, read_recordings
from srgame.io.read.incidents.tracks.smoothing import smoothed
from srgame.io.read.incidents.tracks.speeds import Speed, limit_kmh
from srgame.io.read.maps.geometry import LINES, POINTS, POLYGONS
from srgame.io.read.maps.ground import Ground
from srgame.io.read.text import FilePath, note, warn
from srgame.io.write.maps.places import Places
from srgame.model.attributes import Shapes

_REACH = 30.0
"""Metres by which a unit and a map may disagree. Half the sweep width counts, if that is more."""


def account(
    files: Sequence[FilePath],
    sweep_width: float | None,
    shapes: Shapes,
    detection: Array | None,
    speed: Speed,
) -> tuple[Array, list[Array]]:
    """The two parts of what `searched_by` returns."""
    Ground(shapes.crs).require("--tracks")
    places = Places(shapes)
    if sweep_width is None and (places.kind == POLYGONS).any():
        raise InputError(
            "--tracks on polygons needs --sweep-width METRES, the width that a team sweeps"
        )
    with place("--tracks"):
        recordings, left_out = read_recordings(files), LeftOut()
    kept = [_pieces(recording, places, speed, left_out) for recording in recordings]
    pieces = [piece for own in kept for piece in own]
    tracks = np.repeat(np.arange(len(kept)), list(map(len, kept)))
    reach, found = max(_REACH, (sweep_width or 0) / 2), np.zeros(len(places.kind))
    detections = np.ones(len(found)) if detection is None else detection
    for kind, measure in ((POINTS, chances.at_points), (LINES, chances.on_lines)):
        if pieces and (own := places.kind == kind).any():
            found[own] = measure(places.flat[own], pieces, tracks, detections[own], reach)
    if pieces and sweep_width and (own := places.kind == POLYGONS).any():
        found[own] = chances.in_polygons(places.flat[own], pieces, sweep_width)

    omitted = _omitted(left_out, has_resources=isinstance(speed, Mapping))
    apart = _metres_apart(kept, places)
    if not found.any():
        named = listing(dict.fromkeys(x.file.name for x in recordings), 3)
        raise InputError(
            f"--tracks: nothing was searched in {named}: {_why(apart, reach)}{omitted}"
        )
    metres = sum(steps_of(piece).sum() for piece in pieces)
    note(
        f"{count_text(len(recordings), 'track')}: {_distance(metres)} of searching, in "
        f"{np.count_nonzero(found):,} of {count_text(len(found), 'location')}{omitted}"
    )
    if detection is None and found[places.kind != POLYGONS].any():
        note("with no --detection, whatever a track followed counts as searched for certain")
    _warn_of_doubts(recordings, np.isfinite(apart) & (apart > reach))
    return found, [places.from_flat(piece) for piece in pieces]


def _pieces(
    recording: Recording,
    places: Places,
    speed: Speed,
    left_out: LeftOut,
) -> list[Array]:
    limit, pieces = limit_kmh(speed, [recording.name, recording.file.stem]), list[Array]()
    for segment in recording.segments:
        fixes = np.column_stack([places.projected(segment[:, :2]), segment[:, 2]])
        pieces += map(smoothed, searching(fixes, limit, left_out))
    return pieces


def _metres_apart(kept: list[list[Array]], places: Places) -> Array:
    """From each track to the nearest location, or infinity if nothing is left of it."""
    tree, apart = shapely.STRtree(places.flat), np.full(len(kept), np.inf)
    for track, pieces in enumerate(kept):
        if pieces:
            steps = chances.steps_along(pieces)[0]
            some = steps[:: len(steps) // 200 + 1]
            apart[track] = tree.query_nearest(some, return_distance=True)[1].min()
    return apart


def _why(apart: Array, reach: float) -> str:
    if not np.isfinite(nearest := apart.min()):
        return "no part of a track is left"
    if nearest > reach:
        return f"the nearest track is {_distance(nearest)} from any location"
    return "the tracks only cross or touch locations"


def _omitted(left_out: LeftOut, has_resources: bool) -> str:
    fast, gaps, strays = left_out.too_fast, left_out.gaps, left_out.strays
    over = " or ".join(dict.fromkeys(f"{limit:.0f}" for limit in sorted(fast)))
    parts = {
        f"{_distance(sum(fast.values()))} as too fast to be searching (over {over} km/h)": fast,
        count_text(gaps, "gap"): gaps,
        f"{strays:,} stray fix{'es' * (strays > 1)}": strays,
    }
    said = ", ".join(text for text, amount in parts.items() if amount)
    if has_resources and fast:
        said += ". A track is judged by the resource in its name, or else as one on foot"
    return said and f"; left out {said}"


def _warn_of_doubts(recordings: list[Recording], is_astray: Array) -> None:
    labels = np.array([x.name or x.file.name for x in recordings], object)
    is_untimed = [not any(map(has_times, x.segments)) for x in recordings]
    if any(is_untimed):
        warn(
            f"there are no times in {listing(labels[is_untimed], 5)}, so nothing there could be "
            "left out for its speed; any driving or travel counts as searching"
        )
    if is_astray.any():
        warn(f"no location is near {listing(labels[is_astray], 5)}")


def _distance(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 995 else f"{metres / 1000:,.1f} km"
