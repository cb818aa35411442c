"""HiGHS, set up for covering programs and made to heed the clock."""

from typing import Any

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.errors import SolverError

SMALLEST_ENTRY = 1e-12
"""HiGHS drops a coefficient below this."""

DUAL, PRIMAL = 1, 4
"""HiGHS's numbers for its simplex methods. New columns leave the primal one a feasible start."""


def program(needs: Array, tolerance: float) -> Any:
    """A program with no columns yet, whose rows must reach `needs` to within `tolerance`."""
    import highspy

    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "presolve": "off",  # It cannot be interrupted.
        "small_matrix_value": SMALLEST_ENTRY,
        "primal_feasibility_tolerance": tolerance,
        "dual_feasibility_tolerance": 1e-10,
    }
    for option, setting in options.items():
        highs.setOptionValue(option, setting)
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
    rows = len(needs)
    highs.addRows(rows, needs, np.full(rows, np.inf), 0, np.zeros(rows, int), [], [])
    return highs


def optimum(highs: Any) -> tuple[Array, Array]:
    """Solve from the last basis, for the values of the columns and the prices of the rows."""
    highs.run()
    if (status := highs.modelStatusToString(highs.getModelStatus())) != "Optimal":
        clock.checkpoint()
        raise SolverError(f"HiGHS ended with {status!r}")
    solution = highs.getSolution()
    return np.array(solution.col_value).clip(0), np.array(solution.row_dual).clip(0)
