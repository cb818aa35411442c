"""The tab on which the incident is opened and filled in."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from nicegui import events, ui

from srgame.app import fields
from srgame.app.desk import Desk
from srgame.app.draft import Draft
from srgame.app.fields import Field
from srgame.app.parts import Screen, button, div, drop_zone, tracks_zone
from srgame.app.resources import resources_table
from srgame.io.read.catalogue import descriptions
from srgame.io.read.incidents.keys import PLACES, keys, several
from srgame.io.read.maps.geometry import LINES

_KINDS = {"unordered": "Trails", "chained": "River", "land": "Land segments"}


def incident_tab(screen: Screen) -> None:
    desk = screen.desk

    drop_zone(desk, "Open a map, a table, an incident or tiles", "source", desk.open_files)
    with div("line"):
        examples = descriptions().items()
        choices = [(name, text, partial(desk.open_example, name)) for name, text in examples]
        _menu(desk, "Open an example", "menu_book", choices)
        screen.live(lambda: desk.aside, lambda: _way_back(desk))
    screen.live(lambda: desk.layouts, lambda: desk.draft and _Form(screen, desk.draft), "form")


def _way_back(desk: Desk) -> None:
    if choices := [
        (case.draft.get("source").name, f"Opened at {case.opened}", partial(desk.take_up, case))
        for case in desk.aside
        if case.draft
    ]:
        _menu(desk, "Go back to", "undo", choices)


def _menu(
    desk: Desk, label: str, icon: str, choices: Sequence[tuple[str, str, Callable[[], None]]]
) -> None:
    def choose(action: Callable[[], None]) -> None:
        with desk.trying():
            action()

    with button(label, icon).props("flat dense"), ui.menu():
        for name, caption, action in choices:
            with ui.menu_item(on_click=partial(choose, action)), ui.item_section():
                ui.item_label(name)
                ui.item_label(caption).props("caption")


class _Form:
    def __init__(self, screen: Screen, draft: Draft) -> None:
        self.screen, self.desk, self.draft = screen, screen.desk, draft
        self.shown: set[str] = set()
        if draft.kind is not None or draft.is_land:
            self._kind()
        self._files("basemap")
        for heading, section in fields.sections(draft.options, draft.kind).items():
            ui.label(heading).classes("heading")
            if heading == "Teams" and draft.is_land:
                self.shown.add("resources")
                resources_table(screen, draft, partial(self._error, "resources"))
            if heading == "Returned tracks":
                tracks_zone(self.desk, "tracks")
                self._files("tracks")
            with div("fields"):
                for field in section:
                    self._field(field)
        self._folded()

    def _kind(self) -> None:
        def choose(event: events.ValueChangeEventArguments[str]) -> None:
            if (event.value == "land") != draft.is_land:
                draft.switch(event.value == "land")
            if not draft.is_land:
                draft.set("game", event.value)
            self.desk.edited(is_laid_out_anew=True)

        draft = self.draft
        kinds = _KINDS if draft.kind == LINES else _KINDS | {"unordered": "Routes"}
        unfit = "land" if draft.kind == LINES else "chained"
        kinds = {key: label for key, label in kinds.items() if key != unfit}
        own = "land" if draft.is_land else draft.get("game") or "unordered"
        toggle = ui.toggle(kinds, value=own if own in kinds else None, on_change=choose)
        toggle.props("no-caps unelevated spread").classes("kinds")

    def _files(self, key: str) -> None:
        """Those that are dropped on the page, and not typed."""
        self.shown.add(key)
        for path in several(self.draft.get(key) or []):
            chip = ui.chip(path.name, removable=True, color="grey-3").props("dense")
            chip.on("remove", partial(self._remove, key, path))
        self.screen.watch(partial(self._error, key), ui.label().classes("error").set_text)

    def _remove(self, key: str, path: Path) -> None:
        self.draft.set(key, [x for x in several(self.draft.get(key)) if x != path])
        self.desk.edited(is_laid_out_anew=True)

    def _folded(self) -> None:
        others = fields.others(self.draft.is_land, self.shown)
        with ui.expansion("More options").props("dense").classes("more") as more, div("fields"):
            for field in others:
                self._field(field, is_explained=True)
        more.bind_value(self.screen, "shows_more")
        self.screen.watch(partial(self._has_error, others), lambda has: has and more.open())

    def _field(self, field: Field, is_explained: bool = False) -> None:
        key, draft = field.key, self.draft
        kind, _, meaning = keys().get(key, (str, None, ""))
        value = draft.get(key)
        if isinstance(value, dict):  # A file may give a number for each location.
            return
        self.shown.add(key)
        if kind is bool:
            switch = ui.switch(field.label, value=bool(value))
            switch.on_value_change(lambda event: self._set(key, event.value))
            switch.props("dense").classes("wide")
            ui.label(meaning).classes("wide meaning")
            error = ui.label().classes("wide error")
            self.screen.watch(partial(self._error, key), error.set_text)
            return
        box = ui.input(field.label, placeholder=field.example, value=fields.text_of(key, value))
        box.props("dense outlined stack-label hide-bottom-space no-error-icon autocomplete=off")
        box.props.update(suffix=field.unit, hint=meaning if is_explained else None)
        is_wide = is_explained or key in (*PLACES, "rings", "briefing.incident", "briefing.subject")
        box.classes(f"field-{key.replace('.', '-')}" + " wide" * is_wide)
        box.classes("explained" * is_explained)

        def typed(event: events.ValueChangeEventArguments[str]) -> None:
            if (event.value or "") != fields.text_of(key, draft.get(key)):
                self._set(key, fields.value_of(key, event.value or ""))

        def follow(text: str) -> None:
            """A click on the map sets a field too. Spaces that were just typed must stay."""
            if fields.text_of(key, fields.value_of(key, box.value or "")) != text:
                box.value = text

        def complain(text: str) -> None:
            box.props.update({"error": bool(text), "error-message": text})
            box.classes(**{"add" if text else "remove": "faulty"})

        box.on_value_change(typed)
        self.screen.watch(lambda: fields.text_of(key, draft.get(key)), follow)
        self.screen.watch(partial(self._error, key), complain)
        if key in PLACES and draft.kind is not None:
            with box.add_slot("append"):
                self._pickers(field)

    def _pickers(self, field: Field) -> None:
        ways = {"place": (False, f"Click the {field.label.lower()} on the map")}
        if field.key != "last_seen":
            ways["add_location_alt"] = True, f"Add another {field.label.lower()} on the map"
        for icon, (adds, text) in ways.items():
            pick = partial(setattr, self.screen, "picking", (field.key, adds))
            picker = ui.button(icon=icon, on_click=pick).props("flat dense round").tooltip(text)
            picker.props["aria-label"] = text

    def _set(self, key: str, value: object) -> None:
        self.draft.set(key, value)
        self.desk.edited()

    def _error(self, key: str) -> str:
        """The desk's error, if it belongs beside this key, without the source's name."""
        error, options = self.desk.error, self.draft.options
        if not error or fields.blamed(error, options, self.shown) != key:
            return ""
        return error.removeprefix(f"{options['source'].name}: ").removeprefix(
            f"{options['source']}: "
        )

    def _has_error(self, among: Sequence[Field]) -> bool:
        return bool(self.desk.error) and any(self._error(field.key) for field in among)
