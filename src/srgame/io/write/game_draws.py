"""The searches drawn from a game's strategy, with their routes, as a `Draw`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from srgame.io.write.assignments import Assignment, Draw, Piece
from srgame.io.write.drawn import Duty
from srgame.io.write.routes import Routes
from srgame.model.fingerprint import fingerprint
from srgame.model.game import Game
from srgame.model.ground import Network
from srgame.model.routes import Stage, timed_route
from srgame.model.rules import Search
from srgame.model.travel import Travel

if TYPE_CHECKING:
    from srgame._numeric.numbers import Array
    from srgame.io.write.maps.tracks import Tracks

_SECONDS = 3600


def draw_of(game: Game, drawn: Sequence[Duty], seed: int | None = None) -> Draw:
    """`seed` is the one that gave these `duties`, if there was one."""
    tracks = None
    if (shapes := game.attributes.shapes) is not None:
        from srgame.io.write.maps.places import Places
        from srgame.io.write.maps.tracks import Tracks

        tracks = Tracks(game, Places(shapes))
    lot = "by lot" if seed is None else f"by lot with the seed {seed}"
    return Draw(
        game.locations,
        game.attributes,
        [_assignment(game, tracks, duty) for duty in drawn],
        game.terms["searched"].floats if "searched" in game.terms else None,
        Routes(game).exist,
        game.rules.edges,
        origin=f"drawn {lot}, for the model {fingerprint(game)[:12]}",
        seed=seed,
    )


def _assignment(game: Game, tracks: "Tracks | None", duty: Duty) -> Assignment:
    pieces, ends, lines = list[Piece](), None, None
    if game.travel is not None and duty.search:
        pieces, ends = _with_travel(game, tracks, duty.search)
    elif duty.search:
        pieces, lines = _without_travel(game, tracks, duty.search)
    if "detection" in game.terms:
        chances = game.terms["detection"].floats
        pieces = [x._replace(detection=chances.item(x.location)) if x.step else x for x in pieces]
    hours, limit = (
        game.duration(duty.search),
        None if game.deadline is None else float(game.deadline),
    )
    return Assignment(
        duty.name, duty.team, pieces, hours, limit, ends, lines, (), duty.plan, duty.round
    )


def _with_travel(
    game: Game, tracks: "Tracks | None", search: Search
) -> tuple[list[Piece], tuple[str, str]]:
    route, travel = timed_route(game, search), game.ways.travel
    names = route[0].origin, *(stage.destination for stage in route)
    stops = np.array([*map(travel.places.position, names)])
    # Where ways run both ways, one search from the finish gives every time.
    ends = (stops, stops[-1:]) if travel.one_way else (stops[-1:], stops)
    homes = travel.ground.between(*ends, _SECONDS).ravel() / _SECONDS
    forks = np.ones(len(travel.places), bool)
    if isinstance(travel.ground, Network):
        ways_out = travel.ground.links[:, : 1 if travel.one_way else 2]
        forks = np.bincount(ways_out.ravel(), minlength=len(forks)) > ways_out.shape[1]
    pieces = [
        Piece(
            stage.location,
            stage.step,
            float(stage.ends - stage.begins),
            tracks.along(stage) if tracks else None,
            stage.backwards,
            home=float(homes[index + 1]),
            farthest=_farthest(travel, stage, *homes[index : index + 2].tolist()),
            destination=stage.destination,
            is_choice=bool(forks[stops[index]]),
        )
        for index, stage in enumerate(route)
    ]
    return pieces, (names[0], names[-1])


def _farthest(travel: Travel, stage: Stage, before: float, after: float) -> float:
    """The most hours to the finish from anywhere on a stage, given those from its two ends.

    Along a line, that is where going back takes as long as going on.
    """
    if not isinstance(travel.ground, Network):
        return max(before, after)
    passing = stage.ends - stage.begins
    if stage.step:  # A location that is no line has no link, and no length.
        passing = travel.ground.times[np.flatnonzero(travel.lines == stage.location)].sum()
    return after + float(passing) if travel.one_way else (before + after + float(passing)) / 2


def _without_travel(
    game: Game, tracks: "Tracks | None", search: Search
) -> tuple[list[Piece], "list[Array] | None"]:
    def piece(location: int, step: int | None) -> Piece:
        durations = game.durations if step else None
        return Piece(location, step, durations.floats.item(location) if durations else None)

    if tracks is None:
        return [piece(*stop) for stop in Routes(game).of(search)], None
    legs, is_on_earth = tracks.legs(search), tracks.places.shapes.crs is not None
    placed = set(tracks.placed(legs)) if is_on_earth else set()
    pieces = [
        piece(leg.location, leg.step)._replace(
            way=tracks.way(leg) if leg in placed else None, is_backward=leg.is_backward
        )
        for leg in legs
    ]
    if game.is_chained:
        ways_out = np.bincount(game.rules.edges[:, 0], minlength=game.size)
        pairs = zip(legs, pieces[1:], strict=False)
        pieces[1:] = [x._replace(is_choice=ways_out.item(leg.location) > 1) for leg, x in pairs]
    return pieces, tracks.track(tracks.placed(legs)) if is_on_earth else None
