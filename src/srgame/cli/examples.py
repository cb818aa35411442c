"""`srgame examples`."""

import re
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from srgame.cli.terminal import show
from srgame.errors import InputError, listing
from srgame.io.read.catalogue import (
    ALLOCATIONS,
    INCIDENTS,
    NAMES,
    OPTIONS,
    SECTIONS,
    descriptions,
    files_of,
    has_resources,
)
from srgame.io.read.options import flag
from srgame.io.write.output import write_file

_INCIDENTS = "Made-up incidents, from the place last seen to the field packet"
_HOURS = "For `srgame allocate`, with made-up numbers"


def examples(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Examples to write out.", show_default=False),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Write out every example.")] = False,
    to: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write them.")] = Path(),
    force: Annotated[bool, typer.Option("--force", help="Replace files that differ.")] = False,
) -> None:
    """List the example incidents and models, or write some out as files."""
    if not (names or every):
        if force or to != Path():
            raise InputError("--to and --force need the name of an example, or --all")
        _list()
        return
    wanted = [*(names or ()), *[*descriptions()] * every]
    sources = [file for name in wanted for file in files_of(name)]
    contents = {to / source.name: source.read_bytes() for source in sources}
    in_the_way = [path for path, content in contents.items() if _differs(path, content)]
    if in_the_way and not force:
        raise InputError(
            f"nothing was written, because other content is already at {listing(in_the_way, 3)}; "
            "choose a folder with --to, or replace it with --force"
        )
    try:
        to.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{to}: cannot make this folder: {error.strerror}") from None
    for path, content in contents.items():
        write_file(path, content)
    model = to / sources[0].name
    flags = [f"{flag(key)} {value}" for key, value in OPTIONS.get(model.stem, {}).items()]
    command = "plan" if model.stem in INCIDENTS else "solve"
    if has_resources(model.stem):
        command = "allocate"
    if model.stem in INCIDENTS:
        flags = ["-o packet.zip"]
    elif model.stem in ALLOCATIONS:
        flags = ["--resources", _for_shell(to / sources[1].name), "--searched searched"]
    written = ", ".join(map(str, contents)) if len(contents) < 5 else f"{len(contents)} files"
    show(f"Wrote {written}. Try:", " ".join([f"  srgame {command}", _for_shell(model), *flags]))


def _for_shell(path: Path) -> str:
    """A path as it is typed. cmd knows only double quotes, which PowerShell takes too."""
    text = f"./{path}" if str(path).startswith("-") else str(path)
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"'


def _list() -> None:
    width = max(map(len, NAMES))
    for heading, section in {_INCIDENTS: INCIDENTS, **SECTIONS, _HOURS: ALLOCATIONS}.items():
        show(f"{heading}:", *(f"  {name:{width}}  {text}" for name, text in section.items()), "")
    show("`srgame examples NAME` writes one out, and `srgame examples --all` every one.")


def _differs(path: Path, content: bytes) -> bool:
    if not path.is_file():
        return path.exists()
    return path.stat().st_size != len(content) or path.read_bytes() != content
