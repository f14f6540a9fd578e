"""The assets behind a block, as the monitor sees them: sensitivities fixed at a rebalancing."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from monitor.liability import Valuation
from valuation.assets.portfolio import Portfolio
from valuation.curves.spec import CurveSpec
from valuation.types import BP, Array

_SAME_CURVE = 1e-3
"""The share of their sizes within which the DV01s of holdings agree, if the curve has not changed materially."""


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
    stale: bool = False
    """Whether the holdings' spreads were implied from a curve that has since been corrected, or is built otherwise."""

    @classmethod
    def from_durations(cls, date: dt.date, market_value: float, durations: Array, convexity: float = 0.0) -> Self:
        return cls(date, market_value, -durations * market_value * BP, convexity * market_value)

    @classmethod
    def matched_to(cls, liability: Valuation, date: dt.date) -> Self:
        return cls(date, liability.pvfb, liability.dv01, matched=True)

    def as_at(self, close: dt.date, spec: CurveSpec, rates: Array) -> Self:
        """As it takes effect at this close. Holdings that were measured on another curve are measured on this one.

        Those carried from an earlier date are revalued too; otherwise their prices are of this close, and stand.
        """
        if self.portfolio is None:
            return self
        dv01, second = self.sensitivities(spec, rates, rates)
        if self.date < close:
            value = float(self.portfolio.value(spec, rates))
            return replace(self, market_value=value, dv01=dv01, second_derivative=second)
        if np.abs(dv01 - self.dv01).sum() > _SAME_CURVE * np.abs(dv01).sum():
            return replace(self, dv01=dv01, second_derivative=second, stale=True)
        return self

    @property
    def provisional_reasons(self) -> list[str]:
        return [f"the holdings of {self.date} were valued on a different curve, and need importing again"] * self.stale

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
