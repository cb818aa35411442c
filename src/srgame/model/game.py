"""A game: locations, rules, a risk and the terms on which the Searcher is paid."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import comb
from typing import Self

import numpy as np

from srgame import limits
from srgame._numeric.memory import remembered
from srgame._numeric.numbers import Array, at_least_once, check_count, filled
from srgame.errors import InputError, TooLargeError, quoted, suggestion
from srgame.model.names import Names
from srgame.model.risks.base import Risk
from srgame.model.risks.independent import Independent
from srgame.model.rules import Chained, Ordered, Plan, PosetRules, Rules, Search
from srgame.model.structures.poset import Poset

TERMS = ("on_failure", "budget", "rounds", "hider", "targets")


@dataclass(frozen=True, eq=False, repr=False)
class Game:
    """An immutable search-and-rescue game. Make one with `load` or a `from_...` function."""

    locations: Names
    rules: Rules
    risk: Risk
    on_failure: str = "stop"
    budget: int | None = None
    rounds: int = 1
    hider: str = "still"
    targets: int = 1

    def __post_init__(self) -> None:
        if not self.size:
            raise InputError("there are no locations")
        _check_word("on_failure", self.on_failure, ("stop", "continue"))
        _check_word("hider", self.hider, ("still", "moving"))
        check_count("budget", 1 if self.budget is None else self.budget)
        check_count("rounds", self.rounds)
        check_count("targets", self.targets)
        if self.rounds > limits.ROUNDS:
            raise TooLargeError(f"rounds: the limit is {limits.ROUNDS:,}")
        if self.targets > self.size:
            raise InputError(f"targets: there are only {self.size} locations to pick from")
        if (self.rounds > 1 or self.hider == "moving") and self.on_failure == "stop":
            raise InputError(
                "rounds and a moving hider need on_failure: continue, "
                "because a failure that ends the mission leaves no next round"
            )
        if self.rounds > 1 and self.targets > 1:
            raise InputError(
                "rounds cannot be combined with targets: "
                "rounds pay for at least one find, and targets for reaching them all"
            )
        if self.rounds > 1 and self.risk.has_gains:
            raise InputError("rounds need chances of detection, and a reward above 1 is none")

    def __repr__(self) -> str:
        return f"<Game: {self.rules.kind}, {self.size:,} locations, {self.risk.kind} risk>"

    @property
    def size(self) -> int:
        return len(self.locations)

    @property
    def poset(self) -> Poset:
        """The order of an ordered or chained game."""
        if not isinstance(self.rules, PosetRules):
            raise InputError(f"this needs an ordered or chained game, not a {self.rules.kind} game")
        return self.rules.poset

    @property
    def longest(self) -> int:
        """A bound on the length of a search, from the budget or from a lack of chains."""
        if isinstance(self.rules, Chained) and self.poset.is_antichain:
            return 1
        return min(self.budget or self.size, self.size)

    @property
    def is_independent(self) -> bool:
        return isinstance(self.risk, Independent)

    @property
    def is_separable(self) -> bool:
        """Whether a search pays Pr(h) for reaching h, whatever else it has searched."""
        return self.on_failure == "continue" or self.longest == 1

    @property
    def is_memoryless(self) -> bool:
        """Whether the chance of success at a location does not depend on what was searched."""
        return self.is_independent or self.is_separable

    @property
    def is_moving(self) -> bool:
        """Whether the Hider has a later round for which to pick again."""
        return self.rounds > 1 and self.hider == "moving"

    @property
    def is_plain(self) -> bool:
        """Whether these are the paper's terms: a failure stops, no budget binds, one target."""
        unlimited = self.budget is None or self.budget >= self.size
        return self.on_failure == "stop" and unlimited and self.targets == 1

    @property
    def is_basic(self) -> bool:
        """Whether these are section 3's assumptions: plain terms and independent chances."""
        return self.is_plain and self.is_independent and not self.risk.has_gains

    @property
    def is_unordered(self) -> bool:
        """Whether the locations may be searched in any order."""
        return isinstance(self.rules, Ordered) and self.poset.is_antichain

    @property
    def is_chained(self) -> bool:
        """Whether the searches are the chains, as they also are in a total order."""
        return isinstance(self.rules, Chained) or (
            isinstance(self.rules, Ordered) and self.poset.is_total
        )

    @cached_property
    def one_round(self) -> Self:
        return replace(self, rounds=1, hider="still")

    @cached_property
    def hideouts(self) -> Array:
        """The Hider's pure strategies, as rows of `targets` locations."""
        if self.targets == 1:
            return np.arange(self.size).reshape(-1, 1)
        spare = min(self.targets, self.size - self.targets)
        if spare > 20 or comb(self.size, spare) > limits.HIDEOUTS:
            raise TooLargeError(
                f"{self.targets} targets among {self.size:,} locations make more than "
                f"{limits.HIDEOUTS:,} hideouts; only an unordered game with independent risks, "
                "no budget and on_failure: stop may have more"
            )
        return np.array(list(combinations(range(self.size), self.targets)))

    def chances(self, exact: bool = False) -> Array:
        """Pr(x) for each location."""
        return self.risk.chances(exact)

    def objection(self, search: Search) -> str | None:
        """Why a search is illegal, or None if it is legal."""
        if len(set(search)) < len(search):
            repeated = int(np.bincount(search).argmax())
            return f"{quoted(self.locations[repeated])} is searched twice"
        if self.budget is not None and len(search) > self.budget:
            return f"it has {len(search)} locations, and the budget is {self.budget}"
        return self.rules.objection(search, self.locations)

    def payoffs(self, plan: Plan, exact: bool = False) -> Array:
        """What a plan pays against each of the `hideouts`: equation (1) and its variants."""
        if self.rounds > 1:
            visits = np.bincount([x for search in plan for x in search], minlength=self.size)
            return np.asarray(at_least_once(self.chances(exact), visits))
        (search,) = plan
        step = np.full(self.size, len(search))
        step[list(search)] = np.arange(len(search))
        last = step[self.hideouts].max(axis=1)
        if self.on_failure == "continue":
            return np.asarray(self.hideout_chances(exact) * (last < len(search)))
        prefixes = np.append(self.risk.prefixes(search, exact), filled(1, 0, exact))
        return np.asarray(prefixes[last])

    @remembered
    def _set_chances(self, exact: bool) -> Array:
        return np.array([self.risk.probability(row, exact) for row in self.hideouts.tolist()])

    def hideout_chances(self, exact: bool = False) -> Array:
        """Pr(H) for each of the `hideouts`."""
        return self.chances(exact) if self.targets == 1 else self._set_chances(exact)


def _check_word(key: str, word: str, allowed: tuple[str, ...]) -> None:
    if word not in allowed:
        choices = " or ".join(allowed)
        raise InputError(f"{key}: {quoted(word)} is not {choices}{suggestion(word, allowed)}")
