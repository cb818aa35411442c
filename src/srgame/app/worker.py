"""A process that does one job at a time, so that the page stays alive and can end it at once."""

import asyncio
import multiprocessing
import os
import signal
import tempfile
import time
import traceback
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

from _srgame_launcher import OUT_OF_MEMORY
from srgame.errors import InputError, SolverError

_PAUSE = 0.05
"""Seconds between two looks at the pipe, at either end."""


class Failure(NamedTuple):
    text: str


@dataclass
class Line:
    """A job's end of the pipe."""

    _pipe: Connection
    _looked: float = 0
    _is_stopped: bool = False

    def tell(self, news: object) -> None:
        self._pipe.send(news)

    def stop(self) -> bool:
        """Whether the page has asked the job to stop, or has gone."""
        if not self._is_stopped and time.monotonic() > self._looked + _PAUSE:
            self._looked, self._is_stopped = time.monotonic(), self._pipe.poll()
        return self._is_stopped


class Worker:
    def __init__(self, *modules: str) -> None:
        """It imports the `modules` while it waits for its first job."""
        self._modules = modules
        self._process: BaseProcess | None = None
        self.turn = asyncio.Lock()
        """To be held by whoever runs a job, if others may."""

    async def run(self, job: Callable[..., None], *arguments: object) -> AsyncIterator[Any]:
        """All that `job(line, *arguments)` tells, and then any `Failure`."""
        self.start()
        try:
            self._pipe.send((job, arguments))
            while True:
                while not self._pipe.poll():
                    await asyncio.sleep(_PAUSE)
                if (news := self._pipe.recv()) is None:
                    return
                yield news
        except (EOFError, OSError):
            self.end()
            yield Failure("the work was cut off, perhaps for want of memory; try again")

    def start(self) -> None:
        if self._process is not None:
            return
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        arguments = theirs, tempfile.gettempdir(), self._modules
        self._process = context.Process(target=_serve, args=arguments)
        with _ctrl_c_held_back():
            self._process.start()
        theirs.close()

    def ask_to_stop(self) -> None:
        if self._process is not None:
            with suppress(OSError):
                self._pipe.send(None)

    def end(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._process = None


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """It is for the server, which gets it afterwards. A new process never does, as it starts up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # Its own start would let the signal through again.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection, private: str, modules: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tempfile.tempdir = os.environ["TMPDIR"] = private  # For the readers' own copies.
    for module in modules:
        import_module(module)
    with suppress(EOFError, OSError):
        while True:
            if (order := pipe.recv()) is not None:  # A request to stop may come after its job.
                job, arguments = order
                try:
                    job(Line(pipe), *arguments)
                except BrokenPipeError:
                    return
                except Exception as error:
                    pipe.send(Failure(_explained(error)))
                pipe.send(None)


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY.removeprefix("error: ")
    if isinstance(error, SolverError):
        return f"solver failed: {error}"
    traceback.print_exception(error)
    return f"this is a fault in srgame, which its terminal shows in full: {error!r}"
