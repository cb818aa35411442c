"""The best response of teams whose looks add up, in a small game where a failure ends a search."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations_with_replacement, islice
from math import comb

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import TOLERANCE, UNDERFLOW, Array, is_exact
from srgame.errors import TooLargeError
from srgame.model.game import Game
from srgame.model.rules import Search
from srgame.responses.oracle import BestResponse

_PRODUCTS_A_MOVE, _LISTED_A_MOVE, _MOVES_A_TRIAL = 800, 30, 8
"""The costs of an entry in a product of matrices, of listing a search, and of asking the rules."""

_BATCH = 500_000


class SecondLooks:
    """Tries every choice of searches for all the teams but one, with the best for the last."""

    def __init__(self, game: Game, moves: int) -> None:
        self.game, self.searches, others = game, list[Search](), game.teams - 1
        for count, search in enumerate(_full_searches(game, moves // _MOVES_A_TRIAL), 1):
            products, listed = comb(count + others, game.teams), comb(count + others - 1, others)
            if max(products // _PRODUCTS_A_MOVE, listed * others // _LISTED_A_MOVE) > moves:
                raise TooLargeError("there are too many ways to assign the teams")
            self.searches.append(search)
        self.found = self._found(exact=False)

    def __call__(self, weights: Array) -> BestResponse:
        exact, hidden = is_exact(weights), np.flatnonzero(weights)
        found = (self._exactly_found if exact else self.found)[:, hidden]
        # Searches that differ only where there is no weight are as one.
        kept = np.array([*{tuple(row): index for index, row in enumerate(found.tolist())}.values()])
        near = self._near_best(self.found[kept][:, hidden], weights[hidden].astype(float))
        best = BestResponse(Fraction(-1), ())
        for choice in clock.watched(near if exact else near[:1]):
            total = found[0] * 0
            for looked in found[kept[choice]]:
                total = total + (1 - total) * looked
            plan = tuple(self.searches[index] for index in kept[choice])
            best = max(best, BestResponse(Fraction(total.dot(weights[hidden])), plan))
        return best

    def _near_best(self, found: Array, weights: Array) -> Array:
        """Rows of a search for each team: the best first, then all that rounding may hide."""
        choices, gains, most = [], [], 0.0
        for others in clock.watched(self._batches(len(found))):
            total = np.zeros((len(others), len(weights)))
            for team in others.T:
                total += (1 - total) * found[team]
            # The teams are alike, so the last may be the one whose search is listed first.
            before = total @ weights
            added = ((1 - total) * weights) @ found[: others[-1, 0] + 1].T
            best = before + added.max(axis=1)
            most = max(most, best.max())
            near = np.flatnonzero(best >= (enough := most * (1 - TOLERANCE) - UNDERFLOW))
            gain = before[near, None] + added[near]
            rows, last = np.nonzero(gain >= enough)
            choices.append(np.column_stack([others[near[rows]], last]))
            gains.append(gain[rows, last])
        gain = np.concatenate(gains)
        count = np.count_nonzero(gain >= most * (1 - TOLERANCE) - UNDERFLOW)
        return np.asarray(np.concatenate(choices)[np.argsort(-gain, kind="stable")[:count]])

    def _batches(self, count: int) -> Iterator[Array]:
        others = self.game.teams - 1
        choices = chain.from_iterable(combinations_with_replacement(range(count), others))
        size = others * (_BATCH // (count + others) + 1)
        while len(batch := np.fromiter(islice(choices, size), int)):
            yield batch.reshape(-1, others)

    @cached_property
    def _exactly_found(self) -> Array:
        return self._found(exact=True)

    def _found(self, exact: bool) -> Array:
        alone = self.game.one_team
        return np.array([alone.payoffs((each,), exact) for each in clock.watched(self.searches)])


def _full_searches(game: Game, trials: int) -> Iterator[Search]:
    """The legal searches that cannot be carried on. Carrying one on never lowers a payoff."""
    waiting, most = list[Search]([()]), trials // game.size
    for _ in clock.watched(range(most)):
        search = waiting.pop()
        if game.rules.skips and 2 ** len(search) > most:
            break  # Every part of it is legal too.
        longer = ((*search, x) for x in range(game.size) if x not in search)
        legal = [each for each in longer if not game.objection(each)]
        waiting += legal
        yield from () if legal else (search,)
        if not waiting:
            return
    raise TooLargeError("there are too many searches to list")
