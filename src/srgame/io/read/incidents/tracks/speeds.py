"""How fast a track may go and still be searching."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

from srgame._numeric.units import SPEED
from srgame.io.read.options import with_point
from srgame.model.game import Game

Speed: TypeAlias = float | Mapping[str, float] | None
"""Of searching in km/h, if it is known: for all teams, or by the name of each resource."""

_MARGIN = 2.02
"""Times the planned speed: double, and a little more for times that were rounded."""

_CLEARLY, _NEARLY = 1.5, 0.9
"""Travel is told from searching if it is this much quicker, and from this share of its speed."""

_SLOWEST_LIMIT, _UNKNOWN_LIMIT, _ON_FOOT = 2 * _MARGIN, 5 * _MARGIN, 8
"""In km/h."""


def speed_in(game: Game, travel_speed: object = None) -> float | None:
    """The speed at which a game's faster lines are searched, if it has lines and durations.

    Where travel is clearly quicker, it is held so low that travel does not count as searching.
    """
    shapes = game.attributes.shapes
    if game.durations is None or shapes is None or shapes.crs is None:
        return None
    import shapely

    from srgame.io.read.maps.geometry import LINES
    from srgame.io.read.maps.ground import Ground

    hours = game.durations.floats
    if not (is_line := (shapely.get_dimensions(shapes.geometry) == LINES) & (hours > 0)).any():
        return None
    kilometres = Ground(shapes.crs).lengths_km(shapes.geometry[is_line])
    speed = float(np.quantile(kilometres / hours[is_line], 0.9))
    travel = 0 if travel_speed is None else float(SPEED.read(with_point(travel_speed)))
    return min(speed, _NEARLY * travel / _MARGIN) if travel >= _CLEARLY * speed else speed


def limit_kmh(speed: Speed, labels: Iterable[str]) -> float:
    """With resources, a track is that of the one named in its `labels`, or else of one on foot.

    So a drone's speed does not let a car count.
    """
    if isinstance(speed, Mapping):
        named = next(filter(None, (_resource(label, speed) for label in labels)), None)
        on_foot = [kmh for kmh in speed.values() if kmh <= _ON_FOOT]
        speed = speed[named] if named else max(on_foot or speed.values(), default=None)
    return max(_MARGIN * speed, _SLOWEST_LIMIT) if speed else _UNKNOWN_LIMIT


def _resource(label: str, resources: Iterable[str]) -> str | None:
    """The longest name whose words are in it. `dog1_day2` has `Dog 1`, and `Dog 12` has not."""
    words = _words(label)
    return max(
        (x for x in resources if _words(x).strip() and _words(x) in words), key=len, default=None
    )


def _words(text: str) -> str:
    words = re.findall(r"[^\W\d_]+|\d+", text.casefold())
    return f" {' '.join(word.lstrip('0') or '0' for word in words)} "
