"""Cells that point to listed locations: `next` and `after`, or the ends of an edge."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from srgame._numeric.numbers import Array
from srgame.errors import quoted, suggestion
from srgame.io.read.tables.columns import Column
from srgame.io.read.tables.marks import Marks
from srgame.io.read.tables.matching import likeness, lookup, spelled_as, twin_hint
from srgame.io.read.text import warn

_PRINTED_LIST = r"^(?:\[.*\]|\{.*\}|c?\(.*\))$"
_LOOSE_SPLITS = {
    ",": r"[^,]+",
    r"\s": r"[^,\s]+",
    _PRINTED_LIST: r"""'[^']*'|"[^"]*"|^c\(|[^,\s\[\]{}()'"]+""",
}
"""What a cell that is no name may hold, and its pieces. Python and R print lists the third way."""
_GROUPED = r"^[1-9]\d{0,2}([,\s]\d{3})+$"


@dataclass(frozen=True)
class _Pieces:
    """The names in a column's cells."""

    cell: Array
    """The index of the cell that each comes from, in ascending order."""
    text: pl.Series
    found: Array
    """The position of each among the locations, or -1."""

    @classmethod
    def of(cls, cell: Array, text: pl.Series, known: pl.Series) -> Self:
        text = spelled_as(text, known)
        return cls(cell, text, lookup(text, known))

    def only(self, kept: Array) -> Self:
        if kept.all():
            return self
        return type(self)(self.cell[kept], self.text.filter(kept), self.found[kept])

    def cut(self, chosen: Array, pattern: str, known: pl.Series) -> tuple[Array, Self]:
        """The matches of `pattern` in the `chosen` pieces, after the piece that each is from."""
        name = pl.col("name")
        split = name.str.extract_all(pattern)
        parts = _exploded(np.flatnonzero(chosen), self.text.filter(chosen), split)
        if pattern == _LOOSE_SPLITS[_PRINTED_LIST]:
            parts = parts.filter(name != "c(").with_columns(name.str.strip_chars("'\""))
        piece = parts["index"].to_numpy()
        return piece, self.of(self.cell[piece], parts["name"], known)

    def replaced(self, gone: Array, new: Self) -> Self:
        kept = self.only(~gone)
        cell, found = np.append(kept.cell, new.cell), np.append(kept.found, new.found)
        order = np.argsort(cell, kind="stable")
        return type(self)(cell[order], pl.concat([kept.text, new.text]).gather(order), found[order])


def linked(column: Column, known: pl.Series, marks: Marks) -> Array:
    """Read cells such as `a; b`, as rows of a cell's index and the position of a name in it."""
    pieces = _Pieces.of(*_listed(*_filled(marks.blanked(column)), known), known)
    _refuse_thousands(column, pieces, known)
    for sign, pattern in _LOOSE_SPLITS.items():
        if (chosen := _unknown_with(pieces, sign)).any():
            piece, parts = pieces.cut(chosen, pattern, known)
            chosen &= _are_lists(piece, parts, len(chosen), marks)
            pieces = pieces.replaced(chosen, parts.only(chosen[piece]))
    if marks.clipped:
        _refuse_half_known(column, pieces, known)
    pieces = _settled(column, pieces.only(~pieces.text.is_in(marks.given).to_numpy()), known, marks)
    is_alone = np.bincount(pieces.cell, minlength=1)[pieces.cell] == 1
    pieces = pieces.only(~is_alone | (pieces.cell != pieces.found))
    return np.column_stack([pieces.cell, pieces.found])


def located(column: Column, known: pl.Series, marks: Marks) -> Array:
    """The position of the name in each cell, or -1 for no place."""
    pieces = _settled(column, _Pieces.of(*_filled(marks.blanked(column)), known), known, marks)
    positions = np.full(len(column.cells), -1, np.int32)
    positions[pieces.cell] = pieces.found
    return positions


def _filled(column: Column) -> tuple[Array, pl.Series]:
    return np.flatnonzero(column.cells.is_not_null()).astype(np.int32), column.cells.drop_nulls()


def _listed(cell: Array, text: pl.Series, known: pl.Series) -> tuple[Array, pl.Series]:
    """Split cells at `;` and `|`, but for those that are names as they stand."""
    if not text.str.contains("[;|]").any():
        return cell, text
    name = pl.col("name")
    is_whole = name.is_in(known.filter(known.str.contains("[;|]")).implode())
    split = name.str.replace_all("|", ";", literal=True).str.split(";")
    parts = _exploded(cell, text, pl.when(is_whole).then(pl.concat_list(name)).otherwise(split))
    return parts["index"].to_numpy(), parts["name"]


def _exploded(index: Array, text: pl.Series, split: pl.Expr) -> pl.DataFrame:
    """A row with `index` and `name` for each part that `split` makes of the column `name`."""
    name = pl.col("name")
    parts = pl.DataFrame({"index": index, "name": text}).with_columns(split).explode("name")
    return parts.with_columns(name.str.strip_chars()).filter(name != "")


def _unknown_with(pieces: _Pieces, sign: str) -> Array:
    chosen: Array = pieces.found < 0
    chosen[chosen] = pieces.text.filter(chosen).str.contains(sign).to_numpy()
    return chosen


def _are_lists(piece: Array, parts: _Pieces, count: int, marks: Marks) -> Array:
    """For each of `count` pieces, whether its `parts` are all names.

    In a clipped table a number is one too, if another part has a row.
    """
    is_known = parts.found >= 0
    is_name = is_known | parts.text.is_in(marks.given).to_numpy()
    if marks.clipped:
        has_known = np.bincount(piece[is_known], minlength=count) > 0
        is_name |= has_known[piece] & parts.text.str.contains(r"^[\w.-]*\d$").to_numpy()
    return np.asarray(np.bincount(piece[~is_name], minlength=count) == 0)


def _refuse_thousands(column: Column, pieces: _Pieces, known: pl.Series) -> None:
    if (chosen := _unknown_with(pieces, _GROUPED)).any():
        grouped = pieces.only(chosen)
        _cells(column, grouped).refuse(
            lookup(grouped.text.str.replace_all(r"\D", ""), known) >= 0,
            "{} may be one name with a mark between thousands, or several; "
            "take the mark out, or separate names with ;",
        )


def _refuse_half_known(column: Column, pieces: _Pieces, known: pl.Series) -> None:
    """To drop `Mill Creek` as outside the area could lose a link to `Mill`."""
    for sign, pattern in (*_LOOSE_SPLITS.items(), ("[/+&]", r"[^\s,/+&]+")):
        if (chosen := _unknown_with(pieces, sign)).any():
            piece, parts = pieces.cut(chosen, pattern, known)
            _cells(column, pieces).refuse(
                np.bincount(piece[parts.found >= 0], minlength=len(chosen)) > 0,
                "{} may be one name outside the area, or several; "
                "give it to --none, or separate names with ;",
            )


def _settled(column: Column, pieces: _Pieces, known: pl.Series, marks: Marks) -> _Pieces:
    """The pieces that are locations. The others must be usual marks, or be outside the area."""
    is_known = pieces.found >= 0
    if is_known.all():
        return pieces
    unknown = pieces.only(~is_known)
    unknown = unknown.only(~marks.are_usual(unknown.text))
    if not len(unknown.cell):
        return pieces.only(is_known)
    if not marks.clipped:
        hint = _hint(unknown.text[0], known, may_be_clipped=bool(is_known.any()))
        _cells(column, unknown).refuse(np.ones(1, bool), f"unknown location {{}}{hint}")
    twins = lookup(likeness(unknown.text), likeness(known))
    for index in np.flatnonzero(twins >= 0)[:1].tolist():
        name, twin = quoted(unknown.text[index]), quoted(known[int(twins[index])])
        warn(f"{name} is dropped as outside the area, though {twin} has a row")
    if not is_known.any():
        warn(f"--clipped drops every name in the column, such as {quoted(unknown.text[0])}")
    return pieces.only(is_known)


def _hint(name: str, known: pl.Series, may_be_clipped: bool) -> str:
    """What to do about an unknown name. A slip of spelling must not be sent to `--clipped`."""
    if twin := twin_hint(name, known):
        return twin
    stem = re.sub(r"[\d\s,]", "", name)  # Numbered names are all near to each other.
    if stem not in known.str.replace_all(r"[\d\s,]", "") and (near := suggestion(name, known)):
        return near
    listed = "; if it is a list, separate names with ; to see which has no row" * ("," in name)
    return listed + "; if it lies outside the area, add --clipped" * may_be_clipped


def _cells(column: Column, pieces: _Pieces) -> Column:
    return replace(column, cells=pieces.text, rows=column.rows[pieces.cell])
