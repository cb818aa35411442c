"""A matrix game whose payoffs are mostly not 0, by Mehrotra's interior-point method.

HiGHS treats every matrix as sparse, and takes tens of times as long on a thousand dense columns as
one Cholesky factor a step does. The prices from the interior also make a steadier Hider. The result
is only a proposal, so a method that stops short costs a little of the value and nothing else.
"""

import numpy as np

from srgame._numeric import blas, clock
from srgame._numeric.numbers import Array

_STEPS = 40
_TO_THE_EDGE = 0.995

_RANGE = 1e9
"""No payoff counts for more than this many times the best at the worst hideout."""


def equilibrium(payoffs: Array, accuracy: float) -> tuple[Array, Array]:
    """The chances of the plans, which are the rows, and of the hideouts, which are the columns.

    Every hideout needs some payoff. It stops at a relative gap of `accuracy`, or when time is up.

    With A for the payoffs, minimise Σq subject to qA - surplus = 1, and maximise Σh subject to
    Ah + slack = 1. Each step is Newton's, towards q · slack = surplus · h = μ for a smaller μ.
    """
    from scipy.linalg import LinAlgError

    scale = payoffs.max(axis=0).min()
    matrix = payoffs.clip(max=_RANGE * float(scale)) / scale
    matrix /= matrix.mean()
    plans, hideouts = matrix.shape
    primal = np.append(np.full(plans, 1 / plans), np.ones(hideouts))  # q, then the surplus.
    dual = np.append(np.ones(plans), np.full(hideouts, 1 / hideouts))  # The slack, then h.
    with blas.one_thread():
        for _ in range(_STEPS):
            q, h = primal[:plans], dual[plans:]
            lower, upper = (q @ matrix).min() / q.sum(), (matrix @ h).max() / h.sum()
            if upper <= lower * (1 + accuracy) or clock.expired():
                break
            try:
                primal, dual = _step(matrix, primal, dual)
            except LinAlgError:  # It is singular only when the optimum is as near as it gets.
                break
    q, h = primal[:plans], dual[plans:]
    return q / q.sum(), h / h.sum()


def _step(matrix: Array, primal: Array, dual: Array) -> tuple[Array, Array]:
    """A predictor and a corrector, through the normal equations on the smaller side."""
    from scipy.linalg import cho_factor, cho_solve

    plans, hideouts = matrix.shape
    short = 1 - primal[:plans] @ matrix + primal[plans:]
    over = 1 - matrix @ dual[plans:] - dual[:plans]
    by_plan, by_hideout = dual[:plans] / primal[:plans], primal[plans:] / dual[plans:]
    if hideouts <= plans:
        scaled, diagonal = matrix.T / np.sqrt(by_plan), by_hideout
    else:
        scaled, diagonal = matrix / np.sqrt(by_hideout), by_plan
    normal = scaled @ scaled.T
    normal[np.diag_indices_from(normal)] += diagonal
    factor = cho_factor(normal.T, overwrite_a=True, check_finite=False)

    def direction(products: Array) -> tuple[Array, Array]:
        """The step that meets both programs and changes each `primal * dual` by `products`."""
        first = short + products[plans:] / dual[plans:]
        second = products[:plans] / primal[:plans] - over
        if hideouts <= plans:
            h = cho_solve(factor, first - (second / by_plan) @ matrix, check_finite=False)
            q = (second + matrix @ h) / by_plan
        else:
            q = cho_solve(factor, second + matrix @ (first / by_hideout), check_finite=False)
            h = (first - q @ matrix) / by_hideout
        return np.append(q, q @ matrix - short), np.append(over - matrix @ h, h)

    forward, back = direction(-primal * dual)
    before = primal @ dual
    after = _along(primal, forward, 1) @ _along(dual, back, 1)
    aim = (after / before) ** 3 * before / len(primal)
    forward, back = direction(aim - primal * dual - forward * back)
    return _along(primal, forward, _TO_THE_EDGE), _along(dual, back, _TO_THE_EDGE)


def _along(point: Array, step: Array, share: float) -> Array:
    """A whole step, or else this share of the way to where an entry would be 0."""
    return np.asarray(point + step * share / max((-step / point).max(), share))
