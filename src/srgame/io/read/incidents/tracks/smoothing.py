"""Taking the jitter out of a track, which would otherwise add length even while a team stands.

Jitter is a zigzag of short steps. Its fixes are averaged in pairs, again and again, until the line
through them runs on. So a pause shrinks to a point, and a track with no jitter stays as it is.
"""

import numpy as np

from srgame._numeric.numbers import Array

_SHORT_METRES = 20
_SHARP = np.cos(np.radians(30))
_WINDOW, _ZIGZAG = 15, 12
"""A fix is in a zigzag if the sharp turns among so many fixes around it weigh this much."""

_STANDING = 0.15
"""Metres a second. Nobody searches more slowly."""


def smoothed(fixes: Array) -> Array:
    """From rows of metres east, metres north and seconds, to at least two of east and north."""
    fixes = fixes[np.diff(fixes[:, :2], axis=0, prepend=np.nan).any(axis=1)]
    weights = np.ones(len(fixes))
    while len(pairs := _pairs(_is_jitter(fixes, weights))):
        both = weights[pairs] + weights[pairs + 1]
        fixes[pairs] += (fixes[pairs + 1] - fixes[pairs]) * (weights[pairs + 1] / both)[:, None]
        weights[pairs] = both
        fixes, weights = np.delete(fixes, pairs + 1, axis=0), np.delete(weights, pairs + 1)
    return np.asarray(fixes[:, :2] if len(fixes) > 1 else fixes[[0, 0], :2])


def _is_jitter(fixes: Array, weights: Array) -> Array:
    """A mask of the steps. `weights` says how many recorded fixes each one stands for.

    A drawn line has sharp turns too, so one weighs more between fixes at even times. It weighs most
    where the team stood, or where there was jitter before.
    """
    if len(fixes) < 3:
        return np.zeros(0, bool)
    steps = np.diff(fixes, axis=0)
    metres = np.hypot(*steps.T[:2])
    is_short, is_slow = metres < _SHORT_METRES, metres < _STANDING * steps[:, 2]
    onward = (steps[:-1, :2] * steps[1:, :2]).sum(axis=1)
    is_sharp = (onward <= _SHARP * metres[:-1] * metres[1:]) & (is_short[:-1] | is_short[1:])
    is_even = np.abs(np.diff(steps[:, 2])) < 0.1
    doubt = np.where(is_slow[:-1] | is_slow[1:] | (weights[1:-1] > 1), 3, 1 + is_even)
    turns = np.pad(is_sharp * doubt, 1)
    around = np.convolve(turns, np.ones(_WINDOW))[_WINDOW // 2 :][: len(turns)]
    is_zigzag = (turns > 0) & (around >= _ZIGZAG)
    return np.asarray(is_short & (is_zigzag[:-1] | is_zigzag[1:]))


def _pairs(is_jitter: Array) -> Array:
    """Every other step of each run, so that no two share a fix."""
    steps = np.arange(len(is_jitter))
    into_run = steps - np.maximum.accumulate(np.where(is_jitter, -1, steps))
    return np.flatnonzero(into_run % 2)
