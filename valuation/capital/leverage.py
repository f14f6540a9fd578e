"""How leverage turns the volatility of assets and liabilities into that of capital."""

import math
from dataclasses import dataclass, replace

from valuation.errors import ValuationError


@dataclass(frozen=True)
class BalanceSheet:
    """Assets A and liabilities L, the volatilities σ_A and σ_L of their returns, and the returns' correlation ρ."""

    assets: float
    liabilities: float
    asset_volatility: float
    liability_volatility: float
    correlation: float

    def __post_init__(self) -> None:
        if not 0 < self.liabilities < self.assets < math.inf:
            raise ValuationError("Leverage needs positive liabilities, and assets that exceed them.")
        if not (self.asset_volatility >= 0 and self.liability_volatility >= 0 and abs(self.correlation) <= 1):
            raise ValuationError("A volatility cannot be negative, and a correlation lies between −1 and 1.")

    @property
    def capital(self) -> float:
        return self.assets - self.liabilities

    @property
    def leverage(self) -> float:
        """Λ = L/C."""
        return self.liabilities / self.capital

    @property
    def capital_volatility(self) -> float:
        """Of the return on capital: √((1+Λ)²σ_A² + Λ²σ_L² − 2Λ(1+Λ)σ_A·σ_L·ρ)."""
        held, owed = (1 + self.leverage) * self.asset_volatility, self.leverage * self.liability_volatility
        return math.sqrt(max(held**2 + owed**2 - 2 * held * owed * self.correlation, 0.0))

    def steadiest(self) -> "BalanceSheet":
        """With the asset volatility at which capital varies least: ρ·σ_L·L/A, or 0 if that is negative."""
        best = max(self.correlation, 0.0) * self.liability_volatility * self.liabilities / self.assets
        return replace(self, asset_volatility=best)
