"""The linear programme behind static control.

    primal:  min over b of  b·Z + CTEₓ(L − b·P)
    dual:    max over w of  w·L,  with  P·w = Z,  Σw = 1  and  0 ≤ w ≤ 1 / ((1 − x)N)

L (N,) is the liability's present value on each scenario, P (B, N) that of each instrument, and Z (B,) their prices.

At the optimum all but B + 1 weights are at a bound: full in the tail, and zero outside it. So a few Newton steps on a
smoothed primal sort the scenarios, and HiGHS solves the dual over only those near the tail's edge. The others are then
checked against its multipliers, and any on the wrong side is added. The answer is the exact optimum, and depends on no
earlier solve.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

from valuation.errors import ValuationError
from valuation.hedging.static_control.smoothing import smoothed_optimum
from valuation.types import Array

_EDGE_PER_ROW = 3
_TOLERANCE = 1e-9
_HIGHS_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": _TOLERANCE,
    "dual_feasibility_tolerance": _TOLERANCE,
}


@dataclass(frozen=True)
class Optimum:
    holdings: Array
    """b (B,)"""
    weights: Array
    """w (N,)"""


def tail_weights(losses: Array, level: float) -> Array:
    """The weights (N,) that give the losses' CTE: equal on the worst 1 − x of them, with a part share at the edge."""
    size = (1 - level) * len(losses)
    weights = np.empty(len(losses))
    weights[np.argsort(-losses, kind="stable")] = np.clip(size - np.arange(len(losses)), 0, 1) / size
    return weights


def optimise(losses: Array, payoffs: Array, prices: Array, level: float) -> Optimum | None:
    """The optimum, or None if the value is unbounded below."""
    count = len(losses)
    units = np.concatenate([[1.0], np.abs(payoffs).mean(axis=1)])
    units[units == 0] = 1.0
    scale = float(np.abs(losses).mean())
    scaled = losses / (scale or 1.0)
    size = (1 - level) * count
    rows = np.vstack([np.ones(count), payoffs]) / units[:, None]
    totals = size * np.concatenate([[1.0], prices]) / units

    start = smoothed_optimum(scaled, rows, totals)
    if _is_arbitrage(start[1:], rows[1:], totals[1:] / size, level):
        return None
    if (found := _sift(scaled - start @ rows, rows, totals)) is None:
        return None
    multipliers, shares = found
    return Optimum(((start + multipliers) * scale / units)[1:], shares / size)


def _is_arbitrage(holdings: Array, payoffs: Array, prices: Array, level: float) -> bool:
    """Whether b·Z + CTE(−b·P) < 0, so that a large enough multiple of b makes the value as low as one likes."""
    shortfall = holdings @ prices - holdings @ payoffs
    return bool(tail_weights(shortfall, level) @ shortfall < -_TOLERANCE * np.abs(holdings).sum())


def _sift(gains: Array, rows: Array, totals: Array) -> tuple[Array, Array] | None:
    """The multipliers and the shares u of max gains·u, rows·u = totals, 0 ≤ u ≤ 1; or None if it is infeasible.

    It is quick when the sign of `gains` is already right for all but the scenarios nearest zero.
    """
    nearest = np.argsort(np.abs(gains), kind="stable")
    free = np.zeros(len(gains), dtype=bool)
    edge = _EDGE_PER_ROW * len(rows)
    while True:
        free[nearest[:edge]] = True
        shares = ((gains > 0) & ~free).astype(float)
        found = _simplex(gains[free], rows[:, free], totals - rows @ shares)
        if found is None:
            if free.all():
                return None
            edge *= 2
            continue
        multipliers, shares[free] = found
        misplaced = _misplaced(gains - multipliers @ rows, shares) & ~free
        if not misplaced.any():
            return multipliers, shares
        free |= misplaced


def _misplaced(excess: Array, shares: Array) -> NDArray[np.bool_]:
    return np.where(shares > 0, excess < -_TOLERANCE, excess > _TOLERANCE)


def _simplex(gains: Array, rows: Array, totals: Array) -> tuple[Array, Array] | None:
    height, width = rows.shape
    highs = highspy.Highs()
    for name, value in _HIGHS_OPTIONS.items():
        highs.setOptionValue(name, value)
    nothing = np.empty(0, dtype=np.int32)
    highs.addRows(height, totals, totals, 0, nothing, nothing, np.empty(0))
    starts, indices = np.arange(width, dtype=np.int32) * height, np.tile(np.arange(height, dtype=np.int32), width)
    highs.addCols(width, -gains, np.zeros(width), np.ones(width), rows.size, starts, indices, rows.T.ravel())
    highs.run()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None
    if status != highspy.HighsModelStatus.kOptimal:
        raise ValuationError(
            f"HiGHS could not solve the static-control programme ({highs.modelStatusToString(status)}). "
            "Look for extreme values in the return scenarios, and for instruments that repeat one another."
        )
    solution = highs.getSolution()
    return -np.array(solution.row_dual), np.clip(solution.col_value, 0, 1)
