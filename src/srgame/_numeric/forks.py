"""What a forked process has to do about the threads that stayed behind in its parent."""

import os
import sys
import threading

from srgame.errors import InputError

_PATIENCE = 3.0
"""Seconds to wait for polars to read a table of two cells."""


class Lock:
    """A reentrant lock that a fork waits for, so that no child starts halfway through its work."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        if hasattr(os, "register_at_fork"):
            release = self._lock.release
            os.register_at_fork(
                before=self._lock.acquire, after_in_parent=release, after_in_child=release
            )

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()


class _Polars:
    """polars starts its threads once. In a process forked after that, it waits for ever."""

    used = False
    answers: bool | None = True
    """None in a child whose parent had imported it, and may or may not have used it."""

    @classmethod
    def note_fork(cls) -> None:
        cls.answers = False if cls.used else None if "polars" in sys.modules else True


def polars_is_stuck() -> bool:
    """Whether polars would hang in this process."""
    if _Polars.answers is None:
        trial = threading.Thread(target=_try_polars, daemon=True)
        trial.start()
        trial.join(_PATIENCE)
        _Polars.answers = not trial.is_alive()
    return not _Polars.answers


def require_polars() -> None:
    """Call this before reading a table. It raises `InputError` where that would hang."""
    if polars_is_stuck():
        raise InputError(
            "tables cannot be read in a process that was forked after polars had been used; load "
            "the game before the fork, or start workers with multiprocessing.get_context('spawn')"
        )
    _Polars.used = True


def _try_polars() -> None:
    import polars as pl

    pl.read_csv(b"a\n1\n2\n").lazy().select(pl.all().unique()).collect()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_Polars.note_fork)
