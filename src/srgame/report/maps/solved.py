"""The maps of a solved game: its risk and hideouts, its prior, the flow and one drawn plan."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from srgame._numeric.numbers import Array
from srgame.certificate.proof import Proof
from srgame.io.write.assignments import Draw
from srgame.io.write.maps.tracks import Tracks
from srgame.report.canvas import INK, FigureMaker, literal
from srgame.report.maps.layout import panels
from srgame.report.maps.panel import Panel
from srgame.report.maps.shading import PAGE, Shading, shade, short_names
from srgame.report.maps.teams import draw_plan, first_round, view_of
from srgame.report.maps.traffic import Traffic, traffic_of
from srgame.report.words import hideouts, share_text

Painter: TypeAlias = Callable[[Panel], None]

_FIGURE, _SMALL_FIGURE, _FEW = (1200, 1000), (880, 760), 100
"""The room for all the maps together, in points: the less for a few locations."""

_NARROWEST = 260
"""An Axes that leaves each map fewer points than this gets only the first."""

_FEW_NAMED = 5
_HIDEOUT: dict[str, Any] = {"facecolors": "#5e3c9928", "edgecolors": "#432b70", "zorder": 3}
_percent = partial(share_text, digits=2)


@dataclass(frozen=True, eq=False)
class Maps:
    solution: Proof
    sketch: Draw
    """The plan to show."""

    @cached_property
    def tracks(self) -> Tracks:
        return Tracks(self.solution.game, self.sketch.places)

    @cached_property
    def traffic(self) -> Traffic:
        return traffic_of(self.solution.searcher, self.tracks.routes)

    @cached_property
    def _names(self) -> list[str]:
        return short_names(self.solution.game.locations, self.solution.game.attributes)

    def draw(self, on: Axes | FigureMaker, *painters: Painter) -> Axes:
        """A map for each of `painters`, which are this object's methods; or else for them all."""
        most = PAGE if painters else _FIGURE if self.solution.game.size > _FEW else _SMALL_FIGURE
        prior = [self.prior] * (self.solution.game.prior is not None)
        chosen: Sequence[Painter] = painters or [self.risk, *prior, self.flow, self.plan]
        basemap = self.solution.game.attributes.incident.basemap
        maps = panels(self.tracks.places, len(chosen), on, most, basemap=basemap)
        if maps[0].box.width < _NARROWEST and isinstance(on, Axes):
            chosen, maps = chosen[:1], panels(self.tracks.places, 1, on, most, basemap=basemap)
        for panel, painter in zip(maps, chosen, strict=True):
            painter(panel)
        return maps[0].ax

    def _frame(self, panel: Panel, title: str) -> None:
        panel.frame(title)
        panel.link_points(self.solution.game.rules.edges)

    def risk(self, panel: Panel) -> None:
        game = self.solution.game
        hidden = hideouts(self.solution)
        if game.risk.has_gains:
            shading = Shading("Expected reward", game.chances(), colours="YlOrRd", paints_zero=True)
        else:
            risks = 1 - game.chances()
            shading = Shading("Risk of failure", risks, _percent, "YlOrRd", paints_zero=True)
        self._frame(panel, shading.title + ", and worst-case hideouts" * bool(hidden.any()))
        shade(panel, shading)
        radii = _circles(panel, hidden) if hidden.any() else hidden
        self._label(panel, hidden, radii, "hideout ")

    def prior(self, panel: Panel) -> None:
        chances = self.solution.game.prior_chances(False)
        self._frame(panel, "Where the prior puts the person")
        shade(panel, Shading("Chance by the prior", chances, _percent, "Purples", is_flow=True))
        self._label(panel, chances, chances * 0, "", every=False)

    def flow(self, panel: Panel) -> None:
        game, (visits, steps, draws) = self.solution.game, self.traffic
        if visits.min() > 1 - 1e-9 and steps.any() and not game.is_separable:
            self._frame(panel, "When each place is searched")
            shading = Shading("Average step of the search", steps, "{:,.1f}".format, "GnBu")
        else:
            self._frame(panel, "Where the strategy goes")
            key = "Chance that a team " + ("comes by" if game.is_chained else "searches it")
            shading = Shading(key, visits, _percent, is_flow=True)
        shade(panel, shading)
        if draws:
            panel.write(
                panel.box.x1, panel.box.y0 - 39, f"from {draws:,} draws", ha="right", size=8
            )

    def plan(self, panel: Panel) -> None:
        """The first round of the drawn plan."""
        if self.tracks.are_timed:  # Teams may keep to a corner of the map.
            panel = replace(panel, view=view_of(self.sketch, first_round(self.sketch)))
        self._frame(panel, "One drawn plan" + ": its first round" * (self.solution.game.rounds > 1))
        draw_plan(panel, self.sketch)

    def _label(
        self, panel: Panel, chances: Array, radii: Array, noun: str, every: bool = True
    ) -> None:
        """Name the likeliest few locations, and on a small map `every` other one too."""
        order = np.argsort(-chances.round(12), kind="stable")
        few = order[chances[order] > 0][:_FEW_NAMED].tolist()
        rest = order[len(few) :].tolist() if every and panel.names_fit else []
        labels = {x: [literal(self._names[x], 22)] for x in few + rest}
        for x in few:
            labels[x].append(noun + _percent(chances[x]))
        panel.label(labels, radii)


def _circles(panel: Panel, hidden: Array) -> Array:
    """Draw a circle for each hideout, and the key to their areas. Returns all the radii."""
    top = hidden.max()
    # The circles share a fixed amount of ink, so a thousand equal hideouts do not bury the map.
    ink = panel.side / 6.5
    largest = float(np.clip(ink * np.sqrt(top / hidden.sum()), 1, 28))
    diameters = np.where(hidden > 0, (largest * np.sqrt(hidden / top)).clip(largest / 8), 0)
    order = panel.shown[hidden[panel.shown] > 0]
    widths = (diameters[order] / 12).clip(0.1, 0.9)
    panel.dots(panel.middles[order], diameters[order], linewidths=widths, **_HIDEOUT)

    left, y = panel.box.x0 + min(panel.box.width * 0.36, 150) + 24, panel.box.y0 - 27
    part = min(1, (18 / largest) ** 2)
    part = float(f"{top * part:.1g}") / top
    size = largest * np.sqrt(part)
    panel.write(left, y + 14, "Hideout", color=INK)
    panel.ax.scatter([left + size / 2], [y - 5], size**2, linewidths=0.8, **_HIDEOUT)
    panel.write(left + size + 5, y - 5, _percent(top * part), size=8)
    return diameters / 2
