"""Where the place last seen is, and how far the locations are from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from srgame._numeric.numbers import Array
from srgame._numeric.units import LENGTH, quantity_in
from srgame.errors import InputError, quoted
from srgame.io.read.gazetteer import Gazetteer, Spot, distance_text, position_text
from srgame.io.read.incidents.downstream import Downstream
from srgame.io.read.incidents.rings import Distances
from srgame.io.read.maps.formats import prepare_for_maps
from srgame.io.read.tables.frames import text_column
from srgame.io.read.tables.headers import header_key
from srgame.io.read.tables.measures import read_exposures
from srgame.io.read.tables.reader import read_table
from srgame.io.read.text import note, quietly, warn
from srgame.model.attributes import Attributes
from srgame.model.names import Names

if TYPE_CHECKING:
    from srgame.io.write.maps.places import Places

_NEAR = 5.0
"""Kilometres within which no place is too far from the map, whatever the rings."""

_BANK = 0.5
"""Kilometres from a chained game's network, past which a place is hardly on it."""


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Locations as their source has them, on a map or as stretches with lengths."""

    names: Names
    attributes: Attributes
    options: Mapping[str, Any]
    """Those by which the source was read."""
    read_markers: Callable[[], list[tuple[str, Array]]] = list
    flow: Array | None = None
    """The edges of a chained game, down which its distances run."""

    def of(self, text: str, reach: float) -> tuple[Array | None, Distances]:
        """A PLACE as a longitude and a latitude, if there is a map, and the distances from it.

        It may be as far as `reach` kilometres from the map, unless it is to be on a river.
        """
        if self.attributes.shapes is None:
            return None, self._down_a_table(text)
        prepare_for_maps()
        from srgame.io.read.bases.on_map import checked_map
        from srgame.io.read.incidents.distances import Straight, down_the_map, point_of

        chart = checked_map(self.names, self.attributes.shapes, "it")
        spot = self._find(text, chart, max(reach, _NEAR) if self.flow is None else _NEAR)
        degrees = spot.degrees
        if degrees is None:
            degrees = point_of(chart, spot.locations, self._tips(spot))
        straight = Straight.around(degrees, chart)
        named = [*spot.locations] or range(len(self.names))
        nearest = min(named, key=straight.nearest.__getitem__)
        away = straight.nearest[nearest]
        near = f"{distance_text(away)} from" if away >= 0.0005 else straight.preposition
        said = (
            f"the place last seen {quoted(text)} is at {position_text(degrees)}, {near} "
            f"{quoted(self.names[nearest])}"
        )
        if self.flow is None:
            note(said)
            return degrees, straight
        start = "its nearest point" if away >= 0.0005 else "there"
        (warn if away > _BANK else note)(f"{said}; distances run downstream from {start}")
        return degrees, down_the_map(straight, self.flow)

    def _find(self, text: str, chart: "Places | None", within: float) -> Spot:
        junctions = Names([*self._junctions])
        return Gazetteer(self.names, junctions, chart, self.read_markers).find(text, within)

    def _tips(self, spot: Spot) -> list[tuple[int, int]]:
        """The locations whose start (0) or end (1) a name stands for. Downstream it is the top."""
        if spot.junction is not None:
            return [*self._junctions.values()][spot.junction]
        if self.flow is None:
            return []
        below = self.flow[np.isin(self.flow[:, 0], spot.locations), 1]
        return [(next((x for x in spot.locations if x not in below), spot.locations[0]), 0)]

    @cached_property
    def _junctions(self) -> dict[str, list[tuple[int, int]]]:
        """The tips that meet at each junction, if columns name those."""
        if not self.options.keys() >= {"id", "from_", "to"} or "locations" in self.options:
            return {}
        tips: dict[str, list[tuple[int, int]]] = {}
        for side, key in enumerate(
            ("to", "from_") if "reverse" in self.options else ("from_", "to")
        ):
            for location, name in enumerate(text_column(self._cells(self.options[key]))):
                if name:
                    tips.setdefault(name.strip(), []).append((location, side))
        return tips

    def _cells(self, header: object) -> Sequence[Any]:
        own = {header_key(name): name for name in self.attributes}
        return self.attributes.get(own.get(header_key(str(header)), str(header)), ())

    def _down_a_table(self, text: str) -> Distances:
        header = str(self.options.get("exposure", ""))
        if self.flow is None or quantity_in(header) is not LENGTH or not self._cells(header):
            raise InputError(
                "it needs a map, or else a chained game whose --exposure is a column of lengths, "
                "such as length_km"
            )
        with quietly():  # The reader of the game has said all there is to say of this column.
            frame = pl.DataFrame({header: text_column(self._cells(header))})
            column = read_table(frame, [header], decimal=self.options.get("decimal")).column(header)
            lengths = read_exposures(column).floats * float(LENGTH.unit_in(header) or 1)
        tips = self._tips(self._find(text, None, 0))
        location, side = min(tips, key=lambda tip: tip[1])
        note(
            f"the place last seen {quoted(text)} is at the {'end' if side else 'start'} of "
            f"{quoted(self.names[location])}; distances run downstream from there"
        )
        entries = {location: side * lengths[location] for location, side in tips}
        return Downstream.below(entries, lengths, self.flow, np.zeros(len(self.flow)))
