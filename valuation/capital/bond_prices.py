"""The value that bond prices give to a stream of cash flows, with no curve in between.

With prices p and a square payment matrix B, a stream F is worth p·B⁻¹·F. In general the prices allow a set of discount
factors v ≥ 0. If that set is empty the prices hold an arbitrage; if F·v varies over it, F has a range of values.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from valuation.errors import NoSolutionError, ValuationError
from valuation.hedging.dedication.bonds import BondList
from valuation.hedging.dedication.programme import TOLERANCES
from valuation.hedging.dedication.timeline import Timeline
from valuation.liabilities.cashflows import CashFlows
from valuation.types import BP, Array

_UNBOUNDED = 3


@dataclass(frozen=True)
class Arbitrage:
    """`units` (B,) of each bond, negative where sold, that never pay out and yet bring in `profit` today.

    The purchases and sales come to 1 in all, so `profit` is a share of the amount traded.
    """

    units: Array
    profit: float


@dataclass(frozen=True)
class PriceRange:
    """The least and the greatest value that the prices allow, where there is one.

    If the bonds can replicate the stream the two agree, and `units` (B,) is a portfolio that does.
    """

    least: float | None
    greatest: float | None
    units: Array | None

    @property
    def value(self) -> float | None:
        return None if self.units is None else self.greatest


def value_from_prices(flows: CashFlows, bonds: BondList, tolerance: float = BP) -> PriceRange | Arbitrage:
    """Prices that need to move by no more than `tolerance`, as a share of each, count as consistent but rounded."""
    if not 0 <= tolerance < 1:
        raise ValuationError("The tolerance must be a share of the price, from 0 up to 1.")
    timeline = Timeline.of(flows, bonds)
    per_price = sparse.csr_array((timeline.payments / bonds.prices).T)
    limits = [(1, 1) if time == 0 else (0, None) for time in timeline.times]
    fit = _nearest_consistent(per_price, limits)
    if fit.fun > tolerance + 1e-9:
        dear, cheap = np.split(fit.ineqlin.marginals, 2)[::-1]
        return Arbitrage((dear - cheap) / bonds.prices, float(fit.fun))
    scale = np.abs(timeline.liabilities).max() or 1.0
    prices = per_price @ fit.x[:-1]
    lowest, highest = (
        _solve(sign * timeline.liabilities / scale, A_eq=per_price, b_eq=prices, bounds=limits) for sign in (1, -1)
    )
    least = None if lowest is None else float(lowest.fun * scale)
    greatest = None if highest is None else float(-highest.fun * scale)
    if least is None or greatest is None or greatest - least > 1e-8 * scale:
        return PriceRange(least, greatest, None)
    return PriceRange(least, greatest, -highest.eqlin.marginals * scale / bonds.prices)


def _nearest_consistent(per_price: sparse.csr_array, limits: list[Any]) -> Any:
    """The discount factors, then the error ε, with the least ε such that |B·v/p − 1| ≤ ε. Its dual is the arbitrage."""
    count, dates = per_price.shape
    error = -np.ones((count, 1))
    matrix = sparse.block_array([[per_price, error], [-per_price, error]])
    return _solve(
        np.append(np.zeros(dates), 1), A_ub=matrix, b_ub=np.repeat([1, -1], count), bounds=[*limits, (0, None)]
    )


def _solve(costs: Array, **constraints: Any) -> Any:
    """The solver's result, or None if the programme is unbounded."""
    result = linprog(costs, **constraints, method="highs", options=TOLERANCES | {"presolve": False})
    if result.status == _UNBOUNDED:
        return None
    if not result.success:
        raise NoSolutionError(f"The solver could not reconcile the prices. It says: {result.message}")
    return result
