"""The time limit of the solve in progress, which long loops consult wherever they are."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, TypeVar

from srgame.errors import InputError

T = TypeVar("T")

GRACE = 0.5

Reason = Literal["time limit", "interrupted"]

_reason: ContextVar[Callable[[], Reason | None]] = ContextVar("reason", default=lambda: None)
_binding: ContextVar[bool] = ContextVar("binding", default=False)


class OutOfTimeError(Exception):
    """Unwinds a method once time is up. `solve` catches it, so callers never see it."""


def expired() -> bool:
    """Whether time is up, for methods that can stop early and still hand in a strategy."""
    return reason() is not None


def reason() -> Reason | None:
    """Why time is up, if it is."""
    return _reason.get()()


def checkpoint() -> None:
    """Abandon the work in hand if time is up, unless it is work that has to finish."""
    if _binding.get() and expired():
        raise OutOfTimeError


def watched(items: Iterable[T]) -> Iterator[T]:
    """`items`, with a checkpoint before each."""
    for item in items:
        checkpoint()
        yield item


def finishing(items: Iterable[T]) -> Iterator[T]:
    """`watched`, with a little `GRACE`: a strategy that is handed in as time ends still counts."""
    end = math.inf
    for item in items:
        if end == math.inf and _binding.get() and expired():
            end = time.monotonic() + GRACE
        if end < math.inf and time.monotonic() > end:
            raise OutOfTimeError
        yield item


@contextmanager
def limit(seconds: float | None, stop: Callable[[], bool] | None = None) -> Iterator[None]:
    """Run the clock until `seconds` have passed or `stop` returns true."""
    if seconds is not None and not seconds >= 0:
        raise InputError(f"the time limit must be 0 seconds or more, not {seconds}")
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)

    def why() -> Reason | None:
        if time.monotonic() >= deadline:
            return "time limit"
        return "interrupted" if stop is not None and stop() else None

    token = _reason.set(why)
    try:
        yield
    finally:
        _reason.reset(token)


@contextmanager
def at_least(seconds: float) -> Iterator[None]:
    """Give the work inside this long, even if time is up before then."""
    why, end = _reason.get(), time.monotonic() + seconds
    token = _reason.set(lambda: why() if time.monotonic() >= end else None)
    try:
        yield
    finally:
        _reason.reset(token)


@contextmanager
def binding(binds: bool) -> Iterator[None]:
    """Say whether a checkpoint may abandon the work inside."""
    token = _binding.set(binds)
    try:
        yield
    finally:
        _binding.reset(token)
