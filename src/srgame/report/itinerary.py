"""A search in a line of words."""

from collections import Counter
from itertools import groupby

from srgame.io.write.columns import place_names
from srgame.model.game import Game
from srgame.model.routes import timed_route
from srgame.model.rules import Search

_PASSED = 4
"""The most names in a run of what is passed."""


_LISTED, _PLACES = 12, 4
"""A route on a map that searches more locations than the first is told by this many places."""


def itinerary(game: Game, search: Search) -> list[str]:
    """What is searched. Travel adds the [base], what is (passed) and the [finish]."""
    if game.travel is None or not search:
        return game.locations.pick(search)
    route, steps = timed_route(game, search), []
    start, finish = f"[{route[0].origin}]", f"[{route[-1].destination}]"
    if len(search) > _LISTED and game.attributes.shapes is not None:
        return [start, _in_brief(game, search), finish]
    for is_searched, run in groupby(route, lambda stage: stage.step is not None):
        names = game.locations.pick(x.location for x in run if x.location is not None)
        if is_searched:
            steps += names
        elif names:
            shown = names if len(names) <= _PASSED else [names[0], "...", names[-1]]
            steps.append(f"(pass {', '.join(shown)})")
    return [start, *steps, finish]


def _in_brief(game: Game, search: Search) -> str:
    """How many locations, and the names of the places that take longest, in the order searched."""
    known, hours = place_names(game.locations, game.attributes, search), Counter[str]()
    for name, location in zip(known, search, strict=True):
        hours[name] += game.ways.given[0].floats[location]
    unnamed = hours.pop("", None) is not None
    chief = dict(hours.most_common(_PLACES))
    names = [name for name in hours if name in chief]
    rest = "others" if len(hours) > _PLACES else "unnamed ones" * unnamed
    return f"{len(search):,} locations" + (
        f": {', '.join(names)}{rest and ' and '}{rest}" if names else ""
    )
