"""A route as a person would give it: one stage for each run along the same named place."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from srgame.io.write.drawn import searching_hours
from srgame.io.write.routes import Stop
from srgame.model.game import Game


class Stage(NamedTuple):
    stops: list[Stop]
    """All searched, or all passed. Travel off the locations has none."""
    name: str
    """What people call them, or "" if they have only their ids."""
    ids: list[str]
    hours: float | None

    @property
    def steps(self) -> str:
        """Its numbers in the search, or "" if it is passed."""
        first, last = (self.stops[0].step, self.stops[-1].step) if self.stops else (None, None)
        return "" if first is None else str(first) if first == last else f"{first}\u2013{last}"


def stages(
    game: Game, stops: Iterable[Stop], own: Sequence[str], apart: bool = False
) -> list[Stage]:
    """`own` has each location's own name. All that is passed between two searches is one stage.

    Where some have such a name, the ids of the others are mere codes, and run together too.
    With `apart`, for a search that jumps about, each location is a stage of its own.
    """
    runs = groupby(stops, partial(_run, own, not apart and any(own)))
    return [_stage(game, list(together), own) for _, together in runs]


def _run(own: Sequence[str], merges: bool, stop: Stop) -> object:
    return stop.step and (own[stop.location] if merges else stop.step)


def _stage(game: Game, stops: list[Stop], own: Sequence[str]) -> Stage:
    where = tuple(stop.location for stop in stops)
    name = ", ".join(dict.fromkeys(filter(None, (own[x] for x in where))))
    hours = searching_hours(game, where) if stops and stops[0].step else None
    return Stage(stops, name, game.locations.pick(where), hours)
