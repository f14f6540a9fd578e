"""Value at risk and conditional tail expectation of a simulated loss, each with its standard error."""

import math
from dataclasses import dataclass

import numpy as np

from valuation.errors import ValuationError
from valuation.types import Array

QUANTILES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
"""The probabilities at which a simulated loss is reported."""
_LEAST_IN_TAIL = 10


@dataclass(frozen=True)
class Tail:
    level: float
    var: float
    var_std_error: float
    cte: float
    cte_std_error: float


def measure_tail(losses: Array, level: float) -> Tail:
    """Of independent losses (N,). VaR is their quantile at level x, and CTE the mean of the worst (1 − x)·N.

    CTE's variance is [Var(tail) + x(CTE − VaR)²] / ((1 − x)N) (Manistre and Hancock 2005). VaR's error is half the
    distance between the quantiles one binomial standard deviation either side of x.
    """
    if not 0 < level < 1:
        raise ValuationError("The level must be between 0 and 1, such as 0.99.")
    in_tail = (1 - level) * len(losses)
    if in_tail < _LEAST_IN_TAIL - 1e-6:
        needed = math.ceil(_LEAST_IN_TAIL / (1 - level) - 1e-6)
        raise ValuationError(f"A level of {level:g} needs at least {needed:,} simulations, not {len(losses):,}.")
    step = math.sqrt(level * (1 - level) / len(losses))
    below, var, above = np.quantile(losses, np.clip([level - step, level, level + step], 0, 1), method="inverted_cdf")
    excess = np.maximum(losses - var, 0)
    cte_std_error = excess.std() * math.sqrt(len(losses)) / in_tail
    return Tail(level, float(var), float(above - below) / 2, float(var + excess.sum() / in_tail), float(cte_std_error))
