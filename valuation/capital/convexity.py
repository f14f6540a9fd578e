"""What a convexity gap earns or costs when durations are rematched at intervals."""

import math
from dataclasses import dataclass

from scipy import special

from valuation.errors import ValuationError


@dataclass(frozen=True)
class ConvexityGain:
    """A year's gain from holding more convexity than is owed. A negative gain is a cost.

    Each of N periods gains ½·ΔC·(Δy)², so with normal moves the year gains ½σ²ΔC · χ²(N)/N.
    `gap` is ΔC; the gain is a share of value, or is in currency if `gap` is a second derivative.
    """

    gap: float
    volatility: float
    rebalancings: int

    def __post_init__(self) -> None:
        if not (math.isfinite(self.gap) and self.volatility >= 0 and self.rebalancings >= 1):
            raise ValuationError("Give a finite gap, a volatility of 0 or more, and at least one rebalancing a year.")

    @property
    def mean(self) -> float:
        return 0.5 * self.volatility**2 * self.gap

    @property
    def std_dev(self) -> float:
        return abs(self.mean) * math.sqrt(2 / self.rebalancings)

    def quantile(self, probability: float) -> float:
        above = 1 - probability if self.gap > 0 else probability
        return self.mean * float(special.chdtri(self.rebalancings, above)) / self.rebalancings
