"""The mean and volatility of surplus, from dollar key-rate durations and the moments of rate moves."""

from typing import NamedTuple

import numpy as np

from valuation.curves.moves import MonthlyMoves
from valuation.types import BP, Array


class Moments(NamedTuple):
    """Of one month's change in value, in currency. A positive mean is a rise."""

    mean: float
    std_dev: float


def surplus_moments(gap_dv01: Array, moves: MonthlyMoves) -> Moments:
    """g·μ and √(gᵀΣg), to first order in the moves. `gap_dv01` (K,) is the assets' DV01s less the liabilities'."""
    slopes = gap_dv01 / BP
    return Moments(float(slopes @ moves.mean), float(np.sqrt(max(float(slopes @ moves.covariance @ slopes), 0.0))))


def volatility_parts(gap_dv01: Array, moves: MonthlyMoves) -> Array:
    """Each key rate's part (K,) of the standard deviation, gₖ(Σg)ₖ / √(gᵀΣg). The parts sum to it."""
    std_dev = surplus_moments(gap_dv01, moves).std_dev
    return gap_dv01 * (moves.covariance @ gap_dv01) / BP**2 / std_dev if std_dev else np.zeros_like(gap_dv01)


def correlation(asset_dv01: Array, liability_dv01: Array, moves: MonthlyMoves) -> float | None:
    """Between the changes in assets and in liabilities, or None if either never changes."""
    scale = surplus_moments(asset_dv01, moves).std_dev * surplus_moments(liability_dv01, moves).std_dev
    if not scale:
        return None
    return float(np.clip(asset_dv01 @ moves.covariance @ liability_dv01 / BP**2 / scale, -1, 1))
