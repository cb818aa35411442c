"""Searches that the user has listed."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from srgame._numeric.numbers import Array
from srgame.errors import InputError
from srgame.model.names import Names
from srgame.model.rules.base import Rules, Search


@dataclass(frozen=True, eq=False)
class Listed(Rules):
    """Follow one of the user's own routes."""

    kind = "listed"
    keys = ("searches",)
    picture = "Listed searches"
    greedy_words = "follows the listed search whose first locations are the {best}"
    searches: tuple[Search, ...]

    @classmethod
    def build(
        cls, names: Names, edges: Array, searches: Sequence[Search] | None = None, **own: Any
    ) -> Rules:
        if len(edges) or searches is None:
            raise InputError(
                "game: listed takes its routes from a model's `searches`, and no edges"
            )
        if not any(searches):
            raise InputError("searches: list at least one search")
        return cls(tuple(filter(None, searches)))

    @property
    def edges(self) -> Array:
        steps = {step for search in self.searches for step in pairwise(search)}
        return np.array(sorted(steps), np.int32).reshape(-1, 2)

    def within(self, longest: int) -> list[Search]:
        """The searches, each as far as a budget lets it go."""
        return [search[:longest] for search in self.searches]

    def objection(self, search: Search, names: Names) -> str | None:
        if any(route[: len(search)] == search for route in self.searches):
            return None
        return "it is not one of the listed searches, nor the start of one"

    def reach(self, size: int, longest: int) -> Array:
        return np.isin(np.arange(size), [x for search in self.within(longest) for x in search])

    def soonest(self, durations: Array) -> Array:
        times = np.full(len(durations), np.inf)
        for route in map(list, self.searches):
            times[route] = np.minimum(times[route], durations[route].cumsum())
        return times

    def greedy(self, preference: Array, longest: int, names: Names) -> Search:
        return min(self.within(longest), key=lambda route: [*preference[list(route)], np.inf])

    def shape(self, names: Names) -> dict[str, Any]:
        return {
            "searches": len(self.searches),
            "longest": max(map(len, self.searches)),
            "unreachable": len(names) - len(set[int]().union(*self.searches)),
        }

    def words(self, names: Names) -> str:
        return "The team follows one of the listed searches, and no other route."

    def landmarks(self, codes: Array) -> list[Array]:
        return [np.array([codes[list(route)].sum() for route in self.searches], np.uint64)]
