"""The table of a land search's resources, as a part of the form."""

from collections.abc import Callable
from functools import partial

from nicegui import events, ui

from srgame.app.draft import Draft
from srgame.app.fields import FIRST_RESOURCE, RESOURCE_COLUMNS
from srgame.app.parts import Screen, button, div, drop_zone

_ROWS = 200
"""The most that are edited here."""


def resources_table(screen: Screen, draft: Draft, error: Callable[[], str]) -> None:
    desk, headers = screen.desk, list(draft.rows[0] if draft.rows else FIRST_RESOURCE)

    def change(rows: list[dict[str, str]], is_laid_out_anew: bool = True) -> None:
        draft.set_rows(rows)
        desk.edited(is_laid_out_anew)

    def edit(
        row: dict[str, str], header: str, event: events.ValueChangeEventArguments[str]
    ) -> None:
        row[header] = event.value or ""
        change(draft.rows, is_laid_out_anew=False)

    def add() -> None:
        last = draft.rows[-1] if draft.rows else FIRST_RESOURCE
        change([*draft.rows, last | {headers[0]: f"Team {len(draft.rows) + 1}"}])

    def remove(gone: dict[str, str]) -> None:
        change([row for row in draft.rows if row is not gone])

    if len(draft.rows) <= _ROWS:
        with div("resources").style(f"--columns: {len(headers) - 1}"):
            for header in (*headers, ""):
                ui.label(RESOURCE_COLUMNS.get(header, header))
            for number, row in enumerate(draft.rows, 1):
                for header in headers:
                    cell = ui.input(value=row[header], on_change=partial(edit, row, header))
                    cell.props("dense outlined").props["aria-label"] = f"{header} {number}"
                gone = ui.button(icon="close", on_click=partial(remove, row))
                gone.props(f'flat dense round size=sm aria-label="Remove row {number}"')
        button("Add a resource", "add", add).props("flat dense")
    screen.watch(error, ui.label().classes("error").set_text)
    drop_zone(desk, "Open a table of resources", "resources", desk.open_resources)
