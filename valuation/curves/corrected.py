"""The monopole and the dipole, corrected for convexity and for the cost of capital (Manistre 2009).

Each hedges part of the tail's risk and holds capital against the rest. The cost of that capital lowers the forward
rates. All rates here are continuously compounded.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import Literal, Self

import numpy as np
from pydantic import Field

from valuation.curves.curve import Curve
from valuation.curves.tail import DELTA, CurveExtension, Rate, Speed, Volatility, last_forward, last_slope, reversion
from valuation.types import Array

_QUADRATURE_POINTS = 64


def _integral(function: Callable[[Array], Array], ends: Array) -> Array:
    """∫ from 0 to each of `ends` (U,), by Gauss-Legendre quadrature, which is exact to rounding for these forwards."""
    points, weights = np.polynomial.legendre.leggauss(_QUADRATURE_POINTS)
    return function(ends[:, None] * (points + 1) / 2) @ weights * ends / 2


class _Corrected(CurveExtension):
    cost_of_capital: float = Field(0.05, ge=0, le=0.5)
    """π"""
    diversification: float = Field(0.8, ge=0, le=1)
    """d"""
    shock: float = Field(2.8, ge=0, le=10)
    """λ, in standard deviations."""

    @property
    def _price_of_risk(self) -> float:
        """πdλ"""
        return self.cost_of_capital * self.diversification * self.shock

    @abstractmethod
    def _shocked(self, curve: Curve) -> Self:
        """With the unhedged quantity λ standard deviations lower."""

    def capital(self, curve: Curve, times: Array, amounts: Array) -> float:
        """d·Z·[K(shocked) − K]"""
        rise = curve.discount(times, self._shocked(curve)) - curve.discount(times, self)
        return self.diversification * float(rise @ amounts)


class CorrectedMonopole(_Corrected):
    """The last bond is the only hedge; the last forward rate f is left open. The forward rate u years past it is

    f·e^(−αu) + θ(1 − e^(−αu)) − σ²(1 + πdλ²)(1 − e^(−αu))² / (2α²), where θ = f̄ − (H·s·ρ·σ + πdλσ) / α.
    """

    kind: Literal["corrected-monopole"] = "corrected-monopole"
    mean: Rate = 0.0515
    """f̄"""
    speed: Speed = 0.2
    """α"""
    volatility: Volatility = 0.01
    """σ"""
    spot_volatility: Volatility = 0.01
    """s, of the zero rate to the horizon."""
    correlation: float = Field(0.75, ge=-1, le=1)
    """ρ, between that zero rate and f."""
    forward: float | None = Field(None, gt=-1, lt=1)
    """f, if it is not to be read from the curve."""

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        drag = curve.horizon * self.spot_volatility * self.correlation + self._price_of_risk
        theta = self.mean - drag * self.volatility / self.speed
        variance = self.volatility**2 * (1 + self._price_of_risk * self.shock)

        def drift(years: Array) -> Array:
            faded = reversion(self.speed, years)
            return theta * self.speed * faded - variance * faded**2 / 2

        start = last_forward(curve)
        if self.forward is not None:
            start = np.full_like(start, self.forward)
        return -start * reversion(self.speed, years_past) - _integral(drift, years_past)

    def _start(self, curve: Curve) -> float:
        return last_forward(curve).item() if self.forward is None else self.forward

    def anchored(self, curve: Curve) -> Self:
        return self.model_copy(update={"forward": self._start(curve)})

    def _shocked(self, curve: Curve) -> Self:
        return self.model_copy(update={"forward": self._start(curve) - self.shock * self.volatility})


class CorrectedDipole(_Corrected):
    """The last two bonds hedge f; the forward curve's slope g is left open. The forward rate u years past them is

    f + g(1 − e^(−βu))/β − ½Δσ²u + G(βḡ − πdλv) − ½[σ²u² + 2ρσv·u·G + v²(1 + πdλ²)G²], G = (e^(−βu) + βu − 1) / β².

    f does not revert, so the forward rate falls without limit. The defaults are illustrative.
    """

    kind: Literal["corrected-dipole"] = "corrected-dipole"
    volatility: Volatility = 0.004
    """σ, of f."""
    mean_slope: float = Field(0.0, gt=-0.01, lt=0.01)
    """ḡ"""
    slope_speed: Speed = 0.2
    """β"""
    slope_volatility: Volatility = 0.0003
    """v"""
    correlation: float = Field(-0.75, ge=-1, le=1)
    """ρ, between g and f."""
    slope: float | None = Field(None, gt=-1, lt=1)
    """g, if it is not to be read from the curve."""

    def _build_up(self, years: Array) -> Array:
        """G"""
        return (years - reversion(self.slope_speed, years)) / self.slope_speed

    def _drift(self, years: Array) -> Array:
        build_up = self._build_up(years)
        level, slope = self.volatility * years, self.slope_volatility * build_up
        variance = level**2 + 2 * self.correlation * level * slope + (1 + self._price_of_risk * self.shock) * slope**2
        pull = self.slope_speed * self.mean_slope * build_up - self._price_of_risk * slope
        return pull - DELTA * self.volatility * level / 2 - variance / 2

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        slope = last_slope(curve) if self.slope is None else self.slope
        from_curve = last_forward(curve) * years_past + slope * self._build_up(years_past)
        return -from_curve - _integral(self._drift, years_past)

    def _start(self, curve: Curve) -> float:
        return last_slope(curve).item() if self.slope is None else self.slope

    def anchored(self, curve: Curve) -> Self:
        return self.model_copy(update={"slope": self._start(curve)})

    def _shocked(self, curve: Curve) -> Self:
        return self.model_copy(update={"slope": self._start(curve) - self.shock * self.slope_volatility})
