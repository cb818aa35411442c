"""The page's frame: a side panel with two tabs, the button that plans, and the map."""

from nicegui import ui

from srgame.app.desk import Desk, Plan
from srgame.app.downloads import BUNDLE
from srgame.app.form import incident_tab
from srgame.app.map_pane import map_pane
from srgame.app.parts import Screen, button, div, link
from srgame.app.results import plan_tab

_DOING = {"planning": "Planning", "stopping": "Stopping", "writing": "Writing the packet"}
_COMPILING = "This plan waits for compiling, which is needed once after an install."


def show(desk: Desk) -> None:
    ui.colors(primary="#0072b2", negative="#b3261e")
    ui.add_head_html('<link rel="stylesheet" href="static/page.css">')
    ui.add_head_html('<script src="static/map.js"></script>')
    screen = Screen(desk)
    with div("frame"):
        with div("side"):
            _heading(screen)
            with ui.tabs().props("dense no-caps align=justify") as tabs:
                incident, plan = ui.tab("Incident"), ui.tab("Plan")
            for tab, fill in ((incident, incident_tab), (plan, plan_tab)):
                with div("tab").bind_visibility_from(tabs, "value", value=tab.props["name"]):
                    fill(screen)
            screen.live(lambda: desk.case.reading.remarks, lambda: _remarks(screen))
            _footer(screen)
        with div("main"):
            map_pane(screen)

    def turn(made: Plan | None) -> None:
        plan.set_enabled(made is not None)
        tabs.set_value("Plan" if made else "Incident")
        screen.shows_notes, screen.focus = made is None, None

    def reveal(error: str) -> None:
        if error:
            tabs.set_value("Incident")
            tabs.client.run_javascript("srgame.revealError()")

    screen.watch(lambda: desk.case.plan, turn)
    screen.watch(lambda: desk.error, reveal)
    screen.watch(
        lambda: desk.draft and desk.draft.get("tracks"),
        lambda _: desk.case.is_current or tabs.set_value("Incident"),
    )


def _heading(screen: Screen) -> None:
    desk = screen.desk
    with div("top"):
        ui.label("srgame").classes("brand")
        source = ui.label().classes("source")
        save = link("Save", "save", BUNDLE).props("dense flat", remove="outline")
        save.tooltip("The incident file as the form has it now, with the files that you opened")
    screen.watch(lambda: desk.draft.get("source").name if desk.draft else "", source.set_text)
    screen.watch(lambda: bool(desk.draft and not desk.draft.lacking()), save.set_visibility)


def _remarks(screen: Screen) -> None:
    """They stand beneath the form, which then stays still as they come and go."""
    if remarks := screen.desk.case.reading.remarks:
        doubts = sum(remark.is_warning for remark in remarks)
        with ui.expansion("The reader's notes" + f" ({doubts} to check)" * bool(doubts)) as notes:
            for text, is_warning in remarks:
                ui.label(text).classes("warning" if is_warning else "note")
        notes.props("dense duration=0").classes("remarks").bind_value(screen, "shows_notes")


def _footer(screen: Screen) -> None:
    desk = screen.desk

    def doing() -> str:
        if desk.doing == "planning" and desk.progress:
            name, lower, upper = desk.progress
            return f"{name.capitalize()}: {lower} so far, and at most {upper}"
        return _DOING.get(desk.doing, "Reading" if desk.is_reading else "")

    with div("bottom"):
        error = ui.label().classes("error").props("role=alert")
        compiling = ui.label(_COMPILING).classes("warning")
        with div("line"):
            start = button("Plan", "play_arrow", desk.make_plan)
            stop = button("Stop and keep the best", "stop", desk.stop).props("color=deep-orange-9")
            spinner, status = ui.spinner(size="1.4rem"), ui.label().classes("status")
    screen.watch(lambda: desk.error, error.set_text)
    screen.watch(lambda: desk.has_compiled and bool(desk.doing), compiling.set_visibility)
    screen.watch(doing, status.set_text)
    screen.watch(lambda: bool(doing()), spinner.set_visibility)
    screen.watch(lambda: desk.can_plan, start.set_enabled)
    screen.watch(lambda: desk.doing == "planning", stop.set_enabled)
    screen.watch(lambda: desk.doing in ("planning", "stopping"), stop.set_visibility)
    screen.watch(lambda: desk.doing not in ("planning", "stopping"), start.set_visibility)
