"""Writing files so that a failure leaves what was there before."""

import os
import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path

from srgame.errors import InputError
from srgame.io.read.text import FilePath

IMAGE_SUFFIXES = (".png", ".svg")


def write_file(path: FilePath, content: str | bytes) -> None:
    """Replace the file at `path` in one step. Text is written as UTF-8."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # A pipe or a device is fed, never replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from None


def check_output(path: Path, *inputs: Path | None) -> None:
    """Refuse, before long work, a path that cannot be written or that holds an input."""
    if path.is_dir():
        raise InputError(f"{path}: cannot write: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot write: there is no folder {path.parent}")
    if path.exists() and any(given and given.exists() and path.samefile(given) for given in inputs):
        raise InputError(f"{path}: this would overwrite the input; choose another name")


def suffix_among(path: FilePath, suffixes: Sequence[str]) -> str:
    """The suffix that says what to write, in lower case."""
    if (suffix := Path(path).suffix.lower()) not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"{path}: the name must end in {choices}")
    return suffix


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".srgame-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
