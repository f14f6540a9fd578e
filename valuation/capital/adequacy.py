"""Whether a fund with random returns can pay a fixed liability.

A(t + Δ) = A(t)·exp((μ − σ²/2)Δ + σ√Δ·z) − L(t + Δ). With D(t) the path's own discount factor, A(t) stays at or above
a floor F(t) exactly when A(0) ≥ max over t of [Σ L(s)·D(s) for s ≤ t, plus F(t)·D(t)]. So one simulation gives each
path's starting assets needed, and those answer every question.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from valuation.errors import ValuationError
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array

EQUITY_SHARES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
_MEANS = (0.03, 0.043, 0.057, 0.072, 0.088, 0.106)
_VOLATILITIES = (0.0, 0.036, 0.072, 0.108, 0.144, 0.18)


@dataclass(frozen=True)
class Returns:
    """The fund's μ, whose expected growth is exp(μ) a year, and its σ."""

    mean: float
    volatility: float

    def __post_init__(self) -> None:
        if not (abs(self.mean) < 1 and 0 <= self.volatility <= 1):
            raise ValuationError("The mean return must be within ±100%, and its volatility from 0 to 100%.")

    @classmethod
    def illustrative(cls, equity_share: float) -> Self:
        """Reitano's (2010) assumptions for a mix of bonds and equities, read linearly between his six mixes."""
        if not 0 <= equity_share <= 1:
            raise ValuationError("An equity share must be from 0 to 1.")
        return cls(*(float(np.interp(equity_share, EQUITY_SHARES, column)) for column in (_MEANS, _VOLATILITIES)))


@dataclass(frozen=True)
class Probability:
    value: float
    std_error: float


def reserves(liabilities: CashFlows, rate: float, times: Array) -> Array:
    """At each of `times`, the value at this annual rate of what is due afterwards, or 0 if that is negative."""
    if not rate > -1:
        raise ValuationError("The reserve rate must be above −100%.")
    present = liabilities.amounts * (1 + rate) ** -liabilities.times
    to_come = np.append(np.cumsum(present[::-1])[::-1], 0)
    return np.maximum(to_come[np.searchsorted(liabilities.times, times, side="right")] * (1 + rate) ** times, 0)


def assets_needed(
    liabilities: CashFlows, returns: Returns, *, reserve_rate: float | None = None, paths: int, seed: int
) -> Array:
    """Each path's least starting assets (paths,) that never fall below 0, or below the reserve if it has a rate.

    The fund is tested today and after each payment. The same seed gives the same shocks, whatever the returns.
    """
    from_today = liabilities + CashFlows(np.zeros(1), np.zeros(1))
    times, due = from_today.times, from_today.amounts
    floors = np.zeros_like(times) if reserve_rate is None else reserves(liabilities, reserve_rate, times)
    random = np.random.default_rng(seed)
    log_growth, paid, needed = np.zeros((3, paths))
    for years, amount, floor in zip(np.diff(times, prepend=0), due, floors, strict=True):
        log_growth += (returns.mean - returns.volatility**2 / 2) * years
        log_growth += returns.volatility * math.sqrt(years) * random.standard_normal(paths)
        discount = np.exp(-log_growth)
        paid += amount * discount
        np.maximum(needed, paid + floor * discount, out=needed)
    return needed


def shortfall_probability(needed: Array, assets: float) -> Probability:
    """That these starting assets are not enough."""
    share = float((needed > assets + 1e-12 * abs(assets)).mean())
    return Probability(share, math.sqrt(share * (1 - share) / len(needed)))
