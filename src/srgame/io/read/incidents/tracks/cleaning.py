"""The parts of a recording that were searching: no stray fixes, no gaps and no driving.

Fixes are rows of metres east, metres north and seconds. A step leads from one fix to the next.
"""

from dataclasses import dataclass, field

import numpy as np

from srgame._numeric.numbers import Array

_STRAY_METRES, _STRAY_FIXES = 25, 5
"""The least distance at which fixes are astray, and the most of them in a row."""

_GAP_METRES, _GAP_SECONDS, _GAP_RATIO = 50, 60, 5
"""A gap is more than both of these, and that many times the usual step around it."""

_NEIGHBOURS = 20
"""Steps on each side that say what is usual."""

_WINDOW_SECONDS = 60
"""Speed is taken over this long, since a fix is off by more than a second's walk."""

_LEAP_METRES = 100
"""A step so long that it shows its own speed."""

_CRAWL_METRES = 100
"""A slow stretch within a drive is part of it, if it spans no more than this."""

_IMPOSSIBLE = 100
"""Metres a second at which a step is a fault of the unit, and no journey."""


@dataclass
class LeftOut:
    strays: int = 0
    gaps: int = 0
    too_fast: dict[float, float] = field(default_factory=dict)
    """Metres, by the limit in km/h."""


def steps_of(fixes: Array) -> Array:
    """In metres."""
    return np.asarray(np.hypot(*np.diff(fixes[:, :2], axis=0).T))


def has_times(fixes: Array) -> bool:
    return len(np.unique(fixes[np.isfinite(fixes[:, 2]), 2])) > 1


def searching(fixes: Array, limit_kmh: float, left_out: LeftOut) -> list[Array]:
    """The unbroken pieces of one segment. Whatever is in none is added to `left_out`."""
    fixes, limit = np.column_stack([fixes[:, :2], _clock(fixes)]), limit_kmh / 3.6
    is_stray = _strays(fixes, limit)
    fixes = fixes[~is_stray]
    is_gap = _gaps(fixes)
    is_fast = _too_fast(fixes, limit) & ~is_gap
    left_out.strays += int(is_stray.sum())
    left_out.gaps += int(is_gap.sum())
    if metres := float(steps_of(fixes)[is_fast].sum()):
        left_out.too_fast[limit_kmh] = left_out.too_fast.get(limit_kmh, 0) + metres
    return [fixes[start : end + 1] for start, end in runs(~(is_gap | is_fast))]


def runs(mask: Array) -> list[list[int]]:
    """Where each run of True starts, and where the False after it does."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(edges.reshape(-1, 2).tolist())


def _clock(fixes: Array) -> Array:
    """Seconds that never fall. A time that is missing or repeated is filled in by distance."""
    if not has_times(fixes):
        return np.full(len(fixes), np.nan)
    known = np.flatnonzero(np.isfinite(fixes[:, 2]))
    known = known[np.diff(fixes[known, 2], prepend=np.nan) != 0]
    seconds = np.cumsum(np.abs(np.diff(fixes[known, 2], prepend=fixes[known[0], 2])))
    along = np.cumsum([0, *steps_of(fixes) + 1e-3])
    clock = np.interp(along, along[known], seconds)
    # Before the first time and after the last, the pace is the track's average.
    beyond = along - along.clip(along[known[0]], along[known[-1]])
    return np.asarray(clock + beyond * seconds[-1] / np.ptp(along[known]))


def _strays(fixes: Array, limit: float) -> Array:
    """A mask of the fixes from which the track leaps straight back."""
    metres, seconds = steps_of(fixes), np.diff(fixes[:, 2])
    is_timed = has_times(fixes)
    is_leap = (metres > _STRAY_METRES) & (metres > limit * seconds) if is_timed else _gaps(fixes)
    is_stray, leaps = np.zeros(len(fixes), bool), np.flatnonzero(is_leap)
    away, back = leaps[:-1], leaps[1:]
    bypass = np.hypot(*(fixes[back + 1, :2] - fixes[away, :2]).T)
    returns = (back - away <= _STRAY_FIXES) & (2 * bypass < np.minimum(metres[away], metres[back]))
    for first, last in zip(away[returns], back[returns], strict=True):
        if not is_stray[first] and len(fixes) > last - first + 2:
            is_stray[first + 1 : last + 1] = True
    return is_stray


def _gaps(fixes: Array) -> Array:
    """A mask of the steps over which the unit recorded nothing.

    A drawn line has long steps of its own, so this shows only among even steps, or many with times.
    """
    metres, seconds = steps_of(fixes), np.diff(fixes[:, 2])
    is_timed, is_gap = has_times(fixes), metres > _IMPOSSIBLE * seconds + _LEAP_METRES
    long = np.flatnonzero((metres > _GAP_METRES) & ~(seconds <= _GAP_SECONDS))
    if len(metres) < 5 or not len(long):
        return np.asarray(is_gap)
    sizes = seconds if is_timed else metres
    width = min(2 * _NEIGHBOURS + 1, len(sizes))
    windows = np.lib.stride_tricks.sliding_window_view(sizes, width)
    around = windows[(long - _NEIGHBOURS).clip(0, len(windows) - 1)]
    low, usual = np.quantile(around, [0.25, 0.9], axis=1, method="lower")
    is_telling = (usual < 2 * low) | (is_timed and len(sizes) >= _NEIGHBOURS)
    is_gap[long] |= (sizes[long] > _GAP_RATIO * usual) & is_telling
    return np.asarray(is_gap)


def _too_fast(fixes: Array, limit: float) -> Array:
    """A mask of the steps that were driven, or flown or run."""
    metres, clock = steps_of(fixes), fixes[:, 2]
    if not has_times(fixes):
        return np.zeros(len(metres), bool)
    middle = (clock[:-1] + clock[1:]) / 2
    start = np.minimum(middle - _WINDOW_SECONDS / 2, clock[:-1]).clip(clock[0])
    end = np.maximum(middle + _WINDOW_SECONDS / 2, clock[1:]).clip(max=clock[-1])
    east, north = (np.interp(end, clock, x) - np.interp(start, clock, x) for x in fixes.T[:2])
    is_sustained = (np.hypot(east, north) > limit * (end - start)) | (metres > _LEAP_METRES)
    is_fast = is_sustained & (metres > limit * np.diff(clock))
    for first, last in runs(~is_fast):
        stretch = fixes[first : last + 1]
        is_brief = np.ptp(stretch[:, 2]) <= _WINDOW_SECONDS
        is_crawl = is_brief or np.ptp(stretch[:, :2], axis=0).max() <= _CRAWL_METRES
        is_fast[first:last] = is_crawl and first > 0 and last < len(metres)
    return np.asarray(is_fast)
