"""Marks for no place, such as the `0` or `NA` to which a river's last reach flows.

One rule holds for every shape of table. An empty cell, a row's own name and whatever `--none` gives
mean no place. So does a usual mark, where the locations are listed and it is not among them. Where
they are not listed it may be a real name, so it is read as one, with a warning.
"""

import re
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import polars as pl

from srgame._numeric.numbers import Array
from srgame.errors import quoted
from srgame.io.read.tables.columns import Column, cell_text
from srgame.io.read.text import warn

_WORDS = ["na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "<null>", "none", "nil", "\\n"]
_SIGNS = ["-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", ".", "..", "?"]
_NUMBERS = ["0", "-1", "-9", "-99", "-999", "-9998", "-9999", "-99999"]
_USUAL = [*_WORDS, *_SIGNS, *_NUMBERS, *(f"{number}.0" for number in _NUMBERS)]
_LONGEST = max(len(mark.encode()) for mark in _USUAL)


@dataclass(frozen=True)
class Marks:
    given: tuple[str, ...] = ()
    """What the user says means no place. An empty text says that no usual mark does."""
    clipped: bool = False

    @classmethod
    def take(cls, options: dict[str, Any]) -> Self:
        typed = options.pop("none", ())
        marks = typed if isinstance(typed, list | tuple | set | frozenset) else [typed]
        given = [cell_text(mark).strip() for mark in marks]
        whole = [match[1] for mark in given if (match := re.fullmatch(r"(-?\d+)(\.0)?", mark))]
        given += [*whole, *(f"{number}.0" for number in whole)]
        return cls(tuple(given), bool(options.pop("clipped", False)))

    def blanked(self, column: Column) -> Column:
        """The column with an empty cell for each of the `given` marks."""
        if not self.given:
            return column
        is_mark = column.cells.is_in(self.given).fill_null(False)
        return replace(column, cells=column.cells.set(is_mark, None))

    def are_usual(self, cells: pl.Series) -> Array:
        """Which cells hold what is often written for no place."""
        found = np.zeros(len(cells), bool)
        if "" not in self.given:
            short = (cells.str.len_bytes() <= _LONGEST).fill_null(False)
            found[short.to_numpy()] = cells.filter(short).str.to_lowercase().is_in(_USUAL)
        return found

    def doubt_places(self, names: pl.Series, tails: Array, heads: Array, is_start: bool) -> None:
        """Warn of usual marks among the `names` of an edge list, given its ends as positions.

        `is_start` is whether the first column is called `from` or the like. Otherwise it may hold
        each row's parent.
        """
        for position in self._suspects(names):
            if names[position] in ("0", "0.0") and names.is_in(["1", "1.0"]).any():
                # A graph numbered from 0 leads out of it. Parents have one row for each child.
                is_parent = not is_start and len(np.unique(heads)) == len(heads)
                if position in tails and (position in heads or not is_parent):
                    continue
            _warn(names[position], "a location")

    def doubt_junctions(self, names: pl.Series, starts: Array, ends: Array, directed: bool) -> None:
        """Warn of usual marks among the junctions' `names`, if they join any stretches."""
        for position in self._suspects(names):
            leaving, arriving = (starts == position).sum(), (ends == position).sum()
            if leaving and arriving if directed else leaving + arriving > 1:
                _warn(names[position], "a junction at which stretches meet")

    def _suspects(self, names: pl.Series) -> list[int]:
        """The usual marks among `names`. Next to -2, the name -1 is just a number."""
        found = np.flatnonzero(self.are_usual(names)).tolist()
        negative = [x for x in found if re.match(r"-\d", names[x])]
        if negative and names.str.contains(r"^-\d+(\.0)?$").sum() > len(negative):
            return [x for x in found if x not in negative]
        return list(found)


def _warn(mark: str, reading: str) -> None:
    typed = mark if re.fullmatch(r"[\w./-]+", mark) else f"'{mark}'"
    warn(f"{quoted(mark)} is read as {reading}; if it means no place, add --none {typed}")
