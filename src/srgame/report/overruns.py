"""Whether tracks that were planned without travel can be followed by the deadline."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from srgame.errors import TooLargeError
from srgame.io.write.drawn import Duty
from srgame.io.write.times import hours_text
from srgame.model.game import Game

_TRACKS, _LOCATIONS = 100, 50_000
"""Only the first few tracks are measured, and none on a map that would take long to lay out."""

_SLACK = 1.01


def overrun_text(game: Game, drawn: Sequence[Duty]) -> str:
    """A warning, if a track along a map's lines takes too long at the speed of its search."""
    if game.deadline is None or game.travel is not None or game.size > _LOCATIONS:
        return ""
    if (shapes := game.attributes.shapes) is None or shapes.crs is None:
        return ""
    from srgame.io.read.maps.ground import kilometres_along
    from srgame.io.write.maps.places import Places
    from srgame.io.write.maps.tracks import Tracks

    tracks, worst = Tracks(game, Places(shapes)), (float(game.deadline) * _SLACK, 0.0, "")
    for duty in drawn[:_TRACKS]:
        if searched := tracks.places.kilometres[list(duty.search)].sum():
            with suppress(TooLargeError):  # Such a route is not exported either.
                pieces = tracks.track(tracks.placed(tracks.legs(duty.search)))
                length = kilometres_along(np.concatenate(pieces))
                hours = (game.duration(duty.search) or 0) * length / searched
                worst = max(worst, (hours, length, duty.name.lower()))
    hours, length, name = worst
    return name and (
        f"the track of {name} is {length:,.1f} km, which takes {hours_text(hours)} at the speed of "
        f"the search, and the deadline is {hours_text(float(game.deadline))}. Travel is free in "
        "this game; to plan routes that fit, give --base"
    )
