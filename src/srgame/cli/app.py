"""`srgame app`."""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from srgame.cli.terminal import complain, show
from srgame.errors import InputError

_FILE = "An incident, a map or a table to open first."


def app(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help=_FILE, show_default=False)
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65_535, metavar="N", help="By default, any that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Plan on a map in your browser, from a page that this machine serves to itself."""
    if not all(map(find_spec, ("nicegui", "shapely"))):
        raise InputError("the page comes with the extra `app`: pip install 'srgame[app]'")
    from srgame.app.server import serve

    serve(file, port, not no_browser, _announce)


def _announce(address: str) -> None:
    show(address)
    sys.stdout.flush()
    complain("note: Ctrl-C ends the page and removes its files, so save the incident first")
