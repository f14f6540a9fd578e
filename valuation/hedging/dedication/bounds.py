"""The lowest and highest interest rates that a dedicated portfolio must survive."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from scipy import special

from valuation.errors import ValuationError
from valuation.types import Array

ShortRateName = Literal["vasicek", "cir", "ho-lee"]
_STEPS_PER_YEAR = 12


@dataclass(frozen=True)
class RateBounds:
    """Annual effective rates `low` and `high` (P,), which hold up to each of `ends` (P,). The last hold for ever."""

    ends: Array
    low: Array
    high: Array

    def __post_init__(self) -> None:
        if not (np.diff(self.ends, prepend=0) > 0).all():
            raise ValuationError("The times at which rate bounds end must be positive and rising.")
        if not (np.isfinite(self.high).all() and (self.low > -1).all()):
            raise ValuationError("Rate bounds must be finite, and above −100%.")
        if (crossed := np.flatnonzero(self.low > self.high)).size:
            low, high = self.low[crossed[0]], self.high[crossed[0]]
            raise ValuationError(f"The lowest rate, {low:.2%}, is above the highest, {high:.2%}.")

    @classmethod
    def constant(cls, low: float, high: float) -> Self:
        return cls(np.ones(1), np.array([low]), np.array([high]))

    def growth(self, times: Array) -> tuple[Array, Array]:
        """What 1 grows to at the low rates and at the high ones, over the period (T,) that ends at each time."""
        starts = np.concatenate([[0], self.ends[:-1]])
        nodes = np.append(starts, max(self.ends[-1], times[-1]))
        totals = np.cumsum(np.log1p([self.low, self.high]) * np.diff(nodes), axis=1)
        low, high = (np.diff(np.interp(times, nodes, np.append(0, total)), prepend=0) for total in totals)
        return np.exp(low), np.exp(high)

    def widened(self, factor: float) -> "RateBounds":
        """The bounds with the same middle, `factor` times as far apart in force of interest."""
        middle, half = np.log1p([self.low, self.high]).mean(axis=0), (np.log1p(self.high) - np.log1p(self.low)) / 2
        return RateBounds(self.ends, np.expm1(middle - factor * half), np.expm1(middle + factor * half))

    def clipped(self, floor: float | None, cap: float | None) -> "RateBounds":
        return RateBounds(self.ends, *np.clip([self.low, self.high], floor, cap))

    def average(self, horizon: float) -> tuple[float, float]:
        """The level low and high rates that give the same growth over this many years."""
        years = horizon or self.ends[0]
        low, high = self.growth(np.array([years]))
        return round(float(low[0] ** (1 / years) - 1), 12), round(float(high[0] ** (1 / years) - 1), 12)


@dataclass(frozen=True)
class ShortRateModel:
    """The force of interest r, from `rate` today, with `volatility` σ.

    Vasicek: dr = a(b − r)dt + σ dW. CIR: dr = a(b − r)dt + σ√r dW. Ho-Lee: dr = θ dt + σ dW.
    a is the `mean_reversion`, b the `long_rate` and θ the `drift`.
    """

    name: ShortRateName
    rate: float
    volatility: float
    mean_reversion: float = 0.0
    long_rate: float = 0.0
    drift: float = 0.0

    def __post_init__(self) -> None:
        if not 1e-6 <= self.volatility <= 1:
            raise ValuationError("The short rate's volatility must be positive: from 0.0001% to 100%.")
        if not max(abs(self.rate), abs(self.long_rate), abs(self.drift)) < 1:
            raise ValuationError("The short rate, the long rate and the drift must be within ±100%.")
        if self.name != "ho-lee" and not self.mean_reversion > 0:
            raise ValuationError("The mean reversion must be positive; Ho-Lee is the model that has none.")
        if self.name == "cir" and not (self.rate >= 0 and self.long_rate > 0):
            raise ValuationError("CIR has no negative rates, and needs a positive long rate; use Vasicek instead.")

    def quantile(self, times: Array, probability: float) -> Array:
        """Of r at each of the positive `times`: normal, or for CIR a scaled non-central chi-squared."""
        a, variance = self.mean_reversion, self.volatility**2
        if self.name == "ho-lee":
            return self.rate + self.drift * times + np.sqrt(variance * times) * special.ndtri(probability)
        left = np.exp(-a * times)
        if self.name == "vasicek":
            spread = np.sqrt(variance * -np.expm1(-2 * a * times) / (2 * a))
            return self.long_rate + (self.rate - self.long_rate) * left + spread * special.ndtri(probability)
        scale = variance * -np.expm1(-a * times) / (4 * a)
        return scale * special.chndtrix(probability, 4 * a * self.long_rate / variance, self.rate * left / scale)

    def bounds(self, horizon: float, confidence: float) -> RateBounds:
        """Monthly bounds, between which r lies with this probability in the middle of each month."""
        if not 0 < confidence < 1:
            raise ValuationError("The confidence must be between 0 and 1, such as 0.95.")
        ends = np.arange(1, max(np.ceil(horizon * _STEPS_PER_YEAR), 1) + 1) / _STEPS_PER_YEAR
        middles = ends - 0.5 / _STEPS_PER_YEAR
        low, high = (np.expm1(self.quantile(middles, (1 + side * confidence) / 2)) for side in (-1, 1))
        return RateBounds(ends, low, high)
