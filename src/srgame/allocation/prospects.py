"""An allocation in the planner's words."""

import numpy as np

from srgame.allocation.problem import detection
from srgame.allocation.proof import Proof
from srgame.allocation.wording import chance_text
from srgame.report.prospects import Prospects, Worth


def prospects_of(proof: Proof) -> Prospects:
    problem = proof.problem
    coverage = (np.where(proof.hours > 0, problem.rates, 0) * proof.hours).sum(axis=0)
    return Prospects(
        None if problem.prior is None else problem.chances,
        problem.attributes.incident.off_map,
        problem.searched,
        coverage > 0,
        detection(coverage),
        Worth(proof.expected, proof.worst_case, chance_text, leaves_out=not problem.inside.all()),
    )
