"""Monthly Hull-White paths, fitted exactly to any curve.

The short rate is r(t) = α(t) + x(t), with dx = −a·x·dt + σ·dW and x(0) = 0. x is simulated exactly and integrated by
the trapezoid rule, and α is whatever makes that scheme reprice the curve. No curve affects x, so one set of shocks
serves many curves.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pydantic import Field

from valuation.types import Array, Assumptions

MONTH = 1 / 12


@dataclass(frozen=True)
class Paths:
    """Discount factors, and one plus the annual zero rate of a fixed tenor, at the end of each month: (M, P)."""

    discount: Array
    reference: Array


class Dynamics(NamedTuple):
    """The model on each of n curves, for M months. With standard normal shocks z, and I(t) = ∫x:

    x(t) = decay·x(t − 1) + step·z(t)
    ln discount(t) = discount_drift(t) − I(t)
    ln reference(t) = reference_drift(t) + loading·x(t)
    """

    decay: float
    loading: float
    step: Array
    """(n,)."""
    discount_drift: Array
    """(n, M), as is the next."""
    reference_drift: Array

    def paths(self, normals: Array, curve: int = 0) -> Paths:
        """The paths (M, 2P) on one curve, from shocks (M, P). Path P + p is the antithetic twin of path p."""
        factor = self.step[curve] * np.hstack([normals, -normals])
        for month in range(1, len(factor)):
            factor[month] += self.decay * factor[month - 1]
        integral = (np.cumsum(factor, axis=0) - factor / 2) * MONTH
        return Paths(
            np.exp(self.discount_drift[curve, :, None] - integral),
            np.exp(self.reference_drift[curve, :, None] + self.loading * factor),
        )


class HullWhite(Assumptions):
    mean_reversion: float = Field(0.05, ge=0, le=2)
    volatility: float = Field(0.01, ge=0, le=0.1)

    def fitted(self, log_discounts: Array, tenor: int, volatility: Array | None = None) -> Dynamics:
        """To curves (n, 1 + M + tenor), monthly from today, with a reference rate of `tenor` months.

        A `volatility` (n,) replaces the model's own. With P₀ the curve and V(t) the variance of I(t),

            ln discount(t) = ln P₀(t) − I(t) − ½V(t)
            ln P(t, t + τ) = ln P₀(t + τ) − ln P₀(t) − B(τ)·x(t) + ½[V(τ) + V(t) − V(t + τ)]
        """
        months, years = log_discounts.shape[1] - 1 - tenor, tenor * MONTH
        step = self._unit_step * (np.full(len(log_discounts), self.volatility) if volatility is None else volatility)
        decay = np.exp(-self.mean_reversion * MONTH * np.arange(months + tenor + 1))
        exposure = (np.cumsum(decay) - (1 + decay) / 2) * MONTH
        variance = step[:, None] ** 2 * np.cumsum((exposure + MONTH / 2) ** 2)
        now, later = variance[:, :months], variance[:, tenor : tenor + months]
        convexity = (later - now - variance[:, tenor - 1 : tenor]) / 2
        start, end = log_discounts[:, 1 : 1 + months], log_discounts[:, 1 + tenor :]
        return Dynamics(decay[1], exposure[tenor] / years, step, start - now / 2, (start - end + convexity) / years)

    @property
    def _unit_step(self) -> float:
        """The standard deviation of a month's shock to x, for σ = 1."""
        speed = 2 * self.mean_reversion
        return float(np.sqrt(-np.expm1(-speed * MONTH) / speed if speed * MONTH > 1e-15 else MONTH))
