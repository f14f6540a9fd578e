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
    if not losses.any():
        # Every feasible weighting is then optimal, and the ties slow the simplex method. Any other losses find one.
        other = optimise(np.cos(np.arange(count)), payoffs, prices, level)
        return other and Optimum(np.zeros(len(prices)), other.weights)
    units = np.concatenate([[1.0], np.abs(payoffs).mean(axis=1)])
    units[units == 0] = 1.0
    scale = float(np.abs(losses).mean())
    scaled = losses / scale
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

    It is quick when the sign of `gains` is already right for all but the scenarios nearest zero. HiGHS's variables are
    the changes from the shares that those signs suggest, so a scenario can be added without losing the basis.
    """
    guess = (gains > 0).astype(float)
    highs = _empty_programme(totals - rows @ guess)
    nearest = np.argsort(np.abs(gains), kind="stable")
    free, added = nearest[:0], nearest[: _EDGE_PER_ROW * len(rows)]
    while True:
        _add_columns(highs, -gains[added], rows[:, added], -guess[added])
        free = np.append(free, added)
        fixed = nearest[~np.isin(nearest, free)]
        if not _is_feasible(highs):
            if not len(fixed):
                return None
            added = fixed[: len(free)]
            continue
        solution = highs.getSolution()
        multipliers = -np.array(solution.row_dual)
        excess = (gains - multipliers @ rows)[fixed]
        added = fixed[np.where(guess[fixed] > 0, excess < -_TOLERANCE, excess > _TOLERANCE)]
        if not len(added):
            return multipliers, np.clip(guess + np.bincount(free, solution.col_value, len(gains)), 0, 1)


def _empty_programme(totals: Array) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in _HIGHS_OPTIONS.items():
        highs.setOptionValue(name, value)
    nothing = np.empty(0, dtype=np.int32)
    highs.addRows(len(totals), totals, totals, 0, nothing, nothing, np.empty(0))
    return highs


def _add_columns(highs: highspy.Highs, costs: Array, columns: Array, lowest: Array) -> None:
    """Variables that each range from `lowest` to 1 above it."""
    height, width = columns.shape
    starts, indices = np.arange(width, dtype=np.int32) * height, np.tile(np.arange(height, dtype=np.int32), width)
    highs.addCols(width, costs, lowest, lowest + 1, columns.size, starts, indices, columns.T.ravel())


def _is_feasible(highs: highspy.Highs) -> bool:
    """Solve, from the last basis if there is one."""
    highs.run()
    status = highs.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
        raise ValuationError(
            f"HiGHS could not solve the static-control programme ({highs.modelStatusToString(status)}). "
            "Look for extreme values in the return scenarios, and for instruments that repeat one another."
        )
    return bool(status == highspy.HighsModelStatus.kOptimal)
