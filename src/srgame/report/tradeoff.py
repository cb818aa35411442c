"""What trust in a prior gains and risks: a strategy beside those for no and full trust."""

import time
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple
from weakref import WeakKeyDictionary

from srgame.certificate.proof import Proof
from srgame.report.words import chance_text, number_text
from srgame.solvers.trust import extremes

SECONDS = 5.0
"""The most that is spent on the two ends of trust."""

_GRACE = 0.5
SIDES = ("If the prior is right", "Worst case")


class Outcome(NamedTuple):
    """What the strategy for one level of trust gives."""

    expected: float
    worst_case: float
    optimal: bool


class Tradeoff(NamedTuple):
    """A table of strategies by their trust, the least first, as numbers and as text."""

    outcomes: Mapping[Fraction, Outcome]
    own: int
    """Which row is the strategy in hand."""
    header: tuple[str, str, str]
    rows: list[tuple[str, str, str]]
    note: str


_known: WeakKeyDictionary[Proof, Tradeoff] = WeakKeyDictionary()


def spare_time(started: float, time_limit: float) -> float:
    """What the answer has left of its limit, or a moment more if it has used it all."""
    return min(max(started + time_limit - time.monotonic(), _GRACE), time_limit, SECONDS)


def tradeoff(
    solution: Proof, time_limit: float = SECONDS, stop: Callable[[], bool] | None = None
) -> Tradeoff:
    """The table for a solution with a prior. It is worked out once, for the words and the page."""
    if solution not in _known:
        game, own = solution.game, solution.game.trust or Fraction(0)
        proofs = [*extremes(solution, time_limit, stop), solution]
        found = {proof.game.trust or Fraction(0): _outcome(proof) for proof in proofs}
        _known[solution] = tabulate(found, own, lambda chance: chance_text(chance, game))
    return _known[solution]


def tabulate(
    found: Mapping[Fraction, Outcome], own: Fraction, text: Callable[[float], str]
) -> Tradeoff:
    """Set out the strategies `found` for each trust. `own` is the trust of the strategy in hand."""
    outcomes = {
        trust: found[trust] if trust == own else _best_for(trust, found) for trust in sorted(found)
    }
    is_open = {trust: trust != own and not outcomes[trust].optimal for trust in outcomes}
    rows = [
        (
            _label(trust) + " (this one)" * (trust == own) + " *" * is_open[trust],
            text(outcome.expected),
            text(outcome.worst_case),
        )
        for trust, outcome in outcomes.items()
    ]
    note = "* The best found in the time that was left, which is not proven optimal."
    header = ("Strategy for", *SIDES)
    return Tradeoff(outcomes, list(outcomes).index(own), header, rows, note * any(is_open.values()))


def _outcome(proof: Proof) -> Outcome:
    return Outcome(proof.expected or 0.0, proof.worst_case, proof.optimal)


def _best_for(trust: Fraction, found: Mapping[Fraction, Outcome]) -> Outcome:
    """A solve that was cut short may be beaten, at its own trust, by the strategy for another."""
    if found[trust].optimal:
        return found[trust]
    best = max(found.values(), key=lambda it: trust * it.expected + (1 - trust) * it.worst_case)
    return best._replace(optimal=False)


def _label(trust: Fraction) -> str:
    return (
        "No trust" if trust == 0 else "Full trust" if trust == 1 else f"Trust {number_text(trust)}"
    )
