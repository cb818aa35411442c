"""A PLACE as a user gives it: a position, or the name of a marker, a junction or a location."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from srgame._numeric.numbers import Array
from srgame.errors import InputError, suggestion
from srgame.io.read.maps.formats import is_map
from srgame.io.read.positions import Position, readings
from srgame.model.names import Names

if TYPE_CHECKING:
    from srgame.io.write.maps.places import Places

_ON_MAP = "give LAT,LON, a grid reference, or the name of a marker or a location"
_OFF_MAP = "give the name of a junction or a location"


class Spot(NamedTuple):
    """What a PLACE was taken for. Just one of the fields is filled."""

    degrees: Array | None = None
    """Its longitude and latitude."""
    junction: int | None = None
    locations: Sequence[int] = ()
    """One location, or the pieces of a cut line."""


def as_places(given: Any) -> list[str]:
    """One PLACE or several, as texts. In Python, a position may be a pair such as (60.5, 26.9)."""
    if not isinstance(given, list | tuple | np.ndarray):
        return [str(given).strip()]
    is_pair = len(given) == 2 and all(isinstance(x, Real) for x in given)
    if is_pair and any(isinstance(x, float) for x in given):
        return [", ".join(np.format_float_positional(float(x), trim="-") for x in given)]
    return [*dict.fromkeys(text for each in given for text in as_places(each))]


def position_text(degrees: Array) -> str:
    return "{1:.5f}, {0:.5f}".format(*degrees)


def distance_text(kilometres: float) -> str:
    if kilometres < 0.9995:
        return f"{kilometres * 1e3:.0f} m"
    return f"{kilometres:,.{int(kilometres < 100)}f} km"


def marker_reader(source: Any, options: Mapping[str, Any]) -> Callable[[], list[tuple[str, Array]]]:
    """What reads the markers of a source, which has none unless it is a map."""
    crs, header = options.get("crs"), str(options["id"]) if "id" in options else None

    def read() -> list[tuple[str, Array]]:
        if not is_map(source):
            return []
        from srgame.io.read.maps.markers import read_markers

        return read_markers(source, crs, header)

    return read


@dataclass(frozen=True, eq=False)
class Gazetteer:
    """All that has a name in a game's source."""

    locations: Names
    junctions: Names
    map: "Places | None" = None
    read_markers: Callable[[], list[tuple[str, Array]]] = list

    def find(self, text: str, within: float) -> Spot:
        """A position must be `within` this many kilometres of the map."""
        known = self._named(text)
        try:
            if known is None and (positions := readings(text)):
                return Spot(self._on_map(positions, within, is_typed=True))
        except InputError:
            if all(name != text for name, _ in self._markers):  # One may be called `1/2`.
                raise
        markers = {(x, y) for name, (x, y) in self._markers if name == text}
        if len(markers) == 1:
            return Spot(self._on_map([*markers], within, is_typed=False))
        if known is not None:
            return known
        if markers:
            raise InputError(f"{len(markers):,} markers have this name; give LAT,LON")
        names = [*(name for name, _ in self._markers), *self.junctions, *self.locations]
        advice = suggestion(text, names) or f"; {_ON_MAP if self.map else _OFF_MAP}"
        raise InputError(f"no such place{advice}")

    def _named(self, text: str) -> Spot | None:
        if text in self.junctions:
            return Spot(junction=self.junctions.position(text))
        if text in self.locations:
            return Spot(locations=[self.locations.position(text)])
        piece = re.compile(re.escape(text) + r" \(part \d+\)")
        pieces = [x for x, name in enumerate(self.locations) if piece.fullmatch(name)]
        return Spot(locations=pieces) if pieces else None

    @cached_property
    def _markers(self) -> list[tuple[str, Array]]:
        return self.read_markers()

    def _on_map(self, positions: list[Position], within: float, is_typed: bool) -> Array:
        if self.map is None:
            raise InputError(f"a position needs a map; {_OFF_MAP}")
        x, y = nearest = min(positions, key=self._away)
        if (away := self._away(nearest)) <= within:
            return np.array([x - 360 * (x > 180), y])
        slips = {
            (y, x): "the latitude comes first",
            (-x, y): "a longitude is negative in the west, and only there",
            (x, -y): "a latitude is negative in the south, and only there",
        }
        advice = f"the map is around {position_text(self.map.from_flat(np.zeros((1, 2)))[0])}"
        if is_typed and self._away(meant := min(slips, key=self._away)) <= within:
            advice = f"{slips[meant]}, so try {meant[1]:.9g},{meant[0]:.9g}"
        fault = f"{distance_text(away)} from the map" if np.isfinite(away) else "nowhere on Earth"
        raise InputError(f"it is {fault}; {advice}")

    def _away(self, position: Position) -> float:
        """The kilometres to the nearest location."""
        import shapely

        assert self.map is not None
        if not (-180 <= position[0] <= 360 and abs(position[1]) <= 90):
            return np.inf
        point = shapely.Point(self.map.projected(np.array([position]))[0])
        return float(np.nanmin(shapely.distance(self.map.flat, point), initial=np.inf)) / 1e3
