"""What openpyxl's quick reader leaves out of a sheet: which cells are merged or calculated."""

import re
from collections.abc import Collection, Iterator
from itertools import count
from xml.parsers import expat

from openpyxl.utils import coordinate_to_tuple, range_boundaries

_WORTH_PARSING = re.compile(rb"[<:](?:f[\s/>]|mergeCell\s)|\0")
_MARKED = re.compile(rb"""fullCalcOnLoad\s*=\s*["']\s*(?:1|true)|calcCompleted\s*=\s*["']\s*[0f]""")


def is_marked_for_recalculation(part: bytes) -> bool:
    """Whether the XML of a book or a sheet says that its formulas' saved results are not final."""
    return _MARKED.search(part.replace(b"\0", b"")) is not None


class Layout:
    """The merged areas and the formulas in some `columns`. Rows and columns count from 1."""

    def __init__(self, sheet: bytes, columns: Collection[int]) -> None:
        self.merged: list[str] = []
        """The areas that span rows, such as `B2:B5`."""
        self._last_rows: dict[tuple[int, int], int] = {}
        """For the row and column at which a formula's results start, the row at which they end."""
        self._columns, self._row, self._column = columns, 0, 0
        if _WORTH_PARSING.search(sheet):
            parser = expat.ParserCreate()
            parser.StartElementHandler = self._start
            parser.Parse(sheet, True)

    def calculated(self, column: int) -> Iterator[bool]:
        """For each row from 1 on, without end, whether a formula gives this column's cell."""
        last = 0
        for row in count(1):
            last = max(last, self._last_rows.get((row, column), 0))
            yield row <= last

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, reference = tag.rpartition(":")[2], attributes.get("r")
        if tag == "row":
            self._row, self._column = int(float(reference or self._row + 1)), 0
        elif tag == "c":
            self._column = coordinate_to_tuple(reference)[1] if reference else self._column + 1
        elif tag == "f":
            left, top, right, bottom = (self._column, self._row) * 2
            if attributes.get("t") in ("array", "dataTable") and "ref" in attributes:
                left, top, right, bottom = range_boundaries(attributes["ref"])
            self._last_rows |= {(top, x): bottom for x in self._columns if left <= x <= right}
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(area := attributes["ref"].upper())
            if top < bottom and any(left <= column <= right for column in self._columns):
                self.merged.append(area)
