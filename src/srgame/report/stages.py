"""A route as a person would give it: one stage for each run along the same named place."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from srgame.io.write.routes import Stop
from srgame.model.game import Game


class Stage(NamedTuple):
    stops: list[Stop]
    """All searched, or all passed."""
    name: str
    """What people call them, or "" if they have only their ids."""
    ids: list[str]
    hours: float | None

    @property
    def steps(self) -> str:
        """Its numbers in the search, or "" if it is passed."""
        first, last = self.stops[0].step, self.stops[-1].step
        return "" if first is None else str(first) if first == last else f"{first}\u2013{last}"


def stages(
    game: Game, stops: Iterable[Stop], own: Sequence[str], apart: bool = False
) -> list[Stage]:
    """`own` has each location's own name. All that is passed between two searches is one stage.

    Where some have such a name, the ids of the others are mere codes, and run together too.
    With `apart`, for a search that jumps about, each location is a stage of its own.
    """
    merges = not apart and any(own)

    def run(stop: Stop) -> object:
        return stop.step and (own[stop.location] if merges else stop.step)

    found = []
    for _, together in groupby(stops, run):
        members = list(together)
        where = tuple(stop.location for stop in members)
        name = ", ".join(dict.fromkeys(filter(None, (own[x] for x in where))))
        hours = game.duration(where) if members[0].step else None
        found.append(Stage(members, name, game.locations.pick(where), hours))
    return found
