"""What every kind of rules provides. A new kind needs `kind`, `build`, `edges` and `objection`.

Under all rules a search takes each location at most once, and may stop early. The other methods
have defaults that rest on `objection` alone; a kind overrides them to be quicker or to say more.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, TypeAlias

import numpy as np

from srgame._numeric import clock
from srgame._numeric.frozen import SetOnce
from srgame._numeric.numbers import Array
from srgame.model.names import Names

Search: TypeAlias = tuple[int, ...]
Plan: TypeAlias = tuple[Search, ...]
"""A pure strategy of the Searcher: a search for each team, round by round."""

MASK_LOCATIONS = 5_000
"""The most locations for which `StepRules.masks` are worth their space."""


class Rules(SetOnce, ABC):
    kind: ClassVar[str]
    keys: ClassVar[tuple[str, ...]] = ()
    """The keys of a model that belong to this kind, which `build` takes as keywords."""
    skips: ClassVar[bool] = False
    """Whether a legal search stays legal when any of its locations is left out."""
    directed: ClassVar[bool] = True
    picture: ClassVar[str] = "Edges"
    """What a drawing of `edges` is called."""
    greedy_words: ClassVar[str] = "always takes the {best} location that the rules allow next"
    """What `greedy` does, where {best} is a word such as safest."""

    @classmethod
    @abstractmethod
    def build(cls, names: Names, edges: Array, **own: Any) -> "Rules":
        """The rules of a model, from rows of two valid positions and any of its own `keys`."""

    @property
    @abstractmethod
    def edges(self) -> Array:
        """The relations, passages or steps between locations, as rows of two positions."""

    @abstractmethod
    def objection(self, search: Search, names: Names) -> str | None:
        """Why this sequence of distinct locations is illegal, or None if it is legal."""

    @property
    def has_loops(self) -> bool:
        """Whether the term `loops` has left cycles in these rules."""
        return False

    def longest(self, size: int) -> int:
        """A bound on the length of a search."""
        return size

    def reach(self, size: int, longest: int) -> Array:
        """A mask that leaves out only locations that no search of this length can take in."""
        return np.ones(size, bool)

    def soonest(self, durations: Array) -> Array:
        """For each location, no more than the time that a search which takes it in must last."""
        return durations

    def greedy(self, preference: Array, longest: int, names: Names) -> Search:
        """The search that always takes the open location with the least `preference`."""
        search, waiting = Search(), np.argsort(preference, kind="stable").tolist()
        while len(search) < longest and not (search and clock.expired()):
            legal = (x for x in waiting if not self.objection((*search, x), names))
            if (location := next(legal, None)) is None:
                break
            search += (location,)
            waiting.remove(location)
        return search

    def shape(self, names: Names) -> dict[str, Any]:
        """Counts that describe the rules, as JSON data."""
        return {"edges": len(self.edges)}

    def words(self, names: Names) -> str:
        """The rules in a sentence or two, for a reader who has not seen the model."""
        return f"The team keeps to the {self.kind} rules."

    def landmarks(self, codes: Array) -> list[Array]:
        """For the fingerprint: what `edges` leave unsaid, from a 64-bit code for each location."""
        return []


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

    def masks_allow(self, search: Search) -> bool:
        """Whether the `masks` accept a search, which is quicker than finding what is wrong."""
        opened, opens, closes = self.masks
        closed = 0
        for step, location in enumerate(search):
            if not opened >> location & 1 or closed >> location & 1:
                return False
            opened = opens[location] | (opened if step else 0)
            closed |= closes[location]
        return True
