"""All that the page shows and does. It lives in the server, so a reload loses nothing."""

import asyncio
import os
from collections.abc import Coroutine, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from srgame.app import opening, planning, reading
from srgame.app.draft import INCIDENT, Draft
from srgame.app.folder import Folder
from srgame.app.news import Answer, Download, Order, Progress, Reading, Resources
from srgame.app.worker import Failure, Worker
from srgame.errors import InputError, listing
from srgame.io.read.incidents.files import incident_text
from srgame.io.read.incidents.keys import several
from srgame.io.write.output import write_file

_TYPING = 0.5
"""Seconds after a key for which the incident is not read again."""


@dataclass(eq=False)
class Plan:
    answer: Answer
    keys: dict[str, str]
    """Those of the draft that it was made from, as text."""
    uploads: int
    downloads: dict[str, bytes] = field(default_factory=dict)


class Desk:
    def __init__(self, private: Path) -> None:
        self.private, self.folder = private, Folder(private / "files")
        self.folder.path.mkdir()
        self.draft: Draft | None = None
        self.reading = Reading()
        self.error = ""
        self.doing: Literal["", "planning", "stopping", "writing"] = ""
        self.progress: Progress | None = None
        self.plan: Plan | None = None
        self.before: Plan | None = None
        self.layouts = 0
        """How often the form has changed by more than typing."""
        self._uploads = self._edits = self._edits_read = 0
        self._reader, self._planner, self._compiler = Worker(), Worker(), Worker()
        self._tasks: set[asyncio.Task[None]] = set()

    def start(self) -> None:
        self._planner.start()
        self._run(self._keep_reading())
        self._run(self._warm_up())

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        for worker in (self._reader, self._planner, self._compiler):
            worker.end()

    @property
    def is_reading(self) -> bool:
        return self._edits != self._edits_read

    @property
    def is_current(self) -> bool:
        """Whether the plan is that of the form as it stands."""
        plan, draft = self.plan, self.draft
        return bool(plan and draft and (plan.keys, plan.uploads) == (draft.flat(), self._uploads))

    def edited(self, is_laid_out_anew: bool = False) -> None:
        self._edits += 1
        self.layouts += is_laid_out_anew

    def begin(self, draft: Draft) -> None:
        if draft is not self.draft:
            self.stop()
            self.draft, self.reading, self.plan, self.before = draft, Reading(), None, None
        self.error = ""
        self._uploads += 1
        self.edited(is_laid_out_anew=True)

    @contextmanager
    def trying(self) -> Iterator[None]:
        """Show a fault in the input, and carry on as before."""
        try:
            yield
        except (InputError, OSError) as error:
            self.error = self._tidied(str(error))

    def open_files(self, files: Sequence[Path]) -> None:
        self.begin(opening.from_uploads(self.folder, files, self.draft))

    def open_example(self, name: str) -> None:
        """One that is no incident has nothing to fill in, and is solved at once."""
        self.begin(draft := opening.from_example(self.folder, name))
        if "last_seen" not in draft.options:
            self.make_plan()

    def add_tracks(self, files: Sequence[Path]) -> None:
        """The first to come back from a plan begin the next period, which has a lot of its own."""
        draft = self.draft
        assert draft is not None
        tracks, period = several(draft.get("tracks") or []), draft.get("briefing.period") or "1"
        if self.plan and self.plan.keys.get("tracks") == draft.flat().get("tracks"):
            draft.set("seed", None)
            if period.isdecimal() and self.plan.keys.get("briefing.period", "1") == period:
                draft.set("briefing.period", str(int(period) + 1))
        draft.set("tracks", list(dict.fromkeys([*tracks, *files])))
        self.begin(draft)

    def make_plan(self) -> None:
        if self.draft is not None:
            self.stop()
            self._run(self._plan(self.draft))

    def stop(self) -> None:
        if self.doing == "planning":
            self.doing = "stopping"
            self._planner.ask_to_stop()

    async def _plan(self, draft: Draft) -> None:
        async with self._planner.turn:
            if draft is not self.draft or not (order := self._order(draft, "planning")):
                return
            keys, uploads, text, plan = draft.flat(), self._uploads, draft.text(), None
            self.doing, self.progress, self.error = "planning", None, ""
            async for news in self._planner.run(planning.plan, order, draft.get("source").name):
                match news:
                    case _ if draft is not self.draft:
                        pass
                    case Progress():
                        self.progress = news
                    case Answer():
                        plan = Plan(news, keys, uploads, {INCIDENT: text.encode()})
                        self.before, self.plan, self.doing = self.plan, plan, "writing"
                    case Download(name, content) if plan:
                        plan.downloads[name] = content
                    case Failure(message):
                        self.error = self._tidied(message)
            self.doing = ""

    async def _keep_reading(self) -> None:
        self._reader.start()
        while True:
            edits = self._edits
            await asyncio.sleep(_TYPING if self.is_reading else 0.05)
            if self.draft and self._edits == edits != self._edits_read:
                await self._read(self.draft)
                self._edits_read = edits

    async def _read(self, draft: Draft) -> None:
        edits, order = self._edits, self._order(draft, "reading")
        told = [news async for news in self._reader.run(reading.read, order)] if order else []
        if edits != self._edits or not order:
            return None
        self.error = ""
        for news in told:
            match news:
                case Resources(rows) if rows and not draft.rows:
                    draft.rows = rows
                    self.layouts += 1
                case Reading(chart):
                    self.reading, kind = news, chart["kind"] if chart else None
                    if draft.is_bare:  # Its faults were those of having no options yet.
                        draft.fill_in(kind)
                        return self.edited(is_laid_out_anew=True)
                    self.layouts += kind != draft.kind
                    draft.kind = kind
                case Failure(message):
                    self.error = self._tidied(message)
        return None

    async def _warm_up(self) -> None:
        """A fault here would come again in the plan that needs that kernel, and be shown then."""
        async for _ in self._compiler.run(planning.warm_up):
            pass
        self._compiler.end()

    def _order(self, draft: Draft, job: str) -> Order | None:
        with self.trying():
            if lacking := draft.lacking():
                raise InputError(f"open the files that this incident names: {listing(lacking)}")
            write_file(file := self.private / f"{job}.yaml", incident_text(draft.incident()))
            return Order(file, None if draft.is_trusted else self.private)
        return None

    def _tidied(self, message: str) -> str:
        """Without the private folder, which means nothing to a planner."""
        for job in ("reading", "planning"):
            message = message.replace(f"{self.private / job}.yaml: ", "")
        for folder in (self.folder.path, self.private):
            message = message.replace(f"{folder}{os.sep}", "")
        return message

    def _run(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)
