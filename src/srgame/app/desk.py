"""All that the page shows and does. It lives in the server, so a reload loses nothing."""

import asyncio
import os
import time
from collections.abc import Coroutine, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from srgame.app import opening, planning, reading
from srgame.app.draft import Draft
from srgame.app.folder import Folder
from srgame.app.news import Answer, Chart, Compiling, Download, Order, Progress, Reading, Resources
from srgame.app.worker import Failure, Worker
from srgame.errors import InputError, listing
from srgame.io.read.incidents.files import incident_text
from srgame.io.read.incidents.keys import several
from srgame.io.write.output import write_file

_TYPING = 0.5
"""Seconds after a key for which the incident is not read again."""

_CASES = 10
"""The most that are put aside."""


@dataclass(eq=False)
class Plan:
    answer: Answer
    keys: dict[str, str]
    """Those of the draft that it was made from, as text."""
    stamps: dict[str, int]
    has_compiled: bool
    downloads: dict[str, bytes]


@dataclass(eq=False)
class Case:
    """A draft, and all that has been made from it."""

    draft: Draft | None = None
    reading: Reading = field(default_factory=Reading)
    plan: Plan | None = None
    before: Plan | None = None
    opened: str = field(default_factory=lambda: time.strftime("%H:%M"))

    @property
    def is_current(self) -> bool:
        """Whether the plan is that of the form as it stands."""
        plan, draft = self.plan, self.draft
        return bool(plan and draft and plan.keys == draft.flat() and plan.stamps == draft.stamps())

    @property
    def chart(self) -> Chart | None:
        return self.plan.answer.chart if self.plan and self.is_current else self.reading.chart


class Desk:
    def __init__(self, private: Path) -> None:
        self.private, self.folder = private, Folder(private / "files")
        self.folder.path.mkdir()
        self.case = Case()
        self.aside: list[Case] = []
        """Those that were open before, the latest first, so that a wrong file loses nothing."""
        self.doing: Literal["", "planning", "stopping", "writing"] = ""
        self.progress: Progress | None = None
        self.has_compiled = False
        """Whether the plan that is being made has had to wait for that."""
        self.layouts = 0
        """How often the form has changed by more than typing."""
        self._fault = ""
        """That of the form, as it was last read."""
        self._failure = ""
        """That of the last thing that was done, such as a plan or an upload."""
        self._edits = self._edits_read = 0
        self._reader, self._planner = Worker(reading.__name__), Worker(planning.__name__, "numba")
        self._compiler = Worker()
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
    def draft(self) -> Draft | None:
        return self.case.draft

    @property
    def error(self) -> str:
        return self._failure or self._fault

    @property
    def is_reading(self) -> bool:
        return self._edits != self._edits_read

    @property
    def can_plan(self) -> bool:
        """A bare map must first be read, to get its defaults."""
        return not (self.draft is None or self.doing or (self.draft.is_bare and self.is_reading))

    def edited(self, is_laid_out_anew: bool = False) -> None:
        self._edits += 1
        self.layouts += is_laid_out_anew
        self._failure = ""

    def begin(self, draft: Draft) -> None:
        """A plan of the same map stays, to be compared with the next."""
        if draft is self.draft:
            self.edited(is_laid_out_anew=True)
        elif self.draft and self.draft.get("source") == draft.get("source"):
            self.take_up(Case(draft, self.case.reading, self.case.plan, self.case.before))
        else:
            self.take_up(Case(draft))

    def take_up(self, case: Case) -> None:
        self.stop()
        self.aside = [x for x in (self.case, *self.aside) if x.draft and x is not case][:_CASES]
        self.case, self.progress, self._fault = case, None, ""
        if case.draft:
            case.draft.take_up()
        self.edited(is_laid_out_anew=True)

    @contextmanager
    def trying(self) -> Iterator[None]:
        """Show a fault in the input, and carry on as before."""
        try:
            yield
        except (InputError, OSError) as error:
            self._failure = self._tidied(str(error))

    def open_files(self, files: Sequence[Path]) -> None:
        self.begin(opening.from_uploads(self.folder, files, self.draft))

    def open_example(self, name: str) -> None:
        """One that is no incident has nothing to fill in, and is solved at once."""
        self.begin(draft := opening.from_example(self.folder, name))
        if "last_seen" not in draft.options:
            self.make_plan()

    def add_tracks(self, files: Sequence[Path]) -> None:
        """The first to come back from a plan begin the next period, which has a lot of its own."""
        draft, plan = self.draft, self.case.plan
        assert draft is not None
        tracks, period = several(draft.get("tracks") or []), draft.get("briefing.period") or "1"
        new = [file for file in dict.fromkeys(files) if file not in tracks]
        if new and plan and plan.keys.get("tracks") == draft.flat().get("tracks"):
            draft.set("seed", None)
            if period.isdecimal() and plan.keys.get("briefing.period", "1") == period:
                draft.set("briefing.period", str(int(period) + 1))
        draft.set("tracks", [*tracks, *new])
        self.begin(draft)

    def open_resources(self, files: Sequence[Path]) -> None:
        assert self.draft is not None
        self.begin(draft := deepcopy(self.draft))
        draft.options["resources"], draft.rows = files[0], []

    def make_plan(self) -> None:
        self.stop()
        self._run(self._plan(self.case))

    def stop(self) -> None:
        if self.doing == "planning":
            self.doing = "stopping"
            self._planner.ask_to_stop()

    async def _plan(self, case: Case) -> None:
        """If its case is put aside meanwhile, the best so far goes with that."""
        async with self._planner.turn:
            draft = case.draft
            if case is not self.case or not draft or not (order := self._order(draft, "planning")):
                return
            keys, stamps, files, plan = draft.flat(), draft.stamps(), draft.written(), None
            self.doing, self.progress, self.has_compiled = "planning", None, False
            self._failure = ""
            async for news in self._planner.run(planning.plan, order, draft.get("source").name):
                match news:
                    case Compiling():
                        self.has_compiled = True
                    case Progress() if case is self.case:
                        self.progress = news
                    case Answer():
                        plan = Plan(news, keys, stamps, self.has_compiled, files)
                        case.before, case.plan, self.doing = case.plan, plan, "writing"
                    case Download(name, content) if plan:
                        plan.downloads[name] = content
                    case Failure(message) if case is self.case:
                        self._failure = self._tidied(message)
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
        self._fault = ""
        for news in told:
            match news:
                case Resources(rows) if rows and not draft.rows:
                    draft.rows = rows
                    self.layouts += 1
                case Reading(kind=kind):
                    self.case.reading = news
                    if draft.is_bare:  # Its faults were those of having no options yet.
                        draft.fill_in(kind)
                        return self.edited(is_laid_out_anew=True)
                    self.layouts += kind != draft.kind
                    draft.kind = kind
                case Failure(message):
                    self._fault = self._tidied(message)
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
