"""Numbers and words beside points of a map. `taken` lists the spots that already have one."""

import math
from itertools import product

import numpy as np

from srgame._numeric.numbers import Array
from srgame.report.canvas import INK, literal
from srgame.report.maps.panel import Panel

_BESIDE = sorted(product(range(2, -3, -1), repeat=2), key=lambda xy: (math.hypot(*xy), abs(xy[1])))
"""Where a number may go, in steps of its own size, the nearest first."""


def badge(
    panel: Panel, point: Array, text: str, colour: str, taken: list[Array], nudge: bool = False
) -> None:
    """A number on a disc. One that would cover another is left out, or with `nudge` set beside."""
    size = 9 + 3 * len(text)
    for step in _BESIDE if nudge else _BESIDE[:1]:
        spot = point + size * np.array(step)
        if all(np.hypot(*(spot - other)) >= size - 0.1 for other in taken):
            taken.append(spot)
            panel.ax.scatter(
                spot[:1], spot[1:], size**2, colour, edgecolors="white", lw=0.9, zorder=5
            )
            style = {"color": "white", "weight": "bold", "size": 7.5, "ha": "center", "zorder": 6}
            panel.write(spot[0], spot[1] - 0.5, literal(text), **style)
            return


def flag(panel: Panel, point: Array, text: str, taken: list[Array], colour: str = INK) -> None:
    """A word beside a point, on the side that is furthest from the rest."""
    half = 6 + 2.3 * len(text)
    spots = point + np.array([(0, 14), (0, -14), (half + 7, 0), (-half - 7, 0)])
    spots = spots.clip(*panel.box.padded(-half, -8).get_points())
    # A word is wide, so its two ends need room as well as its middle.
    words = spots[:, None] + np.array([(0, 0), (7 - half, 0), (half - 7, 0)])
    room = [min((np.hypot(*(word - x).T).min() for x in taken), default=0) for word in words]
    x, y = spots[best := np.argmax(room)]
    taken.extend(words[best])
    panel.dots(point[None], 6.5, c="white", edgecolors=colour, linewidths=1.4, zorder=4)
    backing = {"fc": colour, "ec": "none", "boxstyle": "round,pad=0.25"}
    panel.write(
        x, y, text, color="white", weight="bold", size=7.5, ha="center", bbox=backing, zorder=6
    )
