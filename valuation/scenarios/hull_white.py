"""Monthly Hull-White paths, fitted exactly to any curve.

The short rate is r(t) = α(t) + x(t), with dx = −a·x·dt + σ·dW and x(0) = 0. x is simulated exactly and integrated by
the trapezoid rule, and α is whatever makes that scheme reprice the curve. So a path is the curve times a random part
that no curve affects, and one set of paths serves many curves.
"""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from valuation.types import Array, Assumptions

MONTH = 1 / 12


@dataclass(frozen=True)
class Paths:
    """Discount factors, and one plus the annual zero rate of a fixed tenor, at the end of each month: (..., M, P)."""

    discount: Array
    reference: Array

    def on_curve(self, log_discounts: Array) -> "Paths":
        """From random parts to paths. The curve (..., 1 + M + tenor) is monthly from today."""
        months = self.discount.shape[-2]
        tenor = log_discounts.shape[-1] - 1 - months
        start, end = log_discounts[..., 1 : 1 + months, None], log_discounts[..., 1 + tenor :, None]
        return Paths(self.discount * np.exp(start), self.reference * np.exp((start - end) / (tenor * MONTH)))


class HullWhite(Assumptions):
    mean_reversion: float = Field(0.05, ge=0, le=2)
    volatility: float = Field(0.01, ge=0, le=0.1)

    def random_parts(self, normals: Array, tenor: int, volatility: Array | None = None) -> Paths:
        """The paths (..., M, 2P) on a curve of zero rates, from standard normals (..., M, P).

        Path P + p is the antithetic twin of path p. The reference rate's `tenor` is in months. A `volatility`
        (..., 1, 1) replaces the model's own. With I(t) = ∫x and V(t) its variance,

            ln discount(t) = −I(t) − ½V(t)
            ln P(t, t + τ) = −B(τ)·x(t) + ½[V(τ) + V(t) − V(t + τ)]
        """
        months = normals.shape[-2]
        sigma = self.volatility if volatility is None else volatility
        decay = np.exp(-self.mean_reversion * MONTH * np.arange(months + tenor + 1))[:, None]
        exposure = (np.cumsum(decay, axis=0) - (1 + decay) / 2) * MONTH
        variance = (sigma * self._step) ** 2 * np.cumsum((exposure + MONTH / 2) ** 2, axis=0)

        factor = np.cumsum(normals * (sigma * self._step / decay[:months]), axis=-2)
        factor *= decay[:months]
        integral = (np.cumsum(factor, axis=-2) - factor / 2) * MONTH

        now, later = variance[..., :months, :], variance[..., tenor : tenor + months, :]
        convexity = (later - now - variance[..., tenor - 1 : tenor, :]) / 2
        years = tenor * MONTH
        return Paths(_twins(-now / 2, -integral), _twins(convexity / years, factor * (exposure[tenor] / years)))

    @property
    def _step(self) -> float:
        """The standard deviation of a month's shock to x, for σ = 1."""
        speed = 2 * self.mean_reversion
        return float(np.sqrt(-np.expm1(-speed * MONTH) / speed if speed * MONTH > 1e-15 else MONTH))


def _twins(drift: Array, shock: Array) -> Array:
    """exp(drift ± shock), side by side."""
    centre, spread = np.exp(drift), np.exp(shock)
    return np.concatenate([centre * spread, centre / spread], axis=-1)
