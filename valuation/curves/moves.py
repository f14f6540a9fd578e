"""How key rates move over a month: their mean, covariance and principal components."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from valuation.curves.interpolation import interpolate
from valuation.types import BP, Array

DAYS_IN_MONTH = 21
LEAST_HISTORY = 250
"""The number of monthly moves, overlapping, below which the built-in covariance is used."""

_BUILT_IN_DEVIATIONS = np.array([70, 23, 9.5, 5.0, 1.9, 1.0, 0.6, 0.6]) * BP
"""The principal components of 21-day moves in US dollar swap rates, 2000 to 2016 (Federal Reserve H.15)."""
_BUILT_IN_TENORS = np.array([1.0, 2, 3, 4, 5, 7, 10, 30])
_BUILT_IN_SHAPES = np.array(
    [
        [0.24, 0.32, 0.37, 0.39, 0.4, 0.39, 0.38, 0.31],
        [-0.6, -0.42, -0.23, -0.07, 0.05, 0.21, 0.34, 0.5],
        [0.59, 0.04, -0.23, -0.31, -0.3, -0.14, 0.09, 0.62],
        [-0.42, 0.42, 0.38, 0.09, -0.17, -0.37, -0.35, 0.45],
        [0.23, -0.58, 0.07, 0.37, 0.33, -0.1, -0.54, 0.25],
        [-0.08, 0.4, -0.47, -0.31, 0.51, 0.27, -0.42, 0.1],
        [0.0, -0.05, 0.18, -0.03, -0.51, 0.75, -0.37, 0.03],
        [-0.03, 0.21, -0.6, 0.71, -0.29, -0.01, 0.0, 0.01],
    ]
)
"""One row per component, rounded to two places and made orthonormal again on use."""


@dataclass(frozen=True)
class MonthlyMoves:
    """The mean (K,) and covariance (K, K) of a month's key-rate moves, in decimals.

    `observations` is the number of moves behind them, and 0 for the built-in covariance.
    """

    mean: Array
    covariance: Array
    observations: int

    @classmethod
    def estimate(cls, history: Array, tenors: Array) -> Self:
        """From key rates (days, K) on consecutive business days, oldest first. Rows of NaN are days with no curve."""
        moves = history[DAYS_IN_MONTH:] - history[: max(len(history) - DAYS_IN_MONTH, 0)]
        moves = moves[np.isfinite(moves).all(axis=1)]
        if len(moves) < LEAST_HISTORY:
            return cls.built_in(tenors)
        return cls(moves.mean(axis=0), np.atleast_2d(np.cov(moves, rowvar=False)), len(moves))

    @classmethod
    def built_in(cls, tenors: Array) -> Self:
        shapes = np.linalg.qr(_BUILT_IN_SHAPES.T)[0].T
        loadings = interpolate(_BUILT_IN_TENORS, shapes * _BUILT_IN_DEVIATIONS[:, None], tenors, "linear")
        return cls(np.zeros(len(tenors)), loadings.T @ loadings, 0)

    def components(self) -> tuple[Array, Array]:
        """Standard deviations (K,), largest first, and their unit shapes (K, K), one per row.

        Each shape is signed so that the longest key rate rises.
        """
        variances, vectors = np.linalg.eigh(self.covariance)
        shapes = vectors.T[::-1]
        return np.sqrt(np.maximum(variances[::-1], 0)), np.where(shapes[:, -1:] < 0, -shapes, shapes)

    def to_json(self) -> dict[str, Any]:
        return {"mean": self.mean.tolist(), "covariance": self.covariance.tolist(), "observations": self.observations}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(np.array(stored["mean"]), np.array(stored["covariance"]), stored["observations"])
