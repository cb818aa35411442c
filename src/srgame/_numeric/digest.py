"""A digest of a function and all that numba would build into it."""

import hashlib
from collections.abc import Iterator
from enum import Enum
from numbers import Number
from types import CodeType, FunctionType, ModuleType

import numpy as np


def digest(function: FunctionType, *others: object) -> str:
    """A short text that changes when `function` or any of `others` does.

    It covers their code, the constants that they read, and in turn the functions of the same
    package that they call. Comments, line numbers and paths play no part.
    """
    package = function.__module__.partition(".")[0]
    parts = _parts((function, *others), package, set())
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]


def _parts(thing: object, package: str, met: set[FunctionType]) -> Iterator[object]:
    """The pieces of `thing`, each of which has the same `repr` in every process."""
    inner: list[object] = []
    if isinstance(thing, FunctionType):
        yield thing.__qualname__
        if thing not in met and str(thing.__module__).partition(".")[0] == package:
            met.add(thing)
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            inner = [thing.__code__, thing.__defaults__, *cells, *_globals_read(thing, package)]
    elif isinstance(thing, CodeType):
        yield thing.co_code, thing.co_names, thing.co_argcount
        inner = list(thing.co_consts)
    elif isinstance(thing, tuple | dict):
        yield len(thing), getattr(thing, "_fields", None)
        inner = list(thing.items() if isinstance(thing, dict) else thing)
    elif isinstance(thing, frozenset):
        yield sorted(map(repr, thing))
    elif isinstance(thing, np.ndarray):
        yield thing.dtype.str, thing.tolist()
    elif isinstance(thing, Number | np.generic | np.dtype | str | bytes | Enum):
        yield thing
    else:  # A module, a class or a library's function. A named tuple's fields fix its layout.
        yield getattr(thing, "__name__", type(thing).__name__), getattr(thing, "_fields", None)
        inner = list(thing) if isinstance(thing, type) and issubclass(thing, Enum) else []
    for each in inner:
        yield from _parts(each, package, met)


def _globals_read(function: FunctionType, package: str) -> list[object]:
    """What the names in `function` stand for, in its module and in those of ours that it names."""
    names = list(dict.fromkeys(_names(function.__code__)))
    scopes, found = [function.__globals__], []
    for scope in scopes:
        for value in (scope[name] for name in names if name in scope):
            found.append(value)
            ours = isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package
            if ours and all(vars(value) is not known for known in scopes):
                scopes.append(vars(value))
    return found


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
