"""The linear programme that every method of dedication ends in."""

from typing import Any

import numpy as np
from scipy.optimize import linprog

from valuation.errors import NoSolutionError
from valuation.types import Array

_INFEASIBLE = 2
_MOST_ROWS_FOR_SIMPLEX = 2_000
TOLERANCES = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


def cheapest(costs: Array, matrix: Any, targets: Array) -> Array | None:
    """The x ≥ 0 with `matrix` @ x = `targets` and the least `costs` @ x, or None if there is none.

    The solver's tolerances are absolute, so the targets are scaled: the answer does not depend on the currency.
    """
    scale = np.abs(targets).max() or 1.0
    method = "highs-ipm" if len(targets) > _MOST_ROWS_FOR_SIMPLEX else "highs-ds"
    result = linprog(costs, A_eq=matrix, b_eq=targets / scale, method=method, options=TOLERANCES)
    if result.status == _INFEASIBLE:
        return None
    if not result.success:
        raise NoSolutionError(f"The solver found no portfolio; check the rates and prices. It says: {result.message}")
    return np.where(result.x > 1e-13, result.x * scale, 0.0)
