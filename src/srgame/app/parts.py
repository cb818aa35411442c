"""Small pieces from which the page is built."""

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from nicegui import binding, events, ui

from srgame import limits
from srgame.app.desk import Desk
from srgame.errors import TooLargeError


class Screen:
    """One browser's view of the desk. It looks for changes several times a second."""

    shows_notes, shows_more = binding.BindableProperty(), binding.BindableProperty()

    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self.picking: tuple[str, bool] | None = None
        """The key that a click on the map gives, and whether it adds to the places there."""
        self.focus: int | None = None
        """The team whose route is shown alone."""
        self.shows_notes, self.shows_more = True, False
        self._watches: list[tuple[ui.element, Callable[[], None]]] = []
        ui.timer(0.15, self._look)

    def watch(self, value: Callable[[], Any], changed: Callable[[Any], object]) -> None:
        """Call `changed` now, and whenever the `value` is another, while this part is shown."""
        seen = [value()]

        def look() -> None:
            if seen != (now := [value()]):
                seen[:] = now
                changed(*now)

        self._watches.append((ui.context.slot.parent, look))
        changed(*seen)

    def live(
        self, value: Callable[[], Any], build: Callable[[], object], classes: str = ""
    ) -> None:
        """A part that is built again whenever the `value` is another."""

        def rebuild(_: object) -> None:
            with box.clear(), div(classes):  # Its watches go with it.
                build()

        with div() as box:
            self.watch(value, rebuild)

    def _look(self) -> None:
        self._watches = [watch for watch in self._watches if not watch[0].is_deleted]
        for owner, look in [*self._watches]:
            if not owner.is_deleted:
                look()


def div(classes: str = "") -> ui.element:
    return ui.element("div").classes(classes)


def button(
    label: str, icon: str | None = None, action: Callable[[], Any] | None = None
) -> ui.button:
    return ui.button(label, icon=icon, on_click=action).props("no-caps unelevated")


def link(label: str, icon: str, name: str) -> ui.button:
    return button(label, icon).props(f'href="download/{name}" target="_blank" outline')


def drop_zone(
    desk: Desk, label: str, name: str, take: Callable[[Sequence[Path]], None], beside: bool = False
) -> None:
    """`take` gets the files once they are in the folder. `beside` is as in `Folder.keep`."""

    async def receive(event: events.MultiUploadEventArguments) -> None:
        upload.reset()
        with desk.trying(), TemporaryDirectory() as porch:
            kept = []
            for file in event.files:
                desk.folder.check_room(file.name, file.size())
                await file.save(arrived := Path(porch, "arrived"))
                kept.append(desk.folder.keep(arrived, file.name, beside))
            take(kept)

    def refuse() -> None:
        with desk.trying():
            raise TooLargeError(f"the limit is {limits.UPLOAD_MEGABYTES} MB for an upload")

    upload = ui.upload(
        label=label,
        multiple=True,
        auto_upload=True,
        max_total_size=limits.UPLOAD_MEGABYTES * 10**6,
        on_multi_upload=receive,
        on_rejected=refuse,
    )
    upload.props("flat no-thumbnails color=white text-color=primary").classes(f"drop drop-{name}")


def tracks_zone(desk: Desk, name: str) -> None:
    label = "Drop in the teams' tracks, for the next period"
    drop_zone(desk, label, name, desk.add_tracks, beside=True)
