"""Keeping costly results that both a solver and the certificate need."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

F = TypeVar("F", bound=Callable[..., Any])


def remembered(function: F) -> F:
    """Keep the last result for each first argument, for as long as that argument lives.

    Arguments are positional, and the result must not refer to the first.
    """
    results: WeakKeyDictionary[Any, tuple[object, Any]] = WeakKeyDictionary()

    @functools.wraps(function)
    def recall(owner: Any, *others: Any) -> Any:
        last = results.get(owner)
        if last is None or last[0] != others:
            last = results[owner] = others, function(owner, *others)
        return last[1]

    return cast(F, recall)
