"""The sheets of an .xlsx workbook as grids of text."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter, range_boundaries

from srgame import limits
from srgame.errors import InputError, TooLargeError, listing, quoted
from srgame.io.read.recognition import not_read
from srgame.io.read.tables.columns import cell_text
from srgame.io.read.tables.grids import SAMPLE_ROWS, Body, Grid, Row, gather
from srgame.io.read.tables.sheet_layout import Layout, is_marked_for_recalculation
from srgame.io.read.text import check_size, foreign_reader, overheard, read_member

_LAST_ROW = 2**20
_DTD = re.compile(b"\0?".join(bytes([letter]) for letter in b"<!DOCTYPE"))  # In UTF-8 or UTF-16.
_STRICT = re.compile(rb"""xmlns(:\w+)?=["']http://purl\.oclc\.org/ooxml/spreadsheetml""")
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_PERCENT = re.compile(r"[0#.,]+(\\? )?%")
_SAVE = "save it as a normal .xlsx workbook, or as CSV"
_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a Numbers document",
    "word/document.xml": "a Word document",
}
"""By a part that each has."""


def workbook_grids(content: bytes, sheet: object) -> list[Grid]:
    """The sheet with this name or number, or with None every visible sheet."""
    with _reading():
        archive, is_stale = _unpacked(content)
        sheets = openpyxl.load_workbook(archive, read_only=True, data_only=True).worksheets
    if sheet is None:
        return [Sheet(archive, x, is_stale) for x in sheets if x.sheet_state == "visible"]
    known = {str(number): each for number, each in enumerate(sheets, 1)}
    known |= {each.title.strip().casefold(): each for each in sheets}
    if (chosen := known.get(str(sheet).strip().casefold())) is None:
        titles = listing(each.title for each in sheets)
        raise InputError(f"there is no sheet {quoted(sheet)}; the sheets are {titles}")
    return [Sheet(archive, chosen, is_stale)]


def _unpacked(content: bytes) -> tuple[io.BytesIO, bool]:
    """The same archive without compression, so that no part can outgrow its stated size later.

    With it comes whether the book is marked for recalculation.
    """
    unpacked, is_stale = io.BytesIO(), False
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(unpacked, "w") as target:
        _check_is_workbook(source.namelist())
        check_size(sum(part.file_size for part in source.infolist()), "unzipped workbook")
        for part in source.infolist():
            data = read_member(source, part, "this is not compressed as an .xlsx workbook is")
            if _DTD.search(data) and "/media/" not in part.filename:
                raise InputError("a workbook may not declare a DTD or XML entities")
            if _STRICT.search(data, 0, 2000):
                raise not_read("a Strict Open XML workbook", _SAVE)
            if "/worksheets/" not in part.filename:
                is_stale |= is_marked_for_recalculation(data)
            # openpyxl decodes this one escape, after which `_x000D_` as typed looks like another.
            target.writestr(part.filename, data.replace(b"_x005F_", b"_x005f_"))
    return unpacked, is_stale


def _check_is_workbook(parts: list[str]) -> None:
    for part, name in _OTHER_ARCHIVES.items():
        if part in parts:
            raise not_read(name, _SAVE)
    if "[Content_Types].xml" not in parts:
        raise InputError(f"this is a zip archive of {listing(parts, 3)}, not a workbook; unpack it")


@contextmanager
def _reading() -> Iterator[None]:
    """Run openpyxl without its warnings, which are about styles and extensions."""
    with overheard("openpyxl"), foreign_reader("an .xlsx workbook"):
        yield


@dataclass
class Sheet(Grid):
    archive: io.BytesIO
    worksheet: Any
    is_stale: bool
    """Whether the book is marked for recalculation, so that a saved 0 only stands in."""

    def __post_init__(self) -> None:
        self.sheet = self.worksheet.title
        self.percentages: dict[int, list[int]] = {}

    @cached_property
    def sample(self) -> list[Row]:
        rows = []
        with _reading():
            top = self.worksheet.iter_rows(max_row=SAMPLE_ROWS, max_col=limits.SHEET_COLUMNS)
            for number, cells in enumerate(top, 1):
                texts = [_text(cell) for cell in cells]
                while texts and not texts[-1]:
                    texts.pop()
                rows.append((number, texts))
        return [(number, texts) for number, texts in rows if texts]

    def body(self, first: int, width: int, picks: Sequence[int], spare: Sequence[int] = ()) -> Body:
        columns = [*picks, *spare]
        with _reading():
            source = zipfile.ZipFile(self.archive).read(self.worksheet._worksheet_path)
            layout = Layout(source, [column + 1 for column in columns])
            for area in layout.merged:
                left, top, right, _ = range_boundaries(area)
                if first <= top and any(left <= pick + 1 <= right for pick in picks):
                    raise InputError(f"the cells {area} are merged; give each row its own value")
            is_stale = self.is_stale or is_marked_for_recalculation(source)
            rows = self._rows(first, columns, len(picks), layout, is_stale)
            return gather(rows, range(len(columns)))

    def _rows(
        self, first: int, columns: Sequence[int], needed: int, layout: Layout, is_stale: bool
    ) -> Iterator[Row]:
        """A faulty cell is refused in the first `needed` columns, and is empty in the others."""
        self.worksheet.reset_dimensions()  # Some programs understate the size of a sheet.
        rows = self.worksheet.iter_rows(min_row=first, max_col=max(columns, default=0) + 1)
        calculated = [islice(layout.calculated(x + 1), first - 1, None) for x in columns]
        for number, cells in enumerate(rows, first):
            if number > _LAST_ROW:
                raise TooLargeError(f"a sheet may have at most {_LAST_ROW:,} rows")
            texts = []
            for index, column in enumerate(columns):
                fault = _fault(cells[column], next(calculated[index]), is_stale)
                if fault and index < needed:
                    raise InputError(f"cell {get_column_letter(column + 1)}{number} {fault}")
                texts.append("" if fault else _text(cells[column]))
                if index < needed and _is_percentage(cells[column]):
                    self.percentages.setdefault(column, []).append(number)
            yield number, texts


def _fault(cell: Any, is_calculated: bool, is_stale: bool) -> str | None:
    """Programs that cannot calculate save nothing for a formula, or 0 and a mark on the book."""
    if cell.data_type == "e":
        return f"holds the error {quoted(cell.value)}"
    if not is_calculated:
        return None
    if is_stale and cell.value in (None, 0, "", "0"):
        return (
            "is a formula with no saved result, as the book is marked for recalculation; "
            "recalculate it in a spreadsheet program and save it"
        )
    if cell.value is None and cell.data_type != "str":
        return (
            "is a formula with no saved result; "
            "open the workbook in a spreadsheet program and save it"
        )
    return None


def _is_percentage(cell: Any) -> bool:
    return isinstance(cell.value, int | float) and bool(_PERCENT.match(cell.number_format))


def _text(cell: Any) -> str:
    text = cell_text(cell.value)
    if text.isdigit() and cell.data_type == "n" and set(cell.number_format) == {"0"}:
        return text.zfill(len(cell.number_format))  # The sheet shows 7 as 007.
    if "_x" in text:
        text = _ESCAPES.sub(_unescaped, text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unescaped(escapes: re.Match[str]) -> str:
    """Each is a unit of UTF-16, so a character may take two."""
    units = bytes.fromhex(escapes[0].replace("_x", "").replace("_", ""))
    return units.decode("UTF-16BE", errors="replace").replace("\0", "")
