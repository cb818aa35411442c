"""Independent runs, on local processes or a Dask cluster, that survive crashes and resume."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from srgame._numeric.numbers import check_count
from srgame.errors import InputError, SrgameError, SrgameWarning, quoted
from srgame.sweeps.journal import Journal, digest

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 10
"""After which a local process ends."""


class _Pool(NamedTuple):
    executor: Executor
    width: int
    """How many runs to hand it at a time."""
    is_alive: Callable[[], bool] = lambda: True
    """Dask leaves its futures waiting for ever once it has lost the scheduler."""


@dataclass(frozen=True)
class Failure:
    """In place of the result of a run that raised an error or crashed."""

    message: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        known = isinstance(error, SrgameError)
        return cls(str(error) if known else f"{type(error).__name__}: {error}".splitlines()[0])


class _Run(NamedTuple):
    number: int
    key: str | None
    inputs: tuple[Any, ...]


def run_all(
    function: Callable[..., Any],
    inputs: Iterable[tuple[int, tuple[Any, ...]]],
    *,
    total: int,
    workers: int | None,
    scheduler: str | None,
    journal: str | os.PathLike[str] | None,
) -> Iterator[tuple[int, Any]]:
    """Call `function` on up to `total` numbered arguments, and yield each result or `Failure`.

    Results are JSON data. Arguments travel with the call, so workers need no shared files, and
    they are taken only as workers fall free, so few are in memory at once.
    """
    if workers is not None and scheduler is not None:
        raise InputError("a Dask cluster has its own workers; give either workers or a scheduler")
    check_count("workers", 1 if workers is None else workers)
    pool = partial(_local, workers, total) if scheduler is None else partial(_cluster, scheduler)
    log = None if journal is None else Journal(journal)
    runs = (_Run(n, digest((function, given)) if log else None, given) for n, given in inputs)
    known = log.results if log else {}
    lost: list[_Run] = []

    def outcomes() -> Iterator[tuple[_Run, Any]]:
        for run, result in _gather(function, runs, known, pool, alone=False):
            if isinstance(result, BaseException):
                lost.append(run)
            else:
                yield run, result
        # A crash takes other runs with it. One at a time, only the culprit crashes again.
        yield from _gather(function, lost, known, pool, alone=True)

    for run, result in outcomes():
        if isinstance(result, BaseException):
            result = Failure(f"the run crashed, or was lost on the way ({type(result).__name__})")
        if log and run.key and run.key not in known and not isinstance(result, Failure):
            log.record(run.key, result)
        yield run.number, result


def _gather(
    function: Callable[..., Any],
    runs: Iterable[_Run],
    known: dict[str, Any],
    open_pool: Callable[[], AbstractContextManager[_Pool]],
    alone: bool,
) -> Iterator[tuple[_Run, Any]]:
    """Each run with its result, or with the exception by which the pool reported it lost."""
    running: dict[Future[Any], _Run] = {}
    pool: _Pool | None = None

    def collect(leaving: int) -> Iterator[tuple[_Run, Any]]:
        while pool and len(running) > leaving:
            done = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
            for future in done or ([] if pool.is_alive() else list(running)):
                ended = future.done() and not future.cancelled()
                result = (future.exception() or future.result()) if ended else CancelledError()
                yield running.pop(future), result

    with ExitStack() as stack:
        for run in runs:
            if run.key in known:
                yield run, known[run.key]
                continue
            for is_retry in (False, True):
                pool = pool or stack.enter_context(open_pool())
                try:
                    running[pool.executor.submit(_attempt, function, *run.inputs)] = run
                except Exception as error:  # Each kind of pool has its own way to be broken.
                    yield from collect(0)
                    stack.close()
                    pool = None
                    if is_retry:
                        yield run, error
                else:
                    yield from collect(0 if alone else pool.width - 1)
                    break
        yield from collect(0)


def _attempt(function: Callable[..., Any], *inputs: Any) -> Any:
    try:
        return function(*inputs)
    except Exception as error:
        return Failure.of(error)


@contextmanager
def _local(workers: int | None, total: int) -> Iterator[_Pool]:
    """loky starts fresh interpreters that never import the user's script or notebook again."""
    import loky

    count = min(workers or loky.cpu_count(), total)
    executor = loky.ProcessPoolExecutor(
        count, timeout=_IDLE_SECONDS, initializer=_settle_in, initargs=(os.getpid(),)
    )
    try:
        yield _Pool(executor, count)
    finally:
        executor.shutdown(kill_workers=True)


def _settle_in(parent: int) -> None:
    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":  # Elsewhere an orphan keeps its parent's id, and ends once it is idle.
        threading.Thread(target=end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to deal with.
    warnings.formatwarning = lambda message, *_, **__: f"srgame: warning: {message}\n"


@contextmanager
def _cluster(address: str) -> Iterator[_Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: run pip install ".[dask]" in a clone of srgame'
        ) from None
    if not address.strip():  # Dask would fall back on its configuration, or start a cluster.
        raise InputError("the scheduler's address is empty")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address)}: {error}") from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            warnings.warn("waiting for the cluster to get a worker", SrgameWarning, stacklevel=1)
        # A queue longer than the cluster is wide lets an adaptive one grow.
        yield _Pool(
            client.get_executor(pure=False), 2 * threads + 8, lambda: client.status != "closed"
        )
