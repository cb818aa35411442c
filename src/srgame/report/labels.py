"""Labels beside points, each on the side where it covers least. All lengths are in points."""

import unicodedata
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.bezier import BezierSegment
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from numpy.lib.stride_tricks import sliding_window_view

from srgame._numeric.numbers import Array
from srgame.report.canvas import BACKING, INK, MUTED

_FONT, _LEADING = 9, 11
_BESIDE = [(1, 0), (0, -1), (0, 1), (-1, 0), (0.6, -1), (-0.6, -1), (0.6, 1), (-0.6, 1)]
_SIDES = np.array([*_BESIDE, (0, -1.7), (0, 1.7)])
"""Where a label may go, best first, in steps that just clear its marker."""

ON = -1
"""As a radius: there is no marker, and the label goes on the point itself."""


def place_labels(
    ax: Axes, labels: Mapping[int, list[str]], points: Array, radii: Array, ink: Array, frame: Bbox
) -> dict[int, Bbox]:
    """Place labels in turn, inside `frame` and over as few of the points `ink` as they can.

    One with no room loses all but its first line, or is left out. Returns where each went.
    """
    named = np.array(list(labels), int)
    taken = [Bbox([points[x] - radii[x], points[x] + radii[x]]) for x in labels if radii[x] != ON]
    placed = {}
    for vertex, lines in labels.items():
        for shown in (lines, lines[:1]):
            half = np.array([max(map(_width, shown)), _LEADING * len(shown)]) / 2
            centres = points[vertex] + _SIDES * (half + radii[vertex] + 5.5)
            centres = points[[vertex]] if radii[vertex] == ON else centres
            centres = centres.clip(frame.min + half, frame.max - half)
            # A label that is nearer to another marker would be read as that one's.
            gaps = np.linalg.norm(centres[:, None] - points[named], axis=2)
            centres = centres[named[gaps.argmin(axis=1)] == vertex]
            boxes = (Bbox([centre - half, centre + half]) for centre in centres)
            if free := [box for box in boxes if not box.count_overlaps(taken)]:
                covered = [box.padded(3).count_contains(ink) for box in free]
                taken.append(free[np.argmin(covered + 0.7 * np.arange(len(free)))])
                _write(ax, shown, taken[-1])
                placed[vertex] = taken[-1]
                break
    return placed


def along(curve: Path) -> Array:
    """Points along a chain of cubic curves."""
    controls = sliding_window_view(curve.vertices, 4, axis=0)[::3]
    steps = np.linspace(0, 1, 20)
    return np.concatenate([BezierSegment(bend.T)(steps) for bend in controls])


def _width(text: str) -> float:
    """An estimate, since an SVG is drawn in whichever font its viewer has."""
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return _FONT * (0.6 * len(text) + 0.45 * wide)


def _write(ax: Axes, lines: list[str], box: Bbox) -> None:
    for number, line in enumerate(lines):
        ax.text(
            (box.x0 + box.x1) / 2,
            box.y1 - (number + 0.5) * _LEADING,
            line,
            color=MUTED if number else INK,
            fontsize=_FONT - bool(number),
            ha="center",
            va="center",
            bbox=BACKING,
            zorder=4,
        )
