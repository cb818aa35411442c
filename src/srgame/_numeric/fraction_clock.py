"""Checkpoints inside arithmetic on fractions, where no loop of ours could put them.

Fractions grow without bound, so one array expression, or one power, may take minutes.
"""

import math
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from types import FrameType

from srgame._numeric import clock

_EVERY = 0.1
"""Seconds of processor time between looks at the clock."""


def watching_fractions() -> AbstractContextManager[None]:
    """Inside, any operation on a Fraction may act as a `clock.checkpoint`."""
    is_main = threading.current_thread() is threading.main_thread()
    has_timer = is_main and hasattr(signal, "setitimer")
    if has_timer and signal.getsignal(signal.SIGVTALRM) is signal.SIG_DFL:
        return _by_timer()
    return _by_profile() if sys.getprofile() is None else nullcontext()


@contextmanager
def _by_timer() -> Iterator[None]:
    """This costs nothing and can break into a single operation, but needs the main thread."""

    def look(_: int, frame: FrameType | None) -> None:
        # Anywhere else, an exception might cut short an import or some tidying up.
        if frame and frame.f_globals.get("__name__") == "fractions":
            clock.checkpoint()

    signal.signal(signal.SIGVTALRM, look)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, _EVERY, _EVERY)
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, signal.SIG_DFL)


@contextmanager
def _by_profile() -> Iterator[None]:
    """Look before each reduction to lowest terms. That about halves the speed on short numbers."""

    def look(_: FrameType, event: str, called: object) -> None:
        if called is math.gcd and event == "c_call":
            clock.checkpoint()

    sys.setprofile(look)
    try:
        yield
    finally:
        sys.setprofile(None)
