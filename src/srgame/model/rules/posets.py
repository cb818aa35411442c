"""The paper's two games on a poset, and the chained game on edges that form cycles."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from srgame._numeric.frozen import cached_property
from srgame._numeric.kernel import kernel
from srgame._numeric.numbers import Array
from srgame.errors import quoted
from srgame.model.names import Names
from srgame.model.rules.base import MASK_LOCATIONS, Rules, Search, StepRules
from srgame.model.structures.adjacency import release_greedily
from srgame.model.structures.blocks import Blocks
from srgame.model.structures.poset import Poset

_QUICK_MASKS = 400
"""Past this many locations, a long search is checked sooner along the edges than by bit sets."""


@dataclass(frozen=True, eq=False)
class PosetRules(StepRules):
    keys = ("loops",)
    skips = True
    picture = "Hasse diagram"
    poset: Poset

    @property
    def edges(self) -> Array:
        return self.poset.edges

    def shape(self, names: Names) -> dict[str, Any]:
        poset = self.poset
        counts = len(poset.successors), len(poset.minima), len(poset.maxima)
        return dict(zip(("edges", "minima", "maxima"), counts, strict=True))


class Ordered(PosetRules):
    """Never search below a location that has been searched."""

    kind = "ordered"
    greedy_words = "always takes the {best} location that has nothing left before it"

    @classmethod
    def build(cls, names: Names, edges: Array, loops: bool = False, **own: Any) -> Rules:
        """Locations that can reach each other come in any order, as those of an antichain do."""
        if loops:
            return cls(Blocks.from_edges(len(names), edges).side_by_side())
        return cls(Poset.from_edges(names, edges))

    @cached_property
    def masks(self) -> tuple[int, Sequence[int], Sequence[int]]:
        everything = (1 << self.poset.size) - 1
        closes = [below | 1 << x for x, below in enumerate(self.poset.below)]
        return everything, [everything] * self.poset.size, closes

    def objection(self, search: Search, names: Names) -> str | None:
        if 8 * len(search) > self.poset.size > _QUICK_MASKS:
            steps = np.full(self.poset.size, len(search))
            steps[self.poset.rank[np.array(search)]] = np.arange(len(search))
            if _never_goes_back(self.poset.offsets, self.poset.successors, steps, len(search)):
                return None
        elif self.poset.size <= MASK_LOCATIONS and self.masks_allow(search):
            return None
        lost = np.zeros(self.poset.size, bool)
        for location in search:
            if lost[self.poset.rank[location]]:
                later = np.zeros(self.poset.size, bool)
                self.poset.spread(location, later, up=True)
                culprit = next(x for x in search if later[self.poset.rank[x]])
                return f"{quoted(names[location])} must come before {quoted(names[culprit])}"
            self.poset.spread(location, lost, up=False)
        return None

    def greedy(self, preference: Array, longest: int, names: Names) -> Search:
        waiting = np.bincount(self.poset.order[self.poset.successors], minlength=len(names))
        return release_greedily(waiting, self.poset.onward, preference, longest)

    def words(self, names: Names) -> str:
        if self.poset.is_antichain:
            return "The team may search the locations in any order."
        return (
            "The team may skip locations and move between unrelated ones, but never goes back to "
            "a location that comes before one it has searched."
        )


@kernel(compile_after=500_000)
def _never_goes_back(offsets: Array, successors: Array, steps: Array, never: int) -> bool:
    """`steps` has each rank's step in a search, and becomes the first step at or above the rank."""
    for rank in range(len(steps) - 1, -1, -1):
        first = never
        for edge in range(offsets[rank], offsets[rank + 1]):
            first = min(first, steps[successors[edge]])
        if first < steps[rank] < never:
            return False
        steps[rank] = min(first, steps[rank])
    return True


class Chained(PosetRules):
    """Each location lies above the one before."""

    kind = "chained"
    greedy_words = "follows one chain, from the {best} start and by the {best} step at each fork"

    @classmethod
    def build(cls, names: Names, edges: Array, loops: bool = False, **own: Any) -> Rules:
        if not loops:
            return cls(Poset.from_edges(names, edges))
        blocks = Blocks.from_edges(len(names), edges)
        if blocks.poset.size == len(names):
            return cls(blocks.in_line())
        return Looped(blocks.in_line(), blocks, edges.astype(np.int32))

    @cached_property
    def masks(self) -> tuple[int, Sequence[int], Sequence[int]]:
        everything = (1 << self.poset.size) - 1
        above = self.poset.above
        return everything, above, [everything ^ higher for higher in above]

    def objection(self, search: Search, names: Names) -> str | None:
        if self.poset.size <= MASK_LOCATIONS and self.masks_allow(search):
            return None
        reached = np.zeros(self.poset.size, bool)
        for earlier, later in pairwise(search):
            low, high = self.poset.rank[earlier], self.poset.rank[later]
            reached[low] = False
            self.poset.spread(earlier, reached, up=True, until=high)
            if high < low or not reached[high]:
                return f"no chain leads from {quoted(names[earlier])} to {quoted(names[later])}"
        return None

    def longest(self, size: int) -> int:
        return 1 if self.poset.is_antichain else size

    def greedy(self, preference: Array, longest: int, names: Names) -> Search:
        search: list[int] = []
        options = self.poset.minima.tolist()
        while options and len(search) < longest:
            search.append(min(options, key=preference.item))
            options = self.poset.onward(search[-1])
        return tuple(search)

    def words(self, names: Names) -> str:
        return (
            "The team only moves onward along the order. It may start anywhere and skip "
            "locations, but cannot cross to another branch."
        )


@dataclass(frozen=True, eq=False)
class Looped(Chained):
    """A chain of blocks, inside each of which the locations may be searched in any order.

    `poset` puts each block in one fixed order, so its chains are legal but are not all that is.
    """

    blocks: Blocks
    given: Array
    """The model's own edges, cycles and all."""

    @property
    def edges(self) -> Array:
        return self.given

    @property
    def has_loops(self) -> bool:
        return True

    def lined_up(self, order: Iterable[int]) -> "Looped":
        """The same rules, with the members of each block in the order in which they come here."""
        listed, place = list(order), np.zeros(self.poset.size, int)
        place[listed] = np.arange(len(listed))
        blocks = replace(self.blocks, members=np.lexsort((place, self.blocks.of)).astype(np.int32))
        return Looped(replace(self.poset, order=blocks.members), blocks, self.given)

    @cached_property
    def masks(self) -> tuple[int, Sequence[int], Sequence[int]]:
        everything, above = (1 << self.poset.size) - 1, self.poset.above
        firsts = self.blocks.members[self.blocks.starts[self.blocks.of]].tolist()
        opens = [(above[first] | 1 << first) ^ 1 << x for x, first in enumerate(firsts)]
        return everything, opens, [everything ^ onward for onward in opens]

    def objection(self, search: Search, names: Names) -> str | None:
        # A step within a block is always legal, and any other is legal in `poset` or not at all.
        block = self.blocks.of[list(search)]
        for step in np.flatnonzero(np.diff(block) < 0).tolist()[:1]:
            return super().objection(search[step : step + 2], names)
        entered = np.flatnonzero(np.diff(block, prepend=-1)).tolist()
        return super().objection(tuple(search[step] for step in entered), names)

    def shape(self, names: Names) -> dict[str, Any]:
        blocks = Chained(self.blocks.poset).shape(names)
        return blocks | {"edges": len(self.given), "loops": int((self.blocks.sizes > 1).sum())}

    def words(self, names: Names) -> str:
        loops = "Within a loop, a search may take the locations in any order, but none twice."
        return f"{super().words(names)} {loops}"
