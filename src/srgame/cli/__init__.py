"""The `srgame` command. Each subcommand is a module with a function of the same name."""

import functools
import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from _srgame_launcher import OUT_OF_MEMORY, is_out_of_memory
from srgame import __version__
from srgame.cli.terminal import complain, show
from srgame.errors import InputError, SolverError, VerificationError

_COMMANDS = (
    "solve",
    "plan",
    "verify",
    "evaluate",
    "respond",
    "simulate",
    "sweep",
    "allocate",
    "app",
    "export",
    "describe",
    "examples",
    "conjecture",
    "warm-up",
)


def build(first: str = "") -> typer.Typer:
    """The application. If the `first` argument names a command, the others are not imported."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_srgame)
    for name in (first,) if first in _COMMANDS else _COMMANDS:
        module = name.replace("-", "_")
        app.command(name)(getattr(import_module(f"srgame.cli.{module}"), module))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 if a verification fails, 2 on bad input and 3 if a solver fails."""
    say_once = functools.cache(complain)  # A sweep reads the same file again and again.
    with warnings.catch_warnings(), _printing_notes(say_once):
        warnings.showwarning = lambda message, *_, **__: say_once(f"warning: {message}")
        try:
            words = sys.argv[1:] if arguments is None else arguments
            build(*words[:1])(arguments, prog_name="srgame")
        except VerificationError as error:
            _fail(1, f"verification failed: {error}")
        except InputError as error:
            _fail(2, f"error: {error}")
        except (OSError, MemoryError) as error:
            _fail(2, OUT_OF_MEMORY if is_out_of_memory(error) else f"error: {error}")
        except SolverError as error:
            _fail(3, f"solver failed: {error}")
        except SystemExit as ending:
            # Typer exits with 1 if the reader of its help has left. Behind an error, that stands.
            cause = ending.__context__
            if isinstance(cause, BrokenPipeError) and cause.__context__ is None:
                raise SystemExit(0) from None
            raise


class _Notes(logging.Handler):
    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__()
        self._say = say

    def emit(self, record: logging.LogRecord) -> None:
        self._say(f"note: {record.getMessage()}")


@contextmanager
def _printing_notes(say: Callable[[str], None]) -> Iterator[None]:
    logger, handler = logging.getLogger("srgame"), _Notes(say)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _show_version(wanted: bool) -> None:
    if wanted:
        show(f"srgame {__version__}")
        raise typer.Exit


def _srgame(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Find the randomised search with the best worst-case chance of rescue, with proof."""


def _fail(status: int, message: str) -> NoReturn:
    complain(message)
    raise SystemExit(status)
