"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain

from srgame.io.plain import plain

# Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])')
_SIGNED_NUMBER = re.compile(r"[+-]\d+(?:\.\d+)?(?:e[+-]?\d+)?", re.ASCII)


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """A table in which no text can run as a formula. None is an empty cell.

    Text that a spreadsheet would evaluate gets an apostrophe in front, and control characters are
    written as escapes. Numbers are left alone.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows(map(inert, row) for row in chain([header], rows))
    return buffer.getvalue()


def inert(cell: object) -> object:
    """A cell as `csv_text` writes it."""
    if not isinstance(cell, str) or _SIGNED_NUMBER.fullmatch(cell):
        return cell
    return _FORMULA.sub("'", plain(cell))


def with_mark(text: str) -> str:
    """Excel takes a file with no byte-order mark to be in the system's own encoding."""
    return text if text.isascii() else "\ufeff" + text
