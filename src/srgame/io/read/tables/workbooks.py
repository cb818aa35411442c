"""The sheets of an .xlsx workbook as grids of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from srgame import limits
from srgame.errors import InputError, TooLargeError, listing, quoted
from srgame.io.read.tables.columns import cell_text
from srgame.io.read.tables.grids import SAMPLE_ROWS, Body, Grid, Row, gather
from srgame.io.read.text import check_size, foreign_reader

_LAST_ROW = 2**20
_DTD = re.compile(b"\0?".join(bytes([letter]) for letter in b"<!DOCTYPE"))  # In UTF-8 or UTF-16.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)"')


def workbook_grids(content: bytes, sheet: object) -> list[Grid]:
    """The sheet with this name or number, or with None every visible sheet."""
    with _reading():
        archive = _unpacked(content)
        sheets = openpyxl.load_workbook(archive, read_only=True, data_only=True).worksheets
    if sheet is None:
        return [Sheet(archive, each) for each in sheets if each.sheet_state == "visible"]
    known = {str(number): each for number, each in enumerate(sheets, 1)}
    known |= {each.title.strip().casefold(): each for each in sheets}
    if (chosen := known.get(str(sheet).strip().casefold())) is None:
        titles = listing(each.title for each in sheets)
        raise InputError(f"there is no sheet {quoted(sheet)}; the sheets are {titles}")
    return [Sheet(archive, chosen)]


def _unpacked(content: bytes) -> io.BytesIO:
    """The same archive without compression, so that no part can outgrow its stated size later."""
    unpacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(unpacked, "w") as target:
        check_size(sum(part.file_size for part in source.infolist()), "unzipped workbook")
        for part in source.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("this is not compressed as an .xlsx workbook is")
            with source.open(part) as file:
                data = file.read(part.file_size)
            if _DTD.search(data) and "/media/" not in part.filename:
                raise InputError("a workbook may not declare a DTD or XML entities")
            target.writestr(part.filename, data)
    return unpacked


@contextmanager
def _reading() -> Iterator[None]:
    with foreign_reader("an .xlsx workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which are not needed.
        yield


@dataclass
class Sheet(Grid):
    archive: io.BytesIO
    worksheet: Any

    def __post_init__(self) -> None:
        self.sheet = self.worksheet.title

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

    def body(self, first: int, width: int, picks: Sequence[int]) -> Body:
        with _reading():
            source = zipfile.ZipFile(self.archive).read(self.worksheet._worksheet_path)
            for area in map(bytes.decode, _MERGED.findall(source)):
                left, top, right, bottom = range_boundaries(area)
                if first <= top < bottom and any(left <= pick + 1 <= right for pick in picks):
                    raise InputError(f"the cells {area} are merged; give each row its own value")
            has_formulas = re.search(rb"[<:]f[ >]", source) is not None
            return gather(self._rows(first, picks, has_formulas), range(len(picks)))

    def whole_body(self, first: int, width: int) -> Body:
        with _reading():
            self.worksheet.reset_dimensions()
            rows = self.worksheet.iter_rows(min_row=first, max_col=width)
            texts = ([_text(cell) * (cell.data_type != "e") for cell in row] for row in rows)
            return gather(enumerate(texts, first), range(width))

    def _rows(self, first: int, picks: Sequence[int], has_formulas: bool) -> Iterator[Row]:
        # A formula with no saved result reads as an empty cell, so look at the formulas too.
        views = [self.worksheet]
        if has_formulas:
            views.append(openpyxl.load_workbook(self.archive, read_only=True)[self.sheet])
        for view in views:
            view.reset_dimensions()  # Some programs understate the size of a sheet.
        last_column = max(picks, default=0) + 1
        readers = [view.iter_rows(min_row=first, max_col=last_column) for view in views]
        for number, rows in enumerate(zip(*readers, strict=True), first):
            if number > _LAST_ROW:
                raise TooLargeError(f"a sheet may have at most {_LAST_ROW:,} rows")
            for pick in picks:
                _check(rows[0][pick], rows[-1][pick])
            yield number, [_text(rows[0][pick]) for pick in picks]


def _check(result: Any, formula: Any) -> None:
    if result.data_type == "e":
        raise InputError(f"cell {result.coordinate} holds the error {quoted(result.value)}")
    if formula.data_type == "f" and result.value is None and result.data_type != "str":
        raise InputError(
            f"cell {formula.coordinate} is a formula with no saved result; "
            "open the workbook in a spreadsheet program and save it"
        )


def _text(cell: Any) -> str:
    text = cell_text(cell.value)
    if text.isdigit() and cell.data_type == "n" and set(cell.number_format) == {"0"}:
        return text.zfill(len(cell.number_format))  # The sheet shows 7 as 007.
    return text
