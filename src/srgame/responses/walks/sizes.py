"""How finely a table of walks is drawn. Saved bounds rest on these: add sizes, but change none."""

from typing import NamedTuple

import numpy as np

from srgame._numeric.memory import remembered
from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.responses.walks.steps import Steps, Timed, location_gaps


class Size(NamedTuple):
    """Memory comes first. Then the ticks and the levels grow together, as far as `cells` allows."""

    ticks: tuple[int, int]
    """The least that is wanted and the most, for each stop of a typical route."""
    levels: tuple[int, int]
    memory: int
    listed: int
    states: int
    cells: int
    steps: int = 8_000_000
    """The most listed steps, times the stops of a route."""


FINE = Size(
    ticks=(50, 160),
    levels=(6, 16),
    memory=10,
    listed=1_000,
    states=16_000,
    cells=80_000_000,
    steps=40_000_000,
)
ROUGH = Size(
    ticks=(20, 40),
    levels=(3, 6),
    memory=6,
    listed=400,
    states=4_000,
    cells=6_000_000,
    steps=2_000_000,
)
FORMER = (
    Size(ticks=(50, 100), levels=(6, 16), memory=10, listed=1_000, states=25_000, cells=80_000_000),
)
"""Those that only saved bounds still rest on."""


class Graph(NamedTuple):
    steps: Steps
    levels: Array
    left_out: Array


def graph(game: Game, wanted: Array, size: Size, tolled: bool, sound: bool = True) -> Graph:
    """The graph on the `wanted` locations, for the teams of one look.

    With no tolls or no risk, a walk's value is in proportion to its chance. One level does.
    """
    stops, rows = typical_stops(game), max(int(wanted[game.ways.locations].sum()), 1)
    hazards = -np.log(survivals(game)[wanted].clip(1e-3))
    hazard = min(1.25 * min(stops / max(len(hazards), 1), 1 / game.teams) * hazards.sum(), 5)
    fewest, most = size.levels if tolled and hazard > 1e-6 else (1, 1)
    fewest = min(fewest + 3 * (game.teams > 1), most)
    ticks = min(size.ticks[0], size.cells / (rows * stops))
    listed = min(size.listed, int(size.steps / (rows * stops)))
    timed = Timed(game, wanted, int(ticks * stops) + 1, listed, sound)
    steps, memory = timed.remembering(0), 0
    while memory < size.memory and 1.5 * steps.cells() * fewest < size.cells:
        larger = timed.remembering(memory + 2 - (memory >= 4))
        is_too_large = larger.cells() * fewest > size.cells or len(larger.near) > size.states
        if is_too_large or len(larger.near) == len(steps.near):
            break
        steps, memory = larger, memory + 2 - (memory >= 4)
    room = size.cells / max(steps.cells(), 1)
    width = max(int(min((room * fewest) ** 0.5, room, most)), 1)
    if (finer := min(ticks * room / width, size.ticks[1])) > 1.1 * ticks:
        timed = Timed(game, wanted, int(finer * stops), listed, sound)
        steps = timed.remembering(memory)
    return Graph(steps, np.append(np.exp(-np.linspace(0, hazard, width)), 0), timed.left_out)


def survivals(game: Game) -> Array:
    """No less than the chance of going on after each location, whatever came before it."""
    is_known = game.is_independent and not game.is_separable
    return game.chances() if is_known else np.ones(game.size)


@remembered
def stop_times(game: Game) -> Array:
    """Each location's duration, with the way to the nearest that can come next."""
    gaps = location_gaps(game).min(axis=1)
    return np.asarray(game.ways.durations + np.where(np.isinf(gaps), 0, gaps))


def typical_stops(game: Game) -> float:
    """How many average stops fit the deadline."""
    ways = game.ways
    times = stop_times(game)[ways.alone]
    total = times.clip(max=ways.deadline).sum()
    return max(float(min(len(times) * ways.deadline / total, len(times)) if total else 0), 2.0)
