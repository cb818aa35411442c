"""The figures that users ask for. Those that make their own Axes leave pyplot alone."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from srgame._numeric.numbers import TOLERANCE
from srgame.certificate.proof import Proof
from srgame.errors import InputError, quoted
from srgame.io.write.drawn import duties
from srgame.report.canvas import OTHER, PLAN, FigureMaker, legend_above, literal, tidy
from srgame.report.diagram import diagram_of
from srgame.report.game_figure import draw_network
from srgame.report.obvious import safest_first
from srgame.report.rescue import draw_rescue
from srgame.report.sketch import sketch_of


def plot(solution: Proof, kind: str, on: Axes | FigureMaker = Figure) -> Axes:
    """The `rescue` chart, or the `network`: the map if the game has one, or else the `diagram`."""
    if kind == "network" and solution.game.attributes.shapes is not None:
        from srgame.report.maps.solved import Maps

        return Maps(solution, sketch_of(solution.game, duties(solution.searcher, 1, 0))).draw(on)
    if kind in ("network", "diagram"):
        return draw_network(solution, diagram_of(solution), on)
    if kind == "rescue":
        return draw_rescue(solution, safest_first(solution.game), on)
    raise InputError(f"kind: {quoted(kind)} is not diagram, network or rescue")


def sweep_curve(
    parameter: str,
    values: Sequence[Any],
    lower: Sequence[float | None],
    upper: Sequence[float | None],
) -> Axes:
    """The value of a game against a parameter, with a band where it is only an interval.

    `values` are numbers, or else labels. A run that failed has None for bounds, and leaves a gap.
    """
    ax = Figure((7, 4), layout="constrained").add_subplot()
    numeric = all(isinstance(value, Real) for value in values)
    x = np.array(values if numeric else range(len(values)), float)
    order = np.argsort(x, kind="stable")
    x, low, high = x[order], np.array(lower, float)[order], np.array(upper, float)[order]
    line, marker = "-" if numeric else "", "o" if len(x) <= 60 or not numeric else ""
    ax.plot(x, low, color=PLAN, ls=line, marker=marker, markersize=4, label="Guaranteed")
    if (high > low * (1 + 2 * TOLERANCE)).any():
        ax.plot(x, high, color=OTHER, ls=line * 2, marker="_", label="Proven upper bound")
        shade = ax.fill_between if numeric else ax.vlines
        shade(x, low, high, color=OTHER, alpha=0.2, zorder=1)
    if not numeric:
        step = 1 + len(x) // 40
        labels = [literal(value) for value in values[::step]]
        ax.set_xticks(x[::step], labels, rotation=40, ha="right", rotation_mode="anchor")
    for data, set_scale in ((x, ax.set_xscale), (low[np.isfinite(low)], ax.set_yscale)):
        # Mostly tiny beside the largest, so that a linear axis would show them as one point.
        if len(data) and data.min() > 0 and np.median(data) < data.max() / 8:
            set_scale("log")
    ax.set(xlabel=literal(parameter, 60), ylabel="Value of the game")
    tidy(ax, "y")
    legend_above(ax)
    return ax
