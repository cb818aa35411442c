"""The best reply among plans that can all be listed."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import TOLERANCE, UNDERFLOW, Array, is_exact
from srgame.certificate.reply import Reply
from srgame.errors import TooLargeError
from srgame.model.game import Game
from srgame.model.rules import Plan, Search


class Listing:
    """A replier that tries every way of filling the game's rounds from `searches`."""

    def __init__(self, game: Game, searches: Sequence[Search]) -> None:
        self.game = game
        self.plans: list[Plan] = [(search,) for search in searches]
        if game.rounds > 1:
            self.plans = _schedules(game, searches)
        rows, payoffs = [], []
        for plan in self.plans:
            clock.checkpoint()
            column = game.payoffs(plan)
            rows.append(np.flatnonzero(column))
            payoffs.append(column[rows[-1]])
        self.owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        self.rows, self.payoffs = np.concatenate(rows), np.concatenate(payoffs)

    def __call__(self, weights: Array) -> Reply:
        found = self.payoffs * weights.astype(float)[self.rows]
        gains = np.bincount(self.owners, found, len(self.plans))
        if not is_exact(weights):
            return Reply(Fraction(gains.max().item()), self.plans[gains.argmax()])
        replies = []
        for near in np.flatnonzero(gains >= gains.max() * (1 - TOLERANCE) - UNDERFLOW):
            clock.checkpoint()
            plan = self.plans[near]
            replies.append(Reply(self.game.payoffs(plan, exact=True).dot(weights), plan))
        return max(replies)


def _schedules(game: Game, searches: Sequence[Search]) -> list[Plan]:
    """One plan for each way in which the rounds can spread their visits over the locations."""
    width = game.rounds.bit_length()
    visits = {sum(1 << width * x for x in search): search for search in searches}
    if len(visits) ** 2 > 10 * limits.MOVES:
        raise TooLargeError("there are too many searches to combine")
    visits = {a: visits[a] for a in visits if not any(a & b == a != b for b in visits)}
    plans: dict[int, Plan] = {0: ()}
    work = 0
    for turn in range(game.rounds):
        clock.checkpoint()
        work += len(plans) * len(visits) * (1 + (game.size + turn) // 64)
        if work > limits.MOVES:
            raise TooLargeError("there are too many ways to fill the rounds")
        plans = {
            total + more: (*plan, search)
            for total, plan in plans.items()
            for more, search in visits.items()
        }
    return list(plans.values())
