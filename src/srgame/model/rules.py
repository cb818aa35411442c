"""Which searches are legal. Under all rules a search may stop early."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, TypeAlias

import numpy as np

from srgame._numeric.numbers import Array
from srgame.errors import quoted
from srgame.model.names import Names
from srgame.model.structures.adjacency import group_by_tail
from srgame.model.structures.bitsets import bits_of
from srgame.model.structures.poset import Poset

Search: TypeAlias = tuple[int, ...]
Plan: TypeAlias = tuple[Search, ...]
"""A pure strategy of the Searcher: one search for each round."""


class Rules(ABC):
    kind: ClassVar[str]

    @property
    @abstractmethod
    def edges(self) -> Array:
        """The relations, passages or steps between locations, as rows of two positions."""

    @abstractmethod
    def objection(self, search: Search, names: Names) -> str | None:
        """Why this sequence of distinct locations is illegal, or None if it is legal."""


class StepRules(Rules):
    """Rules under which the set searched so far decides what may be searched next.

    Sets are bit sets. The masks take space quadratic in the number of locations.
    """

    @property
    @abstractmethod
    def masks(self) -> tuple[int, Sequence[int], Sequence[int]]:
        """`(first, opens, closes)`: what may come first, and what each location opens or closes.

        A location may follow a non-empty search if something in it opens the location and
        nothing closes it. Every location closes itself.
        """


@dataclass(frozen=True, eq=False)
class PosetRules(StepRules):
    poset: Poset

    @property
    def edges(self) -> Array:
        return self.poset.edges


class Ordered(PosetRules):
    """Never search below a location that has been searched."""

    kind = "ordered"

    @cached_property
    def masks(self) -> tuple[int, Sequence[int], Sequence[int]]:
        everything = (1 << self.poset.size) - 1
        closes = [below | 1 << x for x, below in enumerate(self.poset.below)]
        return everything, [everything] * self.poset.size, closes

    def objection(self, search: Search, names: Names) -> str | None:
        lost = np.zeros(self.poset.size, bool)
        for location in search:
            if lost[self.poset.rank[location]]:
                later = np.zeros(self.poset.size, bool)
                self.poset.spread(location, later, up=True)
                culprit = next(x for x in search if later[self.poset.rank[x]])
                return f"{quoted(names[location])} must come before {quoted(names[culprit])}"
            self.poset.spread(location, lost, up=False)
        return None


class Chained(PosetRules):
    """Each location lies above the one before."""

    kind = "chained"

    @cached_property
    def masks(self) -> tuple[int, Sequence[int], Sequence[int]]:
        everything = (1 << self.poset.size) - 1
        above = self.poset.above
        return everything, above, [everything ^ higher for higher in above]

    def objection(self, search: Search, names: Names) -> str | None:
        reached = np.zeros(self.poset.size, bool)
        for earlier, later in pairwise(search):
            low, high = self.poset.rank[earlier], self.poset.rank[later]
            reached[low] = False
            self.poset.spread(earlier, reached, up=True, until=high)
            if high < low or not reached[high]:
                return f"no chain leads from {quoted(names[earlier])} to {quoted(names[later])}"
        return None


@dataclass(frozen=True, eq=False)
class Graph(StepRules):
    """Start at the root, or anywhere if there is none, and search next to what is searched."""

    kind = "graph"
    size: int
    passages: Array
    """Two-way passages as rows of two positions. Repeats and loops are allowed."""
    root: int | None = None

    @cached_property
    def edges(self) -> Array:
        low, high = np.sort(self.passages.astype(np.int64).reshape(-1, 2), axis=1).T
        keys = np.sort((low * self.size + high)[low != high])
        distinct = keys[np.diff(keys, prepend=-1) > 0]
        return np.column_stack(np.divmod(distinct, self.size)).astype(np.int32)

    @cached_property
    def adjacency(self) -> tuple[Array, Array]:
        """`(offsets, neighbours)` in compressed sparse rows."""
        return group_by_tail(self.size, self.edges.ravel(), self.edges[:, ::-1].ravel())

    def neighbours(self, location: int) -> list[int]:
        offsets, neighbours = self.adjacency
        return list(neighbours[offsets[location] : offsets[location + 1]].tolist())

    @cached_property
    def masks(self) -> tuple[int, Sequence[int], Sequence[int]]:
        first = (1 << self.size) - 1 if self.root is None else 1 << self.root
        opens = [bits_of(self.neighbours(x)) for x in range(self.size)]
        return first, opens, [1 << x for x in range(self.size)]

    def objection(self, search: Search, names: Names) -> str | None:
        if search and self.root not in (None, search[0]):
            return f"a search must start at the root, {quoted(names[self.root or 0])}"
        searched: set[int] = set()
        for location in search:
            if searched and searched.isdisjoint(self.neighbours(location)):
                return f"{quoted(names[location])} is not next to a location searched before it"
            searched.add(location)
        return None


@dataclass(frozen=True, eq=False)
class Listed(Rules):
    """Follow one of the user's own routes."""

    kind = "listed"
    searches: tuple[Search, ...]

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
