"""The map, or for a game that has none, its report. static/map.js does the drawing."""

import json

import numpy as np
from nicegui import events, ui

from srgame.app.desk import Desk
from srgame.app.parts import Screen, div
from srgame.app.planning import REPORT
from srgame.io.read.gazetteer import position_text
from srgame.io.read.incidents.keys import several

_ASKED = {"base": "the base", "last_seen": "the place last seen", "finish": "a finish"}


def map_pane(screen: Screen) -> None:
    desk = screen.desk
    with div("chart") as pane:
        _map(screen)
    screen.watch(lambda: desk.case.chart is not None, pane.set_visibility)
    screen.live(
        lambda: desk.case.chart is None and (desk.case, desk.case.reading.kind, _report(desk)),
        lambda: _instead(desk),
    )


def _report(desk: Desk) -> bytes | None:
    return desk.case.plan.downloads.get(REPORT) if desk.case.plan else None


def _instead(desk: Desk) -> None:
    if desk.case.chart is not None:
        return
    if report := _report(desk):
        ui.element("iframe").props(f'src="download/{REPORT}?{id(report)}" title=Report sandbox=""')
    elif desk.draft is None:
        ui.label("Open a map, an incident file or an example to begin.").classes("empty")
    elif desk.case.reading.kind is None:
        ui.label("The map or the report will be here.").classes("empty")
    else:
        text = "This map is too large to show, or it needs its CRS under More options."
        ui.label(text).classes("empty")


def _map(screen: Screen) -> None:
    desk = screen.desk
    options = {"preferCanvas": True, "zoomSnap": 0.25, "maxZoom": 20}
    leaflet = ui.leaflet(options=options)
    leaflet.clear_layers()  # It comes with tiles from the internet.

    def call(function: str, *arguments: object) -> None:
        if leaflet.is_initialized:
            listed = json.dumps(arguments)
            leaflet.client.run_javascript(f"srgame.on({leaflet.id}).{function}(...{listed})")

    def shadings() -> list[str]:
        return [*(desk.case.chart or {}).get("shadings", ())]

    def offer(names: list[str]) -> None:
        shading.set_options(names, value=shading.value if shading.value in names else None)
        shading.value = shading.value or next(iter(names), None)

    with div("tools"):
        shading = ui.toggle([]).props("no-caps unelevated dense")
        routes = ui.checkbox("Routes", value=True).props("dense")
        before = ui.checkbox("Plan before").props("dense")
        online = ui.checkbox("Online tiles").props("dense")
        online.tooltip("OpenStreetMap's server will then see which area you look at.")
    screen.watch(shadings, offer)
    screen.watch(lambda: desk.case.plan is not None, routes.set_visibility)
    screen.watch(lambda: desk.case.before is not None, before.set_visibility)
    screen.watch(
        lambda: (leaflet.is_initialized, desk.case.chart, desk.case.plan, desk.layouts),
        lambda _: call("load"),
    )
    screen.watch(
        lambda: {
            "ready": leaflet.is_initialized,
            "shading": shading.value,
            "hides_routes": not routes.value,
            "focus": screen.focus,
            "before": before.value,
            "online": online.value,
            "picking": _picking(screen) is not None,
        },
        lambda choices: call("choose", choices),
    )
    prompt = ui.label().classes("prompt")
    screen.watch(
        lambda: _picking(screen),
        lambda picking: prompt.set_text(f"Click {_ASKED[picking[0]]}" if picking else ""),
    )
    leaflet.on("map-click", lambda event: _pick(screen, event), ["latlng"])


def _picking(screen: Screen) -> tuple[str, bool] | None:
    """A map that came with nothing else asks for its two places in turn."""
    draft = screen.desk.draft
    if screen.picking or not (draft and draft.is_new) or screen.desk.case.plan:
        return screen.picking
    return next(((key, False) for key in ("base", "last_seen") if not draft.get(key)), None)


def _pick(screen: Screen, event: events.GenericEventArguments) -> None:
    if (draft := screen.desk.draft) and (picking := _picking(screen)):
        (key, adds), at = picking, event.args["latlng"]
        text = position_text(np.array([(at["lng"] + 180) % 360 - 180, at["lat"]]))
        draft.set(key, [*several(draft.get(key) or []), text] if adds else text)
        screen.picking = None
        screen.desk.edited()
