"""All that a table says of each location: its chance, its duration and its weight in the prior."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, Self

from srgame._numeric.numbers import read_weight
from srgame.errors import InputError, place
from srgame.io.read.maps.coordinates import Coordinates
from srgame.io.read.options import is_number, with_point
from srgame.io.read.tables.chances import Chances
from srgame.io.read.tables.reader import Table
from srgame.model.attributes import Attributes
from srgame.model.risks.independent import Independent


class Measured(NamedTuple):
    risk: Independent
    terms: dict[str, Any]
    """`durations` and `prior`, where they come from columns."""
    attributes: Attributes


@dataclass(frozen=True)
class Measures:
    chances: Chances
    weighted: dict[str, str]
    """The column that gives each term."""
    speed: Fraction | None = None
    coordinates: Coordinates = field(default_factory=Coordinates)

    @classmethod
    def take(cls, options: dict[str, Any]) -> Self:
        """Use up the options that name columns. One number for every duration is left there."""
        weighted, speed = {}, None
        if "speed" in options:
            if "durations" in options:
                raise InputError("give either --duration or --speed, not both")
            if "exposure" not in options:
                raise InputError("--speed X needs --exposure COLUMN, the lengths to be covered")
            with place("--speed"):
                if not (speed := read_weight(with_point(options.pop("speed")))):
                    raise InputError("it must be above 0")
            exposure = options["exposure"] if "hazard" in options else options.pop("exposure")
            weighted["durations"] = str(exposure)
        elif isinstance(text := options.get("durations"), str) and not is_number(text):
            weighted["durations"] = options.pop("durations")
        if "prior_column" in options:
            weighted["prior"] = str(options.pop("prior_column"))
        return cls(Chances.take(options), weighted, speed, Coordinates.take(options))

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.chances.columns, *self.weighted.values()]))

    def read(self, table: Table, size: int, *used: str) -> Measured:
        """`size` locations, which are the rows of `table` if any column is needed.

        `used` are the headers that gave the names and the edges.
        """
        risk = self.chances.risk(table, size)
        terms = {key: table.column(header).weights() for key, header in self.weighted.items()}
        if self.speed is not None:
            terms["durations"] = terms["durations"].over(self.speed)
        if self.chances.hazard is None:
            used += tuple(self.chances.columns)
        attributes = self.coordinates.attributes(table)
        return Measured(risk, terms, attributes.using(table.spellings(used)))
