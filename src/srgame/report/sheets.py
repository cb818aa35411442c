"""Drawn plans as one HTML page that prints a sheet for each team."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from markupsafe import Markup

from srgame import limits
from srgame.errors import TooLargeError
from srgame.io.plain import plain
from srgame.io.write.columns import own_names, titles
from srgame.io.write.drawn import Duty, hours_text
from srgame.io.write.exports import places_of
from srgame.io.write.routes import Routes, Stop
from srgame.model.fingerprint import fingerprint
from srgame.model.game import Game
from srgame.report.html import fill, inline
from srgame.report.stages import Stage, stages
from srgame.report.style import house_style

if TYPE_CHECKING:
    from srgame.io.write.maps.tracks import Tracks


class _Row(NamedTuple):
    stage: Stage
    kilometres: float = 0
    start: str = ""
    """Its latitude and longitude."""


class _Sheet(NamedTuple):
    duty: Duty
    rows: list[_Row]
    picture: Markup = Markup()


def sheets(game: Game, drawn: Sequence[Duty], title: str) -> str:
    """A sheet has the team's steps with their hours, and its map if the game has one."""
    busy = [duty for duty in drawn if duty.search]
    if len(busy) > limits.SHEETS:
        raise TooLargeError(
            f"that would be {len(busy):,} sheets, and the limit is {limits.SHEETS:,}; "
            "a .csv has room for them all"
        )
    own = own_names(game.locations, game.attributes)
    if game.attributes.shapes is None:
        routes = Routes(game)
        made = [
            _Sheet(x, [*map(_Row, stages(game, routes.of(x.search), own, not routes.exist))])
            for x in busy
        ]
    else:
        from srgame.io.write.maps.tracks import Tracks

        tracks, known = Tracks(game, places_of(game)), titles(game.locations, game.attributes)
        made = [_on_map(tracks, duty, own, known) for duty in busy]
    idle = [duty.name for duty in drawn if not duty.search]
    values = {"game": game, "heading": title, "fingerprint": fingerprint(game)}
    return fill(
        "sheets.html",
        {"hours": hours_text},
        sheets=made,
        idle=idle,
        named=any(own),
        routed=Routes(game).exist,
        **values,
    )


@house_style()
def _on_map(tracks: "Tracks", duty: Duty, own: Sequence[str], known: Sequence[str]) -> _Sheet:
    from srgame.report.maps.close_up import draw_close_up

    places, legs = tracks.places, tracks.legs(duty.search)
    listed = stages(
        tracks.game, (Stop(leg.location, leg.step) for leg in legs), own, not tracks.routes.exist
    )
    rows, done = [], 0
    for stage in listed:
        start = ""
        if places.shapes.crs is not None and places.kind[legs[done].location] >= 0:
            start = "{1:.5f}, {0:.5f}".format(*tracks.way(legs[done])[0])
        rows.append(_Row(stage, places.kilometres[[x for x, _ in stage.stops]].sum(), start))
        done += len(stage.stops)
    if not (placed := tracks.placed(legs)):
        return _Sheet(duty, rows)
    picture = inline(draw_close_up(tracks, duty, placed, listed), lambda x: plain(known[x], 100))
    return _Sheet(duty, rows, picture)
