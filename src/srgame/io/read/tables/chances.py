"""The options `p`, `hazard` and `exposure`, which tables and graph files share."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from srgame import limits
from srgame._numeric.numbers import SMALLEST, Numbers, read_probability, read_weight
from srgame.errors import InputError, place, quoted
from srgame.io.read.options import is_number, with_point
from srgame.io.read.tables.reader import Table
from srgame.io.read.text import warn
from srgame.model.risks.independent import Independent

_HINT = "; give the probabilities with --p COLUMN, --p NUMBER or --hazard RATE --exposure COLUMN"


@dataclass(frozen=True)
class Chances:
    """One `constant` for every location, or a `column` of probabilities or of exposures."""

    column: str | None = None
    constant: Fraction | None = None
    hazard: float | None = None

    @classmethod
    def take(cls, options: dict[str, Any]) -> Self:
        p, hazard, exposure = (options.pop(key, None) for key in ("p", "hazard", "exposure"))
        if hazard is None and exposure is not None:
            raise InputError("--exposure COLUMN needs --hazard RATE or --speed X")
        if hazard is not None and exposure is None:
            raise InputError("--hazard RATE and --exposure COLUMN go together")
        if hazard is not None:
            if p is not None:
                raise InputError("give either --p or --hazard, not both")
            with place("--hazard"):
                return cls(column=str(exposure), hazard=float(read_weight(with_point(hazard))))
        if p is None or (isinstance(p, str) and not is_number(with_point(p))):
            return cls(column=p or "p")
        with place("--p"):
            return cls(constant=read_probability(with_point(p)))

    @property
    def columns(self) -> list[str]:
        return [self.column] if self.column else []

    def risk(self, table: Table, size: int) -> Independent:
        """The risk of `size` locations, which are the rows of `table` if a column is needed."""
        if self.constant is not None:
            floats = np.full(size, float(self.constant))
            return Independent(Numbers(floats, [self.constant] * size))
        column = table.column(str(self.column), _HINT * (self.column == "p"))
        if self.hazard is None:
            chances = column.probabilities()
            if "%" in str(self.column) and not column.cells.str.ends_with("%").any():
                warn(f"{quoted(self.column)} has no % in its cells, so 0.5 there means 50%")
            return Independent(chances)
        floats = np.exp(-self.hazard * column.weights().floats)
        column.refuse(
            floats < float(SMALLEST),
            f"an exposure of {{}} gives a probability below 1e-{limits.MAGNITUDE}; "
            "is --hazard in the same units?",
        )
        return Independent(Numbers(floats))
