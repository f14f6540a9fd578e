"""The ways to carry a curve past its last tenor. Each is a settings table, chosen by its `kind`.

H is the horizon, u the years past it, and f the last forward rate. A rate that a user would quote (`rate`,
`final_rate`, `ultimate_forward`) is annual; the `mean` of a short-rate model is continuously compounded.
"""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from valuation.curves.corrected import CorrectedDipole, CorrectedMonopole
from valuation.curves.curve import Curve
from valuation.curves.tail import CurveExtension, Rate, Speed, Volatility, last_forward, reversion, whole_years
from valuation.errors import NoSolutionError
from valuation.types import Array


class FrozenSpot(CurveExtension):
    """The zero rate stays at its last value."""

    kind: Literal["frozen-spot"] = "frozen-spot"

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        return curve.log_discounts[..., -1:] * years_past / curve.horizon


class GradedForward(CurveExtension):
    """The forward rate runs in a straight line from f to `final_rate` over `years`, and stays there."""

    kind: Literal["graded-forward"] = "graded-forward"
    final_rate: Rate = 0.045
    years: float = Field(20.0, gt=0, le=200)

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        final, grading = np.log1p(self.final_rate), np.minimum(years_past, self.years)
        return -final * years_past - (last_forward(curve) - final) * (grading - grading**2 / (2 * self.years))


class Monopole(CurveExtension):
    """The forward rate is fixed, so the last bond alone hedges the tail."""

    kind: Literal["monopole"] = "monopole"
    rate: Rate = 0.045

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        return np.zeros_like(curve.log_discounts[..., -1:]) - np.log1p(self.rate) * years_past


class Dipole(CurveExtension):
    """The forward rate stays at f, so the hedge is long the last bond and short the one before."""

    kind: Literal["dipole"] = "dipole"

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        return -last_forward(curve) * years_past


class _Gaussian(CurveExtension):
    """A short rate with dr = α(mean − r)dt + σ dW past the horizon."""

    mean: Rate = 0.0515
    speed: Speed = 0.2
    volatility: Volatility = 0.01

    def _log_bond(self, rate: Array, years: Array) -> Array:
        faded = reversion(self.speed, years)
        ultimate = self.mean - self.volatility**2 / (2 * self.speed**2)
        return -rate * faded - ultimate * (years - faded) - self.volatility**2 * faded**2 / (4 * self.speed)


class Vasicek(_Gaussian):
    """The tail is a Vasicek curve that starts from a short rate of f."""

    kind: Literal["vasicek"] = "vasicek"

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        return self._log_bond(last_forward(curve), years_past)


class HullWhite(_Gaussian):
    """A Hull-White model fitted to the curve, whose short rate reverts to a constant `mean` after the horizon.

    It is the Vasicek tail averaged over the short rate at the horizon, whose variance is σ²(1 − e^(−2αH)) / (2α).
    """

    kind: Literal["hull-white"] = "hull-white"

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        variance = self.volatility**2 * reversion(2 * self.speed, np.array(curve.horizon))
        return self._log_bond(last_forward(curve), years_past) + variance * reversion(self.speed, years_past) ** 2 / 2


class CoxIngersollRoss(CurveExtension):
    """The tail is the curve of dr = α(mean − r)dt + σ√r dW from r = f. Its formula also holds for a negative f."""

    kind: Literal["cir"] = "cir"
    mean: float = Field(0.0515, gt=0, lt=0.3)
    speed: Speed = 0.2
    volatility: float = Field(0.045, ge=0.001, le=0.5)

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        gamma = np.sqrt(self.speed**2 + 2 * self.volatility**2)
        faded = reversion(gamma, years_past)
        shrink = (self.speed - gamma) * faded / 2
        level = 2 * self.speed * self.mean / self.volatility**2
        log_a = level * ((self.speed - gamma) * years_past / 2 - np.log1p(shrink))
        return log_a - last_forward(curve) * faded / (1 + shrink)


class SmithWilson(CurveExtension):
    """Wilson functions through the discount factor at each whole year, tending to the ultimate forward rate.

    The defaults are near EIOPA's for the euro.
    """

    kind: Literal["smith-wilson"] = "smith-wilson"
    ultimate_forward: Rate = 0.033
    speed: Speed = 0.1

    def _kernel(self, times: Array, pillars: Array) -> Array:
        early = self.speed * np.minimum.outer(times, pillars)
        late = self.speed * np.maximum.outer(times, pillars)
        return early - np.exp(early - late) * -np.expm1(-2 * early) / 2

    def log_discount(self, curve: Curve, years_past: Array) -> Array:
        omega, pillars = np.log1p(self.ultimate_forward), whole_years(curve.horizon)
        excess = np.expm1(curve.log_discount(pillars) + omega * pillars)
        reach = np.linalg.solve(self._kernel(pillars, pillars), self._kernel(pillars, curve.horizon + years_past))
        ratio = (1 + excess @ reach) / (1 + excess[..., -1:])
        if (ratio <= 0).any():
            raise NoSolutionError(
                "The Smith-Wilson extension gives a negative discount factor, because the curve's last forward rate is "
                f"too far above the ultimate one. Raise its speed from {self.speed:g}."
            )
        return np.log(ratio) - omega * years_past


ExtensionKinds = (
    FrozenSpot
    | GradedForward
    | Vasicek
    | CoxIngersollRoss
    | HullWhite
    | SmithWilson
    | Monopole
    | Dipole
    | CorrectedMonopole
    | CorrectedDipole
)
AnyExtension = Annotated[ExtensionKinds, Field(discriminator="kind")]
