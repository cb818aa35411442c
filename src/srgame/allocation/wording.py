"""An allocation in plain words, for the terminal and for the page."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from srgame._numeric import clock
from srgame.allocation.problem import Problem
from srgame.allocation.proof import Proof, prove
from srgame.allocation.tidying import SPARE
from srgame.errors import count_text
from srgame.report.assumptions import CAVEAT
from srgame.report.tradeoff import SECONDS, Outcome, Tradeoff, tabulate
from srgame.report.words import mixing_text, number_text, share_text

PAYOFF = "chance of detection"

ASSUMPTIONS = (
    "Searching is random within a location: a coverage of c finds someone who is there with the "
    "chance 1 - exp(-c), and the coverage of different resources adds up.",
    "Hours can be split as finely as one likes. Travel, briefing and rest take none of them.",
    "The person stays in one location, and is equally easy to find anywhere in it.",
    "Searching is safe, and the hours are fixed in advance: no clue changes them on the way.",
    "The rates are taken as known. The proof does not cover errors in them.",
    CAVEAT,
)


def chance_text(chance: float) -> str:
    """No amount of searching makes detection certain."""
    return "over 99.9999%" if chance > 0.999999 else share_text(chance, 4)


def hours_text(hours: float) -> str:
    return f"{hours:,.2f}" if hours >= 0.1 else f"{hours:.2g}"


def problem_text(problem: Problem) -> str:
    parts = [
        f"{number_text(problem.hours.sum())} hours of {count_text(len(problem.hours), 'resource')} "
        f"over {count_text(len(problem.locations), 'location')}",
        "after earlier searches" * bool(problem.searched.any()),
        f"trust {number_text(problem.trust)} in the prior" * (problem.prior is not None),
    ]
    return ", ".join(filter(None, parts)) + "."


def value_name(problem: Problem) -> str:
    if problem.trust:
        return f"{PAYOFF} at trust {number_text(problem.trust)}"
    return f"guaranteed {PAYOFF}"


def meaning_text(problem: Problem) -> str:
    """What the value is the chance of."""
    text = (
        mixing_text(problem.trust, PAYOFF) if problem.trust else "Every location has at least this."
    )
    if count := np.count_nonzero(~problem.inside):
        text += f" The worst case leaves out {count_text(count, 'location')}."
    return text + " Earlier searches count towards it." * bool(problem.searched.any())


def proof_text(proof: Proof) -> str:
    if proof.optimal:
        return "Proven optimal, to within one part in a million: no allocation can do better."
    lower, upper = (share_text(bound, 8) for bound in (proof.lower, proof.upper))
    return f"Not proven optimal: the best value is in the interval {lower} to {upper}."


def price_text(proof: Proof, resource: int) -> str:
    """What one more hour of a resource could add, at most."""
    points = 100 * min(proof.prices[resource], 1 - proof.lower)
    is_spare = proof.prices[resource] * proof.problem.hours[resource] < SPARE * proof.lower
    return "0 points" if is_spare and proof.problem.hours[resource] else f"{points:.2g} points"


def duties(proof: Proof, resource: int) -> list[tuple[int, float]]:
    """Where a resource goes and for how long, the longest first."""
    hours = proof.hours[resource]
    order = np.argsort(-hours, kind="stable")[: np.count_nonzero(hours)]
    return list(zip(order.tolist(), hours[order].tolist(), strict=True))


def sides(
    proof: Proof, time_limit: float = SECONDS, stop: Callable[[], bool] | None = None
) -> Tradeoff | None:
    """With a prior, the allocation beside those for no trust and for full trust."""
    problem, end = proof.problem, time.monotonic() + time_limit
    if problem.prior is None:
        return None
    proofs, others = {problem.trust: proof}, sorted({Fraction(0), Fraction(1)} - {problem.trust})
    for done, trust in enumerate(others):
        with clock.limit(max(end - time.monotonic(), 0) / (len(others) - done), stop):
            proofs[trust] = prove(replace(problem, trust=trust))
    found = {
        key: Outcome(it.expected or 0.0, it.worst_case, it.optimal) for key, it in proofs.items()
    }
    table = tabulate(found, problem.trust, chance_text)
    return table._replace(header=("Allocation for", *table.header[1:]))
