"""The definitions and results of Brethouwer and Fokkink's "Search and Rescue on a Poset".

docs/mathematics.md maps each numbered result to its function, and gives the corrections.
"""

from srgame.model.risks.reduction import Violation
from srgame.paper.bounds import lemma_2_interval, lemma_4_upper, lemma_5_lower, theorem_3_lower
from srgame.paper.comparison import Bounds, as_independent, value_bounds
from srgame.paper.conjecture import Verdict, decide_backjumping, is_backjumping
from srgame.paper.correlation import (
    are_coindependent,
    are_conditionally_independent,
    is_completely_reducible,
    is_negatively_correlated,
    is_positively_correlated,
    probability,
    pseudo_bayesian_tree,
)
from srgame.paper.hunt import Hunt, hunt_counterexamples
from srgame.paper.posets import chain_partition, hasse_edges, maxima, ordinal_sum, width
from srgame.paper.runs import Runs, reduce_runs
from srgame.paper.total_orders import bayes_factor, theorem_17

__all__ = [
    "Bounds",
    "Hunt",
    "Runs",
    "Verdict",
    "Violation",
    "are_coindependent",
    "are_conditionally_independent",
    "as_independent",
    "bayes_factor",
    "chain_partition",
    "decide_backjumping",
    "hasse_edges",
    "hunt_counterexamples",
    "is_backjumping",
    "is_completely_reducible",
    "is_negatively_correlated",
    "is_positively_correlated",
    "lemma_2_interval",
    "lemma_4_upper",
    "lemma_5_lower",
    "maxima",
    "ordinal_sum",
    "probability",
    "pseudo_bayesian_tree",
    "reduce_runs",
    "theorem_3_lower",
    "theorem_17",
    "value_bounds",
    "width",
]
