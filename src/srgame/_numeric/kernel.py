"""Inner loops that are written once and run either as Python or compiled by numba.

A kernel runs as Python on object arrays, which is how exact and floating-point runs share one
algorithm. On numeric arrays it also runs as Python until it has done enough work to be worth
compiling, so small games neither import numba nor wait for it. Set SRGAME_COMPILE to `always`
or `never` to take that choice away.

numba's disk cache notices a change to a kernel's own file only. After editing a `subroutine`
in another file, delete the `__pycache__` folders.
"""

import functools
import os
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from srgame._numeric import clock, prefetch

P = ParamSpec("P")
R = TypeVar("R")

_unregistered: list[Callable[..., Any]] = []


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call `function`, which stays an ordinary Python function."""
    _unregistered.append(function)
    return function


def kernel(*, compile_after: int = 20_000) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Compile a function once its calls have seen `compile_after` array entries in total.

    Each call counts the size of its largest array.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        seen = 0
        compiled: Callable[P, R] | None = None

        @functools.wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            nonlocal seen, compiled
            arrays = [argument for argument in args if isinstance(argument, np.ndarray)]
            mode = os.environ.get("SRGAME_COMPILE")
            if mode == "never" or any(array.dtype == object for array in arrays):
                return function(*args, **kwargs)
            seen += max(array.size for array in arrays)
            if seen < compile_after and mode != "always":
                with np.errstate(over="ignore"):
                    return function(*args, **kwargs)
            try:
                compiled = compiled or _compile(function, cache=True)
                return compiled(*args, **kwargs)
            except (RuntimeError, OSError):
                # There is nowhere to keep the cache, or the disk is full. Either shows before
                # the kernel starts, and any other cause is raised again by this second attempt.
                compiled = _compile(function, cache=False)
                return compiled(*args, **kwargs)

        return run

    return decorate


def _compile(function: Callable[P, R], *, cache: bool) -> Callable[P, R]:
    numba = _numba()
    while _unregistered:
        numba.extending.register_jitable(error_model="numpy")(_unregistered.pop())
    compiled: Callable[P, R] = numba.njit(function, cache=cache, nogil=True, error_model="numpy")
    return compiled


@functools.cache
def _numba() -> Any:
    import numba.extending

    # Compiled loops are too quick to need the clock; rational ones may not be.
    numba.extending.overload(clock.checkpoint)(lambda: lambda: None)
    prefetch.teach(numba)
    return numba
