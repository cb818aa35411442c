"""What returned GPS tracks have searched.

`account` takes them from `recordings` through `cleaning` and `smoothing` to `chances`, which needs
`matching` and `passes` on lines. Only this module can be imported without the extra `maps`.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from srgame._numeric.numbers import Array
from srgame.errors import InputError
from srgame.io.read.maps.formats import prepare_for_maps
from srgame.io.read.text import FilePath
from srgame.model.attributes import Attributes


class Searched(NamedTuple):
    chances: Array
    """By location: the chance that these tracks alone would have found someone there."""
    lines: list[Array]
    """The parts that count as searching, as rows of longitude and latitude."""


def searched_by(
    files: Sequence[FilePath],
    sweep_width: float | None,
    attributes: Attributes,
    detection: Array | float = 1.0,
    speed: float | Mapping[str, float] | None = None,
) -> Searched:
    """Read tracks, and say what was left out of them.

    Args:
        files: Maps of any format, whose lines are the tracks.
        sweep_width: In metres. Polygons need it.
        attributes: Those of the locations, with their shapes.
        detection: The chance of one pass along a line or by a point, for all or by location.
        speed: Of searching in km/h, for all teams or by the name of each resource.
    """
    prepare_for_maps()
    from srgame.io.read.incidents.tracks.account import account

    if (shapes := attributes.shapes) is None:
        raise InputError("--tracks needs a map, or locations with coordinates")
    return Searched(*account(files, sweep_width, shapes, detection, speed))
