"""What one plan offers, in the planner's words: POA, POD and POS, beside srgame's own figures.

The planner's figures are for that one plan, and allow that the person may be off the map.
srgame's are averages over the lottery, for a person who is on it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from srgame._numeric.numbers import Array
from srgame.certificate.proof import Proof
from srgame.model.rules import Plan
from srgame.report.obvious import worst_case
from srgame.report.words import chance_text, share_text
from srgame.strategies.mixture import Mixture


class KeyFigure(NamedTuple):
    label: str
    value: str
    meaning: str


class Worth(NamedTuple):
    """srgame's figures for the strategy or the allocation that the plan came from."""

    expected: float | None
    worst_case: Fraction | float
    text: Callable[..., str]
    """How they are written elsewhere."""
    is_lottery: bool = False
    leaves_out: bool = False
    """Whether some locations are outside the worst case."""


@dataclass(frozen=True, eq=False)
class Prospects:
    """Arrays have an entry for each location."""

    prior: Array | None
    """Adding up to 1."""
    off_map: float
    searched: Array
    """The chance that earlier searches would have found someone there."""
    is_assigned: Array
    pod: Array
    """The chance that this plan finds someone there whom they missed, with its risk of failure."""
    worth: Worth
    knows_detection: bool = True

    @cached_property
    def _unfound(self) -> Array:
        prior = np.zeros(len(self.pod)) if self.prior is None else self.prior
        return np.asarray((1 - self.off_map) * prior * (1 - self.searched))

    @cached_property
    def _missed(self) -> float:
        """The chance that the earlier searches fail."""
        return float(self._unfound.sum()) + self.off_map

    @cached_property
    def poa(self) -> Array:
        """The chance that the person is there, given that they did fail. With no prior it is 0."""
        return self._unfound / (self._missed or 1)

    @property
    def left(self) -> Array:
        """The part of `poa` that stays unsearched: the person is there, and this plan misses."""
        return np.asarray(self.poa * (1 - self.pod))

    @property
    def pos(self) -> float:
        return min(float(self.poa @ self.pod), 1.0)

    def likeliest(self, count: int = 10) -> list[int]:
        order = np.argsort(-self.poa.round(12), kind="stable")[:count]
        return [x for x in order.tolist() if self.poa[x] > 0]

    def figures(self) -> dict[str, list[KeyFigure]]:
        """Groups of figures, each under a heading that says what they are of."""
        ours = "For a person who is on the map" if self.off_map else "In srgame's words"
        groups = {
            "This plan" + " alone" * bool(self.searched.any()): self._of_plan(),
            "With the earlier searches": self._of_all_searches(),
            "Over all the plans that may be drawn"
            if self.worth.is_lottery
            else ours: self._of_strategy(),
        }
        return {heading: figures for heading, figures in groups.items() if figures}

    def _of_plan(self) -> list[KeyFigure]:
        pod = "Probability of detection: the chance of finding someone who is on that ground"
        sure = "" if self.knows_detection else " With no detection given, only a failure misses."
        if self.prior is None:
            count, mean = self.is_assigned.sum(), self.pod.sum() / max(self.is_assigned.sum(), 1)
            ground = "The locations that it searches. With no prior, there is no POA or POS."
            return [
                KeyFigure("Searched", f"{count:,} of {len(self.pod):,}", ground),
                KeyFigure("POD", share_text(mean), f"{pod}, averaged over its locations.{sure}"),
            ]
        poa = min(float(self.poa[self.is_assigned].sum()), 1.0)
        area = "Probability of area: the chance that the person is on this plan's ground"
        area += ", now that the earlier searches have failed." if self.searched.any() else "."
        figures = [
            KeyFigure("POA", share_text(poa), area),
            KeyFigure("POD", share_text(min(self.pos / (poa or 1), 1)), f"{pod}.{sure}"),
            KeyFigure(
                "POS",
                share_text(self.pos),
                "Probability of success, POA \u00d7 POD: the chance of finding the person.",
            ),
        ]
        if self.off_map:
            off = self.off_map / self._missed
            meaning = (
                "The POA beyond the map, where nobody searches. For a person who is on the map, "
                f"POS would be {share_text(min(self.pos / ((1 - off) or 1), 1))}."
            )
            figures.append(KeyFigure("Off the map", share_text(off), meaning))
        return figures

    def _of_all_searches(self) -> list[KeyFigure]:
        if self.prior is None or not self.searched.any():
            return []
        before = min((1 - self.off_map) * float(self.prior @ self.searched), 1.0)
        return [
            KeyFigure(
                "POS so far",
                share_text(before),
                "The chance that the earlier searches had of finding the person.",
            ),
            KeyFigure(
                "Cumulative POS",
                share_text(before + (1 - before) * self.pos),
                "With this plan too: POS so far + (1 \u2212 POS so far) \u00d7 POS.",
            ),
        ]

    def _of_strategy(self) -> list[KeyFigure]:
        worth, earlier = self.worth, " Earlier searches count." * bool(self.searched.any())
        least = "The least chance of finding the person at any location"
        least += " that is not set outside" * worth.leaves_out
        least += ". One plan may give less." if worth.is_lottery else "."
        worst = KeyFigure("Worst case", worth.text(worth.worst_case), least + earlier)
        if worth.expected is None:
            return [worst]
        mean = "The chance of finding the person if the prior is right"
        mean += " and they are on the map." if self.off_map else "."
        return [KeyFigure("Expected chance", worth.text(worth.expected), mean + earlier), worst]


def prospects_of(solution: Proof, plan: Plan) -> Prospects | None:
    """Those of a plan drawn from a solution. Gains and several targets have no such chances."""
    game, objective, searcher = solution.game, solution.game.objective, solution.searcher
    if game.risk.has_gains or game.targets > 1:
        return None
    is_assigned = np.zeros(game.size, bool)
    is_assigned[[location for search in set(plan) for location in search]] = True
    return Prospects(
        None if game.prior is None else game.prior_chances(False),
        game.attributes.incident.off_map,
        objective.rescue(np.zeros(game.size)),
        is_assigned,
        objective.found(game.core.payoffs(plan)),
        Worth(
            solution.expected,
            worst_case(solution),
            partial(chance_text, game=game),
            not (isinstance(searcher, Mixture) and len(searcher.plans) == 1),
            game.outside is not None,
        ),
        bool(objective.detection),
    )
