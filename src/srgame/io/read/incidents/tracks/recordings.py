"""The tracks in files, just as they were recorded."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import InputError, TooLargeError, place, quoted
from srgame.io.read.maps.features import Features, NoLayerError
from srgame.io.read.maps.files import read_features
from srgame.io.read.maps.formats import format_of
from srgame.io.read.maps.geometry import LINES, single_parts, wrapped
from srgame.io.read.maps.ground import Ground
from srgame.io.read.text import FilePath, quietly, warn

_MILLISECONDS = 1e11
"""As seconds since 1970, a larger number would be past the year 5000."""


class Recording(NamedTuple):
    """One unit's track."""

    file: Path
    name: str
    segments: list[Array]
    """Rows of longitude, latitude and seconds, which are NaN where a fix has no time."""


def read_recordings(files: Sequence[FilePath]) -> list[Recording]:
    """Every track, but for what an earlier file has already."""
    recordings: list[Recording] = []
    seen: dict[tuple[str, bytes], Recording] = {}
    count = 0
    for file in map(Path, files):
        with place(file):
            found = list(_recordings(file))
            if not found:
                raise InputError("it has no tracks, which are lines")
            if (count := count + sum(len(x) for own in found for x in own.segments)) > limits.FIXES:
                raise TooLargeError(f"tracks may have at most {limits.FIXES:,} fixes in all")
        new = [_unseen(recording, seen) for recording in found]
        if any(own is not recording for own, recording in zip(new, found, strict=True)):
            warn(f"{quoted(file.name)} repeats tracks of an earlier file, which count once")
        recordings += (own for own, x in zip(new, found, strict=True) if own is x)
        seen |= {(x.name, key): x for x in new for own in x.segments for key in _keys(own)}
    return recordings


def _keys(segment: Array) -> list[bytes]:
    """What tells each step from any other. Without times, only the whole of a segment does."""
    rounded = np.nan_to_num(segment).round(6)
    if np.isnan(segment[:, 2]).all():
        return [rounded.tobytes()]
    return [fix.tobytes() for fix in rounded[1:]]


def _unseen(recording: Recording, seen: dict[tuple[str, bytes], Recording]) -> Recording:
    """Itself, or else the earlier recording that it repeats, lengthened by whatever is new.

    A unit that was not cleared begins its second period's track with that of the first.
    """
    whole, rest = recording, []
    for segment in recording.segments:
        earlier = [seen.get((recording.name, key)) for key in _keys(segment)]
        whole = next(filter(None, earlier), whole)
        if None in earlier:
            rest.append(segment[earlier.index(None) :])
    if whole is not recording:
        whole.segments.extend(rest)
    return whole


def _recordings(file: Path) -> Iterator[Recording]:
    features = _features(file)
    parts, owner = single_parts(features.geometry)
    is_track = (shapely.get_dimensions(parts) == LINES) & ~_is_drawn(features)[owner]
    parts, owner = parts[is_track], owner[is_track]
    points = shapely.get_coordinates(parts)
    if not len(points):
        return
    if not (np.abs(points) < 1e12).all():
        raise InputError("one of its coordinates is too large, or not a number")
    if (ground := Ground.stated(features.ground.crs, points)).crs is None:
        raise InputError(f"{ground.doubt}; export the tracks as GPX")
    degrees = wrapped(np.column_stack(ground.degrees(points)))
    lines = np.split(degrees, np.cumsum(shapely.get_num_coordinates(parts))[:-1])
    names = [x or y for x, y in zip(*(_cells(features, x) for x in ("name", "title")), strict=True)]
    rows, starts, counts = np.unique(owner, return_index=True, return_counts=True)
    for row, start, count in zip(rows.tolist(), starts, counts, strict=True):
        stamps = stamps if len(stamps := features.stamps(row)) == count else [()] * count
        own = zip(lines[start : start + count], stamps, strict=True)
        yield Recording(file, names[row], [_timed(*segment) for segment in own])


def _features(file: Path) -> Features:
    """The readers' advice is about flags for the map, so it is left out."""
    with quietly():
        try:
            return read_features(file, "tracks" if format_of(file) == "GPX" else None)
        except NoLayerError:
            return read_features(file, None)
        except InputError as error:
            advice = "give the tracks in files of their own"
            error.args = (str(error).replace("choose with --layer", advice),)
            raise


def _cells(features: Features, header: str) -> list[str]:
    if not features.has(header):
        return [""] * len(features)
    return features.column(header).cells.fill_null("").to_list()


def _is_drawn(features: Features) -> Array:
    """CalTopo's assignments are no tracks, and our own plans repeat theirs part by part."""
    is_part = np.isin(_cells(features, "action"), ["search", "pass"]) & features.has("team")
    return np.asarray(is_part | np.isin(_cells(features, "class"), ["Assignment"]))


def _timed(line: Array, stamps: Sequence[Any]) -> Array:
    seconds = list(map(_seconds, stamps)) if len(stamps) == len(line) else [math.nan] * len(line)
    return np.column_stack([line, seconds])


def _seconds(stamp: Any) -> float:
    """Since 1970. Programs write that moment, or an earlier one, for no time at all."""
    if isinstance(stamp, str):
        try:
            moment = datetime.fromisoformat(stamp.strip().upper())
        except ValueError:
            return math.nan
        stamp = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if not isinstance(stamp, int | float) or not 0 < stamp < _MILLISECONDS * 1000:
        return math.nan
    return stamp / 1000 if stamp > _MILLISECONDS else stamp
