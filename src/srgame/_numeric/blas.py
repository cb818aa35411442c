"""Keeping linear algebra to one thread.

numpy and scipy each bring a BLAS, whose threads spin while they wait. A loop that calls both in
turn on small matrices is then several times slower than with one thread, most of all on a busy
machine.
"""

import functools
from contextlib import AbstractContextManager
from typing import Any, cast


def one_thread() -> AbstractContextManager[object]:
    return cast(AbstractContextManager[object], _libraries().limit(limits=1, user_api="blas"))


@functools.cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401 - Only a library that is loaded can be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
