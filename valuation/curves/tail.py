"""What every curve extension shares: the curve's state at its horizon, and the hedge that an extension implies."""

from abc import abstractmethod
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from valuation.curves.curve import Curve
from valuation.curves.zero_bonds import ZeroBonds
from valuation.types import Array, Assumptions

DELTA = 0.25
"""Δ: the last forward rate is that of the curve's last quarter."""
_SLOPE_SPAN = 1.0
_LOG_STEP = 1e-6

Rate = Annotated[float, Field(gt=-0.1, lt=0.3)]
Speed = Annotated[float, Field(ge=0.001, le=2)]
Volatility = Annotated[float, Field(ge=0, le=0.1)]


def last_forward(curve: Curve, years_before: float = 0.0) -> Array:
    """The continuous forward rate (..., 1) of the quarter that ends at, or this long before, the horizon."""
    end = curve.horizon - years_before
    return -np.diff(curve.log_discount([end - DELTA, end]), axis=-1) / DELTA


def last_slope(curve: Curve) -> Array:
    """The change (..., 1) in the forward rate over the curve's last year."""
    return (last_forward(curve) - last_forward(curve, _SLOPE_SPAN)) / _SLOPE_SPAN


def whole_years(horizon: float) -> Array:
    """The horizon and each time that is a whole number of years before it, earliest first."""
    return np.arange(horizon, 0, -1.0)[::-1]


def reversion(speed: float, years: Array) -> Array:
    """(1 − e^(−αu)) / α: the total effect over u years of a unit shock that dies away at speed α."""
    return -np.expm1(-speed * years) / speed


class CurveExtension(Assumptions):
    """A rule for the forward rates past the horizon. It reads the curve only at `whole_years` and at H − Δ."""

    @abstractmethod
    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        """ln(Z(horizon + u) / Z(horizon)) for each u of `years_past` (U,), in the shape (..., U)."""

    def anchored(self, curve: Curve) -> Self:
        """This extension with whatever it leaves unhedged read from `curve`, and from then on held as a parameter."""
        return self

    def capital(self, curve: Curve, times: Array, amounts: Array) -> float | None:
        """The capital for what the hedge leaves open, or None for an extension that admits no such risk."""
        return None

    def tail_hedge(self, curve: Curve, times: Array, amounts: Array) -> ZeroBonds:
        """∂V/∂Z: the bonds within the horizon that move like these payments, which fall after it."""
        extension = self.anchored(curve)
        pillars = np.union1d(whole_years(curve.horizon), [curve.horizon - DELTA])
        nodes = np.concatenate([[0.0], pillars])
        logs, bumps = curve.log_discount(nodes), _LOG_STEP * np.eye(len(nodes))[1:]
        up, down = (Curve(nodes, logs + sign * bumps).discount(times, extension) @ amounts for sign in (1, -1))
        faces = (up - down) / (2 * _LOG_STEP) / np.exp(logs[1:])
        return ZeroBonds(pillars[faces != 0], faces[faces != 0])
