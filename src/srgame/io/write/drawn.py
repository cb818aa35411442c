"""Drawn plans, taken apart into each team's search in each round."""

import math
import secrets
from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from srgame._numeric.numbers import check_count
from srgame.io.write.assignments import team_colour
from srgame.io.write.columns import own_names
from srgame.io.write.safe_csv import csv_text
from srgame.io.write.times import total_text
from srgame.model.game import Game
from srgame.model.rules import Search
from srgame.strategies.searcher import Searcher


class Duty(NamedTuple):
    """One team's search in one round of one plan. All three are counted from 1."""

    plan: int
    round: int
    team: int
    search: Search
    name: str
    """Such as "Team 2", with the plan and the round in front where there are several."""

    @property
    def colour(self) -> str:
        return team_colour(self.team)


def duties(searcher: Searcher, count: int, seed: int | None) -> list[Duty]:
    """The searches of `Searcher.draw`, for the same `count` and `seed`."""
    check_count("seed", seed or 0, least=0)
    game, generator = searcher.game, np.random.default_rng(seed)
    drawn = []
    for plan in range(1, count + 1):
        for turn, searches in enumerate(game.by_round(searcher.sample(generator)), 1):
            prefix = f"plan {plan}, " * (count > 1) + f"round {turn}, " * (game.rounds > 1)
            for team, search in enumerate(searches, 1):
                drawn.append(Duty(plan, turn, team, search, f"{prefix}team {team}".capitalize()))
    return drawn


def fresh_seed() -> int:
    """For a draw that nobody gave a seed, so that it can be repeated all the same."""
    return secrets.randbelow(10**9)


def searching_hours(game: Game, search: Search) -> float | None:
    """The time of a search without any travel, if the locations have durations."""
    return None if game.durations is None else math.fsum(game.durations.floats[list(search)])


def time_text(game: Game, search: Search) -> str:
    """The whole time of a search and the part that is travel, or nothing without durations."""
    return total_text(game.duration(search), searching_hours(game, search) or 0)


def duties_csv(game: Game, drawn: Iterable[Duty]) -> str:
    """A row for each step, and an empty one for a search of nothing."""
    own = own_names(game.locations, game.attributes)
    hours = None if game.durations is None else game.durations.floats.tolist()
    wanted = {"plan": True, "round": True, "team": game.teams > 1, "step": True, "location": True}
    wanted |= {"name": any(own), "hours": hours is not None}

    def rows(duty: Duty) -> Iterable[tuple[object, ...]]:
        if not duty.search:
            yield duty.plan, duty.round, duty.team, None, None, None, None
        for step, x in enumerate(duty.search, 1):
            place = game.locations[x], own[x], hours and hours[x]
            yield duty.plan, duty.round, duty.team, step, *place

    kept = (compress(row, wanted.values()) for duty in drawn for row in rows(duty))
    return csv_text(list(compress(wanted, wanted.values())), kept)
