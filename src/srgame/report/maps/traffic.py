"""The Searcher's flow as a number for each location, which is what a map can show."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from srgame._numeric.numbers import Array
from srgame.io.write.routes import Routes
from srgame.model.rules import Plan, Search
from srgame.strategies.mixture import Mixture
from srgame.strategies.repeated import Repeated
from srgame.strategies.searcher import Searcher
from srgame.strategies.walk import FlowWalk

_DRAWS, _FEWEST_DRAWS = 1_000, 20
_STEPS, _CELLS = 300_000, 20_000_000
"""Drawing ends when the plans have this many steps in all, or draws times locations this many."""


class Traffic(NamedTuple):
    visits: Array
    """The chance that some team searches a location in a round, or in a chained game passes it."""
    steps: Array
    """Where it is searched: its average place in the search, from 1."""
    draws: int
    """How many plans these are estimated from, or 0 if they are computed."""


def traffic_of(searcher: Searcher, routes: Routes) -> Traffic:
    searcher = searcher.each_round if isinstance(searcher, Repeated) else searcher
    game = searcher.game
    if isinstance(searcher, FlowWalk):
        arriving = np.bincount(game.poset.edges[:, 1], searcher.traffic().astype(float), game.size)
        return Traffic((searcher.start.astype(float) + arriving).clip(0, 1), np.zeros(game.size), 0)

    @cache
    def visited(search: Search) -> list[int]:
        return [stop.location for stop in routes.of(search)] if game.is_chained else list(search)

    if isinstance(searcher, Mixture):
        plans, weights, draws = list(searcher.plans), searcher.weights.astype(float), 0
    else:
        plans = list(islice(_drawn(searcher), int(np.clip(_CELLS // game.size, 1, _DRAWS))))
        weights, draws = np.full(len(plans), 1 / len(plans)), len(plans)
    visits, searches, steps = np.zeros((3, game.size))
    for plan, weight in zip(plans, weights, strict=True):
        for at_once in game.by_round(plan):
            visits[list(set[int]().union(*map(visited, at_once)))] += weight / game.rounds
        for search in map(list, plan):
            searches[search] += weight
            steps[search] += weight * np.arange(1, len(search) + 1)
    return Traffic(visits.clip(0, 1), steps / np.where(searches, searches, 1), draws)


def _drawn(searcher: Searcher) -> Iterator[Plan]:
    generator, count, steps = np.random.default_rng(0), 0, 0
    while count < _FEWEST_DRAWS or steps < _STEPS:
        plan = searcher.sample(generator)
        count, steps = count + 1, steps + sum(map(len, plan)) + len(plan)
        yield plan
