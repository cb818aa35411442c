"""What the engine asks of a move, and of the planner that makes whole plans with it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.model.rules import Plan, Search
from srgame.model.support import Support


class Move(ABC):
    """Finds good searches in a game of one team and one round, without trust.

    A move proves nothing. The certificate checks and measures whatever the engine makes of it.
    """

    steps: tuple[float, ...] = (1.0, 0.5, 0.25, 0.1, 0.5, 0.03)
    """By stage, how far a weight falls, as a power of e, for a payoff across the whole range."""

    @abstractmethod
    def reply(self, weights: Array) -> tuple[Search, Array]:
        """A legal search that does well against weights on the hideouts, and its payoff at each.

        The weights may be on any scale, and many may be 0. A move may keep state between calls.
        """

    def several(self, weights: Array, count: int) -> Iterator[tuple[Search, Array]]:
        """Up to `count` searches, the best first, that go for different locations.

        Each comes with its payoffs step by step. Given enough, they cover all that has weight.
        """
        left = weights.copy()
        for _ in clock.watched(range(count)):
            search, payoffs = self.reply(left)
            if not payoffs @ left > 0:
                return
            yield search, payoffs[list(search)]
            left[list(search)] = 0
            if not left.any():
                return

    def share(self, weights: Array, teams: int) -> tuple[Plan, Array] | None:
        """A search for each team and their joint payoffs, if the move has its own way to that."""
        return None


class MoveModule(Protocol):
    SUPPORT: Support

    def applies(self, game: Game) -> bool: ...

    def make(self, game: Game, generator: np.random.Generator) -> Move: ...
