"""What no search can get to, under any rules."""

from dataclasses import replace

import numpy as np

from srgame._numeric.memory import remembered
from srgame._numeric.numbers import TOLERANCE, Array
from srgame.errors import InputError
from srgame.model.game import Game
from srgame.model.rules import Chained
from srgame.model.structures.bitsets import as_matrix
from srgame.model.terms import TERMS


def reachable(game: Game) -> Array:
    """A mask that leaves out only locations that no legal search takes in."""
    reached = game.rules.reach(game.size, game.longest)
    return reached & _in_time(game) if "deadline" in game.binding else reached


def within_reach(game: Game) -> Game:
    """The game whose worst case leaves out what no search can reach."""
    if game.deadline is None:
        raise InputError("it needs a deadline; give one with --deadline")
    outside = ~reachable(game) | (game.outside is not None and game.outside.mask)
    if outside.all():
        nearer = ", or a --finish nearer the base" * bool(game.travel and game.travel.one_way)
        raise InputError(
            f"nothing that counts can be searched by the deadline; give a later one{nearer}"
        )
    return replace(game, outside=TERMS["outside"].values.take(outside, game.locations))


@remembered
def _in_time(game: Game) -> Array:
    """Which locations fit the deadline, with all that the rules put before them."""
    timetable = game.timetable
    soonest = game.rules.soonest(timetable.durations.floats)
    return np.asarray(game.timing.alone & (soonest <= float(timetable.deadline) * (1 + TOLERANCE)))


def hopeless(game: Game) -> Array:
    """The hideouts at which no search can find anyone: it cannot get in, or is sure to fail."""
    possible = _survivable(game) & (game.objective.detected(np.ones(game.size)) > 0)
    lost = ~(reachable(game) & possible)[game.hideouts].all(axis=1)
    return np.asarray(lost | _out_of_one_search(game) if game.targets > 1 else lost)


@remembered
def _survivable(game: Game) -> Array:
    """The locations that can succeed, with all that the rules put before them if that matters."""
    possible = game.risk.possible
    if game.is_separable or possible.all():
        return possible
    return np.asarray(game.rules.soonest(1.0 * ~possible) == 0)


@remembered
def _out_of_one_search(game: Game) -> Array:
    """The sets of targets that are too many, take too long or lie on no chain."""
    hideouts = game.hideouts
    lost = np.full(len(hideouts), game.longest < game.targets)
    if "deadline" in game.binding:  # Without the travel, which depends on the order.
        lost |= [not game.timetable.fits(hideout) for hideout in hideouts.tolist()]
    if isinstance(game.rules, Chained):
        upwards = game.poset.order[np.sort(game.poset.rank[hideouts], axis=1)]
        closes = as_matrix(game.rules.masks[2], game.size)
        lost |= closes[upwards[:, :-1], upwards[:, 1:]].any(axis=1)
    return lost
