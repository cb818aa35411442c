"""Maps whose shapes are shaded by a number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from srgame._numeric.numbers import Array
from srgame.io.plain import plain
from srgame.io.write.columns import own_names, titles
from srgame.model.attributes import Attributes
from srgame.model.names import Names
from srgame.report.canvas import INK, literal
from srgame.report.html import inline
from srgame.report.style import house_style

if TYPE_CHECKING:
    from srgame.report.maps.panel import Panel

PAGE = (708, 600)
"""The room for a figure in a report, in points."""

_STEPS = 24
_EVEN = 0.2
"""The level at which a number that is the same everywhere is drawn."""


@dataclass(frozen=True, eq=False)
class Shading:
    title: str
    values: Array
    """A number for each location."""
    text: Callable[[float], str] = "{:.3g}".format
    colours: str = "Blues"
    """One of matplotlib's colour maps that run from light to dark."""
    key: str = ""
    """What the numbers are, if the title does not say."""
    is_flow: bool = False
    """Whether lines are also wider where the number is greater."""
    paints_zero: bool = False
    """Otherwise a location at 0 stays grey, and the scale begins at 0."""


@house_style()
def shaded_maps(names: Names, attributes: Attributes, shadings: Sequence[Shading]) -> Markup:
    """An SVG with a map for each shading, to put inline; or nothing if there are no shapes."""
    if attributes.shapes is None:
        return Markup()
    from srgame.io.write.maps.places import Places
    from srgame.report.maps.layout import panels

    basemap = attributes.incident.basemap
    maps = panels(Places(attributes.shapes), len(shadings), Figure, PAGE, basemap=basemap)
    short, long = short_names(names, attributes), titles(names, attributes)
    for panel, shading in zip(maps, shadings, strict=True):
        panel.frame(literal(shading.title, 60))
        shade(panel, shading)
        if panel.names_fit:
            order = np.argsort(-shading.values, kind="stable").tolist()
            labels = {x: [literal(short[x], 22), shading.text(shading.values[x])] for x in order}
            panel.label(labels, np.zeros(len(names)))

    def tip(location: int) -> str:
        numbers = (f"{each.title}: {each.text(each.values[location])}" for each in shadings)
        return "\n".join(plain(line, 100) for line in (long[location], *numbers))

    return inline(maps[0].ax, tip)


def short_names(names: Names, attributes: Attributes) -> list[str]:
    """What to write on a map: a place's own name, or else its id."""
    return [own or name for name, own in zip(names, own_names(names, attributes), strict=True)]


def shade(panel: "Panel", shading: Shading) -> None:
    """Paint the shapes, and put the key and the scale bar under them."""
    values = np.asarray(shading.values, float)
    painted = np.flatnonzero((values > 0) | shading.paints_zero)
    panel.scale_bar()
    left, y = panel.box.x0, panel.box.y0 - 27
    panel.write(left, y + 14, literal(shading.key or shading.title, 60), color=INK)
    if not len(painted):
        panel.write(left, y, f"{shading.text(0)} everywhere")
        return
    painted = painted[np.argsort(values[painted], kind="stable")]
    least, middle, most = values[painted[[0, len(painted) // 2, -1]]]
    least = least if shading.paints_zero else 0
    is_even = shading.text(least) == shading.text(most)
    # Where a few are far above the rest, the scale is bent so that the rest still differ.
    share = 1 if is_even else (middle - least) / (most - least)
    bend = 3 if share < 1 / 30 else 1.5 if share < 1 / 3 else 1
    levels = np.full(len(painted), _EVEN) if is_even else (values[painted] - least) / (most - least)

    def style(level: Array) -> tuple[Array, Array]:
        colours = matplotlib.colormaps[shading.colours](0.25 + 0.75 * level)
        if shading.is_flow:
            return colours, 0.45 * panel.pen + 1.75 * max(panel.pen, 1.6) * level
        return colours, (1.15 + 0.35 * level) * panel.pen

    panel.paint(painted, *style((levels ** (1 / bend)).round(2)))
    width = min(panel.box.width * 0.36, 150) / (3 if is_even else 1)
    edges = np.linspace(0, 1, _STEPS + 1)
    colours, widths = style(edges * 0 + _EVEN if is_even else edges)
    half = widths / widths.max() * 4
    steps = [
        [(left + width * edges[j], y + side * half[j]) for j, side in corners]
        for corners in (((i, -1), (i, 1), (i + 1, 1), (i + 1, -1)) for i in range(_STEPS))
    ]
    ramp = PolyCollection(steps, facecolors=colours, edgecolors=colours, linewidths=0.3)
    panel.ax.add_collection(ramp, autolim=False)
    ticks = {0: "left"} if is_even else {0: "left", 0.5: "center", 1: "right"}
    for level, side in ticks.items():
        text = shading.text(least + (most - least) * level**bend) + " everywhere" * is_even
        panel.write(left + width * level, y - 12, text, ha=side, size=8)
