"""An allocation in plain words, for the terminal and for the page."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from srgame._numeric import clock
from srgame.allocation.problem import Problem
from srgame.allocation.proof import Proof, prove
from srgame.allocation.solver import OPTIMAL
from srgame.allocation.tasks.bound import worst_case_cap
from srgame.allocation.tidying import SPARE
from srgame.errors import count_text, quoted
from srgame.io.write.times import span_text
from srgame.report.assumptions import CAVEAT
from srgame.report.tradeoff import SECONDS, Outcome, Tradeoff, tabulate
from srgame.report.words import mixing_text, number_text, share_text

PAYOFF = "chance of detection"

_SURE = 1e-3
"""The relative gap within which the free allocation's value is given as one figure."""


def assumptions(problem: Problem) -> list[str]:
    if problem.travel:
        hours = (
            "Travel is in straight lines between the centres of locations, at one speed, and finds "
            "nobody. Real ways are longer, and briefing and rest take no time, so allow for them."
        )
    else:
        hours = "Hours can be split as finely as one likes. " * (not problem.shortest_task)
        hours += "Travel, briefing and rest take none of the hours."
    return [
        "Searching is random within a location: a coverage of c finds someone who is there with "
        "the chance 1 - exp(-c), and the coverage of different resources adds up.",
        hours,
        "The person stays in one location, and is equally easy to find anywhere in it.",
        "Searching is safe, and the hours are fixed in advance: no clue changes them on the way.",
        "The rates are taken as known. The proof does not cover errors in them.",
        CAVEAT,
    ]


def chance_text(chance: float) -> str:
    """No amount of searching makes detection certain."""
    return "over 99.9999%" if chance > 0.999999 else share_text(chance, 4)


def hours_text(hours: float) -> str:
    return f"{hours:,.2f}" if hours >= 0.1 else f"{hours:.2g}"


def problem_text(problem: Problem) -> str:
    parts = [
        f"{number_text(problem.hours.sum())} hours of {count_text(len(problem.hours), 'resource')} "
        f"over {count_text(len(problem.locations), 'location')}",
        f"in tasks of at least {span_text(problem.shortest_task)}" if problem.shortest_task else "",
        "with travel" * bool(problem.travel),
        "after earlier searches" * bool(problem.searched.any()),
        f"trust {number_text(problem.trust)} in the prior" * (problem.prior is not None),
    ]
    return ", ".join(filter(None, parts)) + "."


def value_name(problem: Problem) -> str:
    if problem.trust:
        return f"{PAYOFF} at trust {number_text(problem.trust)}"
    return f"guaranteed {PAYOFF}"


def value_text(proof: Proof) -> str:
    return f"{value_name(proof.problem).capitalize()}: {chance_text(proof.lower)}"


def meaning_text(problem: Problem) -> str:
    """What the value is the chance of."""
    text = (
        mixing_text(problem.trust, PAYOFF) if problem.trust else "Every location has at least this."
    )
    if count := int((~problem.inside).sum()):
        left_out = f"The worst case leaves out {count_text(count, 'location')}."
        text = f"{text} {left_out}" if problem.trust else f"{left_out} The rest have at least this."
    return text + " Earlier searches count towards it." * bool(problem.searched.any())


def proof_text(proof: Proof) -> str:
    if proof.tasks is not None:
        return " ".join(filter(None, (_reach_text(proof), _gap_text(proof), _cost_text(proof))))
    if proof.optimal:
        return "Proven optimal, to within one part in a million: no allocation can do better."
    lower, upper = (share_text(bound, 8) for bound in (proof.lower, proof.upper))
    return f"Not proven optimal: the best value is in the interval {lower} to {upper}."


def _gap_text(proof: Proof) -> str:
    if not proof.upper:
        return ""
    if proof.optimal:
        return "Proven optimal, to within one part in a million: no tasks can do better."
    return (
        "The tasks are the best found, and not proven optimal: none can do better than "
        f"{chance_text(proof.upper)}."
    )


def _cost_text(proof: Proof) -> str:
    """What whole tasks lose against the free allocation."""
    assert proof.free
    (lower, upper), travels = proof.free, bool(proof.problem.travel)
    if upper <= proof.lower * (1 + OPTIMAL):
        return ""
    most = "at most " * (upper > lower * (1 + _SURE))
    return (
        f"If hours could be split freely{', with no travel,' if travels else ','} the chance "
        f"would be {most}{chance_text(upper)}, so {'travel and ' * travels}whole tasks cost "
        f"{most}{_points_text(upper - proof.lower)} here."
    )


def _reach_text(proof: Proof) -> str:
    """Why the worst case is 0, if it counts and is."""
    problem = proof.problem
    if proof.worst_case or not problem.doubt:
        return ""
    missed = count_text(int((proof.detection[problem.inside] == 0).sum()), "location")
    if worst_case_cap(problem):
        text = f"The worst case of these tasks is 0. They leave {missed} unsearched"
    else:
        text = (
            "Whole tasks cannot reach every location in these hours, so the worst case is 0 "
            f"whatever is done. These leave {missed} unsearched"
        )
    if problem.prior is None:
        return f"{text}, and are chosen as if every location were as likely as any other."
    return f"{text}, and are chosen for the prior alone."


def _points_text(chance: float) -> str:
    return f"{100 * chance:.{2 + (chance > 0.99)}g} points"


def outcomes_text(proof: Proof) -> str:
    """With tasks, what stands in for `sides`, whose other plans would each take as long again."""
    if proof.tasks is None or proof.expected is None or not proof.problem.doubt:
        return ""
    return (
        f"If the prior is right, the chance is {chance_text(proof.expected)}. "
        f"In the worst case it is {chance_text(proof.worst_case)}."
    )


def shift_text(proof: Proof, resource: int) -> str:
    """How a resource with whole tasks spends its hours."""
    problem, tasks = proof.problem, duties(proof, resource)
    if not tasks:
        return "no task" + " fits in its hours" * (not problem.most_tasks[resource])
    text = f"{span_text(proof.hours[resource].sum())} in {count_text(len(tasks), 'task')}"
    if problem.travel is None:
        return text
    locations = [location for location, _ in tasks]
    if travel := problem.travelling(resource, locations):
        text += f", and {span_text(travel)} of travel"
    if len({*problem.travel.bases, *problem.travel.finishes}) == 1:
        return text
    base, *_, finish = (quoted(problem.travel.places[x]) for x in problem.travel.route(locations))
    return f"{text}, from {base} {'and back' if base == finish else f'to {finish}'}"


def price_text(proof: Proof, resource: int) -> str:
    """What one more hour of a resource could add, at most."""
    gap = 0 if proof.tasks is None else proof.upper - proof.lower
    points = 100 * min(proof.prices[resource] + gap, 1 - proof.lower)
    is_spare = (proof.prices[resource] + gap) * proof.problem.hours[resource] < SPARE * proof.lower
    return "0 points" if is_spare and proof.problem.hours[resource] else f"{points:.2g} points"


def duties(proof: Proof, resource: int) -> list[tuple[int, float]]:
    """Where a resource goes and for how long, the longest first, or its tasks in order."""
    if proof.tasks is not None:
        return [*proof.tasks[resource]]
    hours = proof.hours[resource]
    order = np.argsort(-hours, kind="stable")[: np.count_nonzero(hours)]
    return list(zip(order.tolist(), hours[order].tolist(), strict=True))


def sides(
    proof: Proof, time_limit: float = SECONDS, stop: Callable[[], bool] | None = None
) -> Tradeoff | None:
    """With a prior, the allocation beside those for no trust and for full trust."""
    problem, end = proof.problem, time.monotonic() + time_limit
    if problem.prior is None or proof.tasks is not None:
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
