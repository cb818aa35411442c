"""A second look at a file, without holding a large one in memory until then."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from srgame.errors import InputError
from srgame.io.read.text import FilePath, read_bytes

HELD_BYTES = 2_000_000


def read_and_keep(path: FilePath, kind: str) -> tuple[bytes, Callable[[], bytes | None]]:
    """The content of a file, and a function that gives it again, or None if it has changed."""
    file = Path(path).absolute()
    stamp = _stamp(file)
    content = read_bytes(path, kind)
    if stamp is None or len(content) <= HELD_BYTES:  # A pipe can be read only once.
        return content, lambda: content

    def again() -> bytes | None:
        with suppress(InputError):
            found = read_bytes(file, kind)
            return found if _stamp(file) == stamp else None
        return None

    return content, again


def _stamp(file: Path) -> tuple[int, int, int] | None:
    """What tells a regular file from a later version of it."""
    try:
        status = file.stat()
    except (OSError, ValueError):
        return None
    return (status.st_ino, status.st_size, status.st_mtime_ns) if file.is_file() else None
