"""A game's drawn plan as a report shows it, which needs less than a team's sheet does."""

from collections.abc import Sequence

from srgame.io.write.assignments import Assignment, Draw, Piece
from srgame.io.write.drawn import Duty
from srgame.io.write.game_draws import draw_of
from srgame.model.game import Game


def sketch_of(game: Game, drawn: Sequence[Duty]) -> Draw:
    """Without travel, it has no ways, and only a chained search on a map passes anything.

    A graph game's whole route, which goes back over its own ground, may be far too long to draw.
    """
    if game.travel is not None:
        return draw_of(game, drawn)
    assignments: list[Assignment] = []
    draw = Draw(
        game.locations, game.attributes, assignments, None, game.is_chained, game.rules.edges
    )
    tracks = None
    if game.attributes.shapes is not None:
        from srgame.io.write.maps.tracks import Tracks

        tracks = Tracks(game, draw.places)
    for duty in drawn:
        legs = [(x, step, False) for step, x in enumerate(duty.search, 1)]
        route: Sequence[tuple[int, int | None, bool]] = legs
        if tracks and game.is_chained:
            route = tracks.legs(duty.search)
        elif tracks:  # Only the first is turned the way that the team goes.
            route = [*tracks.legs(duty.search[:2])[:1], *legs[1:]]
        times = None if game.durations is None else game.durations.floats
        pieces = [
            Piece(x, step, times.item(x) if step and times is not None else None, None, backward)
            for x, step, backward in route
        ]
        hours = game.duration(duty.search)
        assignments.append(Assignment(duty.name, duty.team, pieces, hours, round=duty.round))
    return draw
