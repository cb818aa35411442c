"""The maps that a planner's report opens with, which keep to the area that matters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from markupsafe import Markup
from matplotlib.figure import Figure

from srgame._numeric.numbers import Array
from srgame.io.plain import plain
from srgame.io.write.assignments import Draw
from srgame.report.canvas import INK
from srgame.report.html import inline
from srgame.report.maps.incident import draw_last_seen, draw_rings, draw_tracks, rings_of
from srgame.report.maps.layout import panels
from srgame.report.maps.marks import badge
from srgame.report.maps.panel import Panel, span_of
from srgame.report.maps.shading import Shading, shade
from srgame.report.maps.teams import draw_alone, draw_plan, first_round, view_of
from srgame.report.prospects import Prospects
from srgame.report.words import share_text

_ROOM = (708, 600)
_WIDER = 1.2
"""A ring is shown whole if that makes the view no more than this much wider."""

_CROWD = 3
"""This many teams at one location hide one another."""

_APART, _SMALL_MAP = 12, 10_000
"""The most teams that get maps of their own, and the most locations that are drawn so often."""

_ACROSS, _TALLEST = 3, 300
"""How many such maps stand in a row, and their most height in points."""

_LIKELY = 0.75
"""The share of the POA that its map takes in."""


@dataclass(frozen=True, eq=False)
class Overview:
    draw: Draw
    prospects: Prospects | None
    has_rings: bool
    """Whether the incident's rings are circles, and not distances along a network."""

    def plan(self) -> Markup:
        panel = self._panel(self._view)
        draw_plan(panel, self.draw)
        return inline(panel.ax, self._tip)

    @property
    def teams_overlap(self) -> bool:
        """Whether a few teams lie so much on one another that one map cannot tell them apart."""
        teams = first_round(self.draw)
        passed = [x for each in teams for x in {piece.location for piece in each.pieces} - {None}]
        _, counts = np.unique(np.array(passed, int), return_counts=True)
        are_few = len(teams) <= _APART and len(self.draw.locations) <= _SMALL_MAP
        return are_few and counts[counts >= _CROWD].sum() > len(passed) / 2

    def each_team(self) -> Markup:
        """Small maps side by side, all of the same ground."""
        draw, teams = self.draw, first_round(self.draw)
        view, rows = view_of(draw, teams), math.ceil(len(teams) / _ACROSS)
        room = _ROOM[0], _TALLEST * rows
        small = panels(draw.places, _ACROSS * rows, Figure, room, view, fits=True, key=0)
        for panel, each in zip(small, teams, strict=False):
            draw_alone(replace(panel, margin=6), draw, each)
        return inline(small[0].ax, self._tip)

    def covered(self, prospects: Prospects) -> Markup:
        incident, places = self.draw.attributes.incident, self.draw.places
        tracks = [shapely.multipoints(places.projected(x)) for x in incident.tracks]
        view = self._view_with([*places.flat[prospects.searched > 0], *tracks])
        panel = self._panel(view)
        shade(panel, Shading("POD so far", prospects.searched, _percent, "Greens"))
        draw_tracks(panel, incident)
        draw_last_seen(panel, incident, [])
        return inline(panel.ax, self._tip)

    def likely(self, prospects: Prospects) -> Markup:
        """Shaded by the POA for a location's size, so that a large one is not darker for that."""
        poa, (sizes, unit) = prospects.poa, self.draw.places.sizes
        order = np.argsort(-poa / sizes, kind="stable")
        densest = order[: 1 + np.searchsorted(poa[order].cumsum(), _LIKELY * poa.sum())]
        named = prospects.likeliest()
        view = self._view_with(self.draw.places.flat[[*densest, *named]])
        panel = self._panel(view)
        shade(panel, Shading(f"POA{unit}", poa / sizes, _percent, "Purples", is_flow=True))
        ranks = {rank: x for rank, x in enumerate(named, 1) if panel.places.kind[x] >= 0}
        taken: list[Array] = []
        for rank, x in ranks.items():
            badge(panel, panel.middles[x], str(rank), INK, taken, nudge=True)
        draw_last_seen(panel, self.draw.attributes.incident, taken)
        return inline(panel.ax, self._tip)

    @cached_property
    def _rings(self) -> list[Array]:
        return rings_of(self.draw.attributes.incident) if self.has_rings else []

    @cached_property
    def _view(self) -> Array:
        """The routes, their bases, the place last seen, and the rings that are not much wider."""
        draw, teams = self.draw, first_round(self.draw)
        seen = draw.attributes.incident.last_seen
        least = view_of(draw, teams, [] if seen is None else [seen[None]])
        views = (view_of(draw, teams, [ring]) for ring in self._rings[::-1])
        return next((x for x in views if span_of(x).max() <= _WIDER * span_of(least).max()), least)

    def _view_with(self, shapes: Sequence[object] | Array) -> Array:
        return np.asarray(shapely.total_bounds([shapely.box(*self._view), *shapes]))

    def _panel(self, view: Array) -> Panel:
        draw, incident = self.draw, self.draw.attributes.incident
        (panel,) = panels(draw.places, 1, Figure, _ROOM, view, incident.basemap, fits=True)
        panel.frame()
        if draw.links is not None:
            panel.link_points(draw.links)
        if self._rings:
            draw_rings(panel, incident)
        return panel

    def _tip(self, location: int) -> str:
        title, prospects = plain(self.draw.titles[location], 100), self.prospects
        if prospects is None:
            return title
        poa = f"POA {share_text(prospects.poa[location])}, " * (prospects.prior is not None)
        return f"{title}\n{poa}POD in this plan {share_text(prospects.pod[location])}"


def _percent(share: float) -> str:
    """A density may be above 1."""
    return share_text(share, 2) if share < 1 else f"{100 * share:,.0f}%"
