"""The options that say where teams set out and finish, and how fast they get about."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

from srgame import limits
from srgame._numeric.numbers import Array
from srgame._numeric.units import LENGTH, SPEED, quantity_in
from srgame.errors import InputError, place, quoted
from srgame.io.read.bases.stretches import Stretches, Trails
from srgame.io.read.gazetteer import Gazetteer, Spot, as_places, marker_reader
from srgame.io.read.options import flag, with_point
from srgame.io.read.tables.measures import read_speed
from srgame.model.game import Game
from srgame.model.names import Names
from srgame.model.rules import check_limit

_NEAR = 5.0
"""Kilometres within which no place is too far from the map, whatever the deadline."""


@dataclass(frozen=True)
class Outing:
    bases: list[str]
    finishes: list[str]
    travel_speed: Any
    speed: Any
    """These two are as they were written, or None."""
    exposure: str | None
    read_markers: Callable[[], list[tuple[str, Array]]] = list

    @classmethod
    def take(cls, options: dict[str, Any], map_source: Any = None) -> Self | None:
        """`read`, for a game whose other options must allow travel."""
        if (outing := cls.read(options, map_source)) is None:
            return None
        if "travel" in options:
            raise InputError("give either --base or `travel`, not both")
        if "deadline" not in options:
            raise InputError("--base needs --deadline, by which teams must be back")
        if options.get("game") == "graph":
            raise InputError(
                "--base cannot be combined with --game graph, whose ground cannot be passed "
                "unsearched; use --game unordered"
            )
        return outing

    @classmethod
    def read(cls, options: dict[str, Any], map_source: Any = None) -> Self | None:
        """Use up the options of travel, if there is a base."""
        bases, finishes = (as_places(options.pop(key, [])) for key in ("base", "finish"))
        travel_speed = with_point(options.pop("travel_speed", None))
        if not bases:
            if finishes or travel_speed is not None:
                given = flag("finish" if finishes else "travel_speed")
                raise InputError(f"{given} needs --base PLACE, where teams set out")
            return None
        check_limit(len(bases) + len(finishes), limits.BASES, "bases and finishes")
        exposure = str(options["exposure"]) if "exposure" in options else None
        if travel_speed is not None and options.keys().isdisjoint(("hazard", "speed")):
            options.pop("exposure", None)  # The lengths are for travel alone.
        speed, markers = with_point(options.get("speed")), marker_reader(map_source, options)
        return cls(bases, finishes, travel_speed, speed, exposure, markers)

    def added_to(self, game: Game, stretches: Stretches | None) -> Game:
        """The game with travel: along its `stretches`, or else straight between its shapes."""
        advice = "; keep fewer with --where, or cut the map to the search area"
        check_limit(game.size, limits.TRAVEL_LOCATIONS, "locations in a game with travel", advice)
        if stretches is not None and not stretches.are_drawn:
            gazetteer = Gazetteer(game.locations, stretches.junctions)
            trails = Trails(game, stretches, self._passing(game, stretches))
            return replace(game, travel=trails.travel(*self.spots(gazetteer, 0)))
        if game.attributes.shapes is None:
            raise InputError(
                "--base needs a map, a table of stretches (with --id, --from and --to), or one "
                "with longitudes and latitudes"
            )
        from srgame.io.read.bases.on_map import checked_map, on_lines, on_open_ground

        chart, (speed, is_quicker) = (
            checked_map(game.locations, game.attributes.shapes),
            self._kmh(),
        )
        junctions = stretches.junctions if stretches else Names([])
        gazetteer = Gazetteer(game.locations, junctions, chart, self.read_markers)
        spots = self.spots(gazetteer, float((game.deadline or 0) * speed) / 2)
        if stretches is None:
            travel, shapes = on_open_ground(game, chart, speed, *spots)
        else:
            travel, shapes = on_lines(game, chart, stretches, speed, is_quicker, *spots)
        return replace(game, travel=travel, attributes=game.attributes.reshaped(shapes))

    def spots(self, gazetteer: Gazetteer, within: float) -> list[dict[str, Spot]]:
        """The bases and the finishes, which may be this many kilometres from the map."""

        def find(option: str, text: str) -> Spot:
            with place(f"{flag(option)} {quoted(text)}"):
                return gazetteer.find(text, max(within, _NEAR))

        given = {"base": self.bases, "finish": self.finishes}
        return [{text: find(option, text) for text in given[option]} for option in given]

    def _passing(self, game: Game, stretches: Stretches) -> list[Fraction]:
        """The time to pass each stretch of a table."""
        searching = game.timetable.durations.array(exact=True)
        if self.travel_speed is None:
            return list(searching)
        if stretches.lengths is None or self.exposure is None:
            raise InputError("--travel-speed X needs --exposure COLUMN, the stretches' lengths")
        with place("--travel-speed"):
            speed = read_speed(self.travel_speed, self.exposure)
        if self.speed is not None:
            self._check_speeds(speed, read_speed(self.speed, self.exposure))
        return list(stretches.lengths.array(exact=True) / speed)

    def _kmh(self) -> tuple[Fraction, bool]:
        """The speed of travel on a map, and whether it is known to be at least that of search."""
        header, searching = self.exposure or "", None
        # Under a header with no unit, --speed may be in metres or acres an hour.
        if self.speed is not None and quantity_in(header) is LENGTH:
            searching = read_speed(self.speed, header) * (LENGTH.unit_in(header) or 1)
        if self.travel_speed is None:
            if searching is None:
                raise InputError("--base needs --travel-speed X, in km/h")
            return searching, True
        speed = self.travel_kmh()
        self._check_speeds(speed, searching or speed)
        return speed, searching is not None

    def travel_kmh(self) -> Fraction:
        with place("--travel-speed"):
            if not (speed := SPEED.read(self.travel_speed)):
                raise InputError("it must be above 0")
        return speed

    def _check_speeds(self, passing: Fraction, searching: Fraction) -> None:
        if passing < searching:
            raise InputError(
                f"--travel-speed {self.travel_speed} is below --speed {self.speed}; "
                "passing may not be slower than searching"
            )
