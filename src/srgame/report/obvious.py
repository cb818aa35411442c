"""The plan that one would make without game theory, to set beside the solution."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.model.rules import Chained, Graph, Listed, Plan, Search
from srgame.strategies import odds_sets
from srgame.strategies.mixture import Mixture

_EFFORT = 1_000_000
"""Locations times distinct rounds."""


class Obvious(NamedTuple):
    name: str
    description: str
    plan: Plan
    rescue: Array
    """As `Searcher.rescue`."""


def safest_first(game: Game) -> Obvious:
    """One fixed, legal plan, which at each step takes the safest location open to it."""
    searches: list[Search] = []
    searched = np.zeros(game.size, bool)
    while len(searches) < min(game.rounds, 1 + _EFFORT // game.size):
        preference = np.argsort(np.lexsort((-game.chances(), searched)))
        search = tuple(_search(game, preference))
        if searched[list(search)].all():
            break
        searches.append(search)
        searched[list(search)] = True
    plan = tuple(islice(cycle(searches), game.rounds))
    with np.errstate(over="ignore", invalid="ignore"):
        if odds_sets.suits(game):
            # There are too many hideouts to list, and the worst has the last location in it.
            rescue = np.full(game.size, game.chances().prod())
        else:
            rescue = np.nan_to_num(Mixture(game, (plan,), np.ones(1)).rescue, posinf=np.inf)
    name, best = ("Richest first", "richest") if game.risk.has_gains else ("Safest first", "safest")
    return Obvious(name, _description(game, best), plan, rescue)


def _description(game: Game, best: str) -> str:
    way = {
        "ordered": f"always takes the {best} location that has nothing left before it",
        "chained": f"follows one chain, from the {best} start and by the {best} step at each fork",
        "graph": f"always takes the {best} location next to those already searched",
        "listed": f"follows the listed search whose first locations are the {best}",
    }[game.rules.kind]
    if game.is_unordered:
        way = f"goes from the {best} location down"
    if game.rounds > 1:
        way += ". Later rounds prefer what has not been searched yet, and then start over"
    return f"It {way}."


def _search(game: Game, preference: Array) -> list[int]:
    """The search that is greedy for low numbers in `preference`."""
    rules, key = game.rules, preference.tolist()
    if isinstance(rules, Listed):
        routes = filter(None, rules.within(game.longest))
        return list(min(routes, key=lambda route: [*preference[list(route)], game.size]))

    onward: Callable[[int], list[int]]
    if isinstance(rules, Graph):
        waiting, onward = np.ones(game.size, int), rules.neighbours
        waiting[preference.argmin() if rules.root is None else rules.root] = 0
    else:
        poset = game.poset
        heads = poset.order[poset.successors]
        waiting = np.bincount(heads, minlength=game.size)

        def onward(location: int) -> list[int]:
            rank = poset.rank[location]
            return list(heads[poset.offsets[rank] : poset.offsets[rank + 1]].tolist())

    options = [(key[x], x) for x in np.flatnonzero(waiting == 0).tolist()]
    heapify(options)
    search: list[int] = []
    while options and len(search) < game.longest:
        search.append(heappop(options)[1])
        if isinstance(rules, Chained):
            options = sorted((key[x], x) for x in onward(search[-1]))
            continue
        for location in onward(search[-1]):
            waiting[location] -= 1
            if not waiting[location]:
                heappush(options, (key[location], location))
    return search
