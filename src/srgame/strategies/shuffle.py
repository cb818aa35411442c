"""A uniformly random order."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.model.rules import Plan
from srgame.model.support import Support
from srgame.strategies.probabilities import require
from srgame.strategies.searcher import Searcher


def is_symmetric(game: Game, exact: bool = False) -> bool:
    """Whether the game is unordered and only the number of locations searched matters."""
    plain = Shuffle.support.covers(game) and game.is_unordered
    return plain and game.risk.by_size(exact) is not None


@dataclass(frozen=True, eq=False, repr=False)
class Shuffle(Searcher):
    """Search in a uniformly random order, as far as the budget goes."""

    kind = "shuffle"
    support = Support(("ordered",), ("budget", "trust"))
    exact: bool

    def _rescue(self) -> Array:
        by_size = self.game.risk.by_size(self.exact)
        assert by_size is not None
        return np.full(self.game.size, by_size[: self.game.longest].sum() / self.game.size)

    def sample(self, generator: np.random.Generator) -> Plan:
        return (tuple(generator.permutation(self.game.size)[: self.game.longest].tolist()),)

    def _check(self) -> None:
        require(is_symmetric(self.game, self.exact), "a shuffle does not suit this game")

    def describe(self) -> str:
        return "Shuffle the locations, and search them in that order."

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind}

    @classmethod
    def from_dict(cls, game: Game, data: Mapping[str, Any], exact: bool) -> Self:
        return cls(game, exact)
