"""The assets behind a block, as the monitor sees them: sensitivities fixed at a rebalancing."""

import datetime as dt
from dataclasses import dataclass
from typing import Self

import numpy as np

from monitor.liability import Valuation
from valuation.assets.portfolio import Portfolio
from valuation.curves.spec import CurveSpec
from valuation.types import BP, Array


@dataclass(frozen=True)
class AssetPosition:
    """The assets at the close of `date`. In the methods, `move` (K,) is the change in key rates since then."""

    date: dt.date
    market_value: float
    dv01: Array
    second_derivative: float = 0.0
    """∂²V/∂y² for a parallel move in decimals: convexity times market value."""
    portfolio: Portfolio | None = None
    """The holdings, where they are known, for full revaluation."""
    matched: bool = False
    """Whether this stands in for missing asset data."""

    @classmethod
    def from_durations(cls, date: dt.date, market_value: float, durations: Array, convexity: float = 0.0) -> Self:
        return cls(date, market_value, -durations * market_value * BP, convexity * market_value)

    @classmethod
    def matched_to(cls, liability: Valuation, date: dt.date) -> Self:
        return cls(date, liability.pvfb, liability.dv01, matched=True)

    def change(self, move: Array) -> float:
        return float(self.dv01 @ move) / BP + self.convexity_change(move)

    def convexity_change(self, move: Array) -> float:
        return 0.5 * self.second_derivative * float(self._weights @ move) ** 2

    def dv01_after(self, move: Array) -> Array:
        """The gradient of `change`: constant, unless a convexity is given."""
        return self.dv01 + self.second_derivative * float(self._weights @ move) * self._weights * BP

    def sensitivities(self, spec: CurveSpec, then: Array, rates: Array) -> tuple[Array, float]:
        """The DV01s and second derivative, once the key rates have gone from `then` to `rates`. Exact for holdings."""
        if self.portfolio is None:
            return self.dv01_after(rates - then), self.second_derivative
        return self.portfolio.dv01(spec, rates), self.portfolio.second_derivative(spec, rates)

    @property
    def _weights(self) -> Array:
        """One convexity acts on one move: the key-rate moves, averaged with the sizes of the DV01s as weights."""
        sizes = np.abs(self.dv01) if self.dv01.any() else np.ones_like(self.dv01)
        return sizes / sizes.sum()
