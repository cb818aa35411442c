"""The tab that shows a plan, and what has changed since the one before."""

from functools import partial

from nicegui import ui

from srgame.app import fields
from srgame.app.desk import Plan
from srgame.app.draft import EDITED, INCIDENT
from srgame.app.news import Team
from srgame.app.parts import Screen, div, link, tracks_zone
from srgame.app.planning import PACKET, REPORT
from srgame.io.plain import plain
from srgame.report.assumptions import CAVEAT

_DOWNLOADS = {
    PACKET: ("Packet", "download"),
    REPORT: ("Report", "description"),
    INCIDENT: ("Incident file", "download"),
    EDITED: ("Resources", "download"),
}


def plan_tab(screen: Screen) -> None:
    desk = screen.desk
    stale = ui.label("The form has changed since this plan. Plan again to see what that does.")
    stale.classes("warning")
    screen.watch(lambda: bool(desk.case.plan) and not desk.case.is_current, stale.set_visibility)
    screen.live(
        lambda: desk.case.plan and [*desk.case.plan.downloads],
        lambda: _downloads(desk.case.plan),
        "downloads",
    )
    screen.live(lambda: desk.case.plan, lambda: _plan(screen, desk.case.plan, desk.case.before))
    ui.label("The next period").classes("heading")
    tracks_zone(desk, "returned")


def _downloads(plan: Plan | None) -> None:
    for name, (label, icon) in _DOWNLOADS.items():
        if plan and name in plan.downloads:
            link(label, icon, name)


def _plan(screen: Screen, plan: Plan | None, before: Plan | None) -> None:
    if plan is None:
        return
    answer = plan.answer
    if plan.has_compiled and not answer.is_repeatable:
        text = "Compiling took some of this plan's time. Plan again for a better one."
        ui.label(text).classes("warning")
    if before:
        _changes(plan, before)
    groups = before.answer.figures.values() if before else ()
    was = {figure.label: figure.value for group in groups for figure in group}
    for heading, figures in answer.figures.items():
        ui.label(heading).classes("heading")
        with div("figures"):
            for label, value, meaning in figures:
                with div("figure").tooltip(meaning):
                    ui.label(label)
                    ui.label(value).classes("value")
                    if was.get(label, value) != value:
                        ui.label(f"was {was[label]}").classes("was")
    ui.label("Who goes where").classes("heading")
    for number, team in enumerate(answer.teams):
        _team(screen, number, team)
    ui.label("The proof").classes("heading")
    for sentence in answer.sentences:
        ui.label(sentence).classes("sentence")
    if not answer.is_repeatable:
        text = "The work was cut short, so the same file may give another plan. Keep the packet."
        ui.label(text).classes("note")
    ui.label(CAVEAT).classes("note")


def _changes(plan: Plan, before: Plan) -> None:
    changed = [x for x in before.keys | plan.keys if before.keys.get(x) != plan.keys.get(x)]
    if changed:
        ui.label("Changed since the plan before").classes("heading")
    for key in changed:
        old, new = (plain(each.keys.get(key, "none"), 60) for each in (before, plan))
        change = "edited" if old == new or key == "resources" else f"{old} \u2192 {new}"
        ui.label(f"{fields.label_of(key)}: {change}").classes("change")


def _team(screen: Screen, number: int, team: Team) -> None:
    """A click shows its route alone, and another brings back the rest."""

    def focus() -> None:
        screen.focus = None if screen.focus == number else number

    with ui.item(on_click=focus).classes("team").style(f"--colour: {team.colour}") as item, div():
        with div("line"):
            ui.label(team.name).classes("name")
            ui.label(team.extent)
        ui.label(team.places).classes("note")
    screen.watch(lambda: screen.focus == number, partial(item.props.__setitem__, "active"))
