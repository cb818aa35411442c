"""What returned GPS tracks have searched.

`account` takes them from `recordings` through `cleaning` and `smoothing` to `chances`, which needs
`matching` and `passes` on lines. Only this module and `speeds` work without the extra `maps`.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from srgame._numeric.numbers import Array
from srgame._numeric.units import LENGTH
from srgame.errors import InputError, quoted
from srgame.io.read.incidents.tracks.speeds import Speed
from srgame.io.read.maps.formats import prepare_for_maps
from srgame.io.read.options import with_point
from srgame.io.read.text import FilePath
from srgame.model.attributes import Attributes

_WIDEST = 50_000
"""Metres, which is more than an aircraft sweeps at sea."""


class Searched(NamedTuple):
    chances: Array
    """By location: the chance that these tracks alone would have found someone there."""
    lines: list[Array]
    """The parts that count as searching, as rows of longitude and latitude."""


def read_sweep_width(written: object) -> float:
    """Metres, unless it names its unit."""
    metres = LENGTH.read(with_point(written), Fraction(1, 1000))
    if not 0 < metres <= _WIDEST:
        raise InputError(f"{quoted(written)} is not a width above 0 and up to {_WIDEST:,} m")
    return float(metres)


def searched_by(
    files: Sequence[FilePath],
    sweep_width: float | None,
    attributes: Attributes,
    detection: Array | None = None,
    speed: Speed = None,
) -> Searched:
    """Read tracks, and say what was left out of them.

    Args:
        files: Maps of any format, whose lines are the tracks.
        sweep_width: In metres. Polygons need it.
        attributes: Those of the locations, with their shapes.
        detection: The chance of one pass along a line or by a point, by location. None is 1.
        speed: Of searching in km/h, for all teams or by the name of each resource.
    """
    prepare_for_maps()
    from srgame.io.read.incidents.tracks.account import account

    if (shapes := attributes.shapes) is None:
        raise InputError("--tracks needs a map, or locations with coordinates")
    return Searched(*account(files, sweep_width, shapes, detection, speed))
