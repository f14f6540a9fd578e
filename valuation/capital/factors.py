"""Factor-based capital for long-term care, and the return on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat, model_validator

from valuation.capital.adequacy import reserves
from valuation.errors import ValuationError
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array, Assumptions

_SLACK = 1e-9
"""A time that is a whole number of years but for rounding closes that year."""


Share = Annotated[float, Field(ge=0, le=1)]


class CapitalFactors(Assumptions):
    """Illustrative factors. A year's premium and claims each bear one factor up to a tier, and another above it."""

    reserves: Share = 0.05
    premium: Share = 0.10
    premium_tier: NonNegativeFloat = 50e6
    premium_above: Share = 0.03
    claims: Share = 0.25
    claims_tier: NonNegativeFloat = 35e6
    claims_above: Share = 0.08
    assets: Share = 0.015
    multiple: float = Field(default=4.0, gt=0, le=50)
    """The capital held, as a multiple of the sum of the charges."""

    @model_validator(mode="after")
    def _capital_can_cover_itself(self) -> Self:
        if self.assets * self.multiple >= 1:
            raise ValueError("the asset factor times the multiple must be below 1, or capital could never be enough")
        return self


@dataclass(frozen=True)
class FactorCapital:
    """The amount that each factor is applied to, and the charge on it, by name."""

    bases: dict[str, float]
    charges: dict[str, float]
    multiple: float

    @property
    def required(self) -> float:
        return sum(self.charges.values())

    @property
    def held(self) -> float:
        return self.multiple * self.required


def factor_capital(
    factors: CapitalFactors, reserve: float, premium: float, claims: float, assets: float | None = None
) -> FactorCapital:
    """With no `assets` given, they are the reserve plus the capital held, which bears the asset charge too."""
    if not all(0 <= amount < np.inf for amount in (reserve, premium, claims, assets or 0)):
        raise ValuationError("Reserves, premium, claims and assets must be finite, and cannot be negative.")
    charges = {
        "reserves": factors.reserves * reserve,
        "premium": _tiered(premium, factors.premium, factors.premium_tier, factors.premium_above),
        "claims": _tiered(claims, factors.claims, factors.claims_tier, factors.claims_above),
    }
    if assets is None:
        assets = (reserve + factors.multiple * sum(charges.values())) / (1 - factors.multiple * factors.assets)
    bases = {"reserves": reserve, "premium": premium, "claims": claims, "assets": assets}
    return FactorCapital(bases, charges | {"assets": factors.assets * assets}, factors.multiple)


def _tiered(amount: float, factor: float, tier: float, factor_above: float) -> float:
    return factor * min(amount, tier) + factor_above * max(amount - tier, 0)


@dataclass(frozen=True)
class CapitalYear:
    """One year of run-off: its opening reserve and capital, and its profit before tax."""

    capital: FactorCapital
    profit: float

    @property
    def return_on_capital(self) -> float | None:
        return self.profit / self.capital.held if self.capital.held else None


def run_off(
    factors: CapitalFactors,
    premiums: CashFlows,
    claims: CashFlows,
    expenses: CashFlows | None = None,
    *,
    reserve_rate: float,
    earned_rate: float,
) -> list[CapitalYear]:
    """Year by year to the last cash flow. Each stream is positive.

    A premium due on an anniversary opens the next year, and a claim due then closes the last one.

    Profit is what the opening reserve and capital, and the year's cash flows, grow to at the earned rate, less the
    closing reserve and the opening capital.
    """
    if not earned_rate > -1:
        raise ValuationError("The earned rate must be above −100%.")
    if (premiums.amounts < 0).any() or (claims.amounts < 0).any():
        raise ValuationError("Give both the premiums and the claims as positive amounts.")
    premiums = CashFlows(premiums.times + 2 * _SLACK, premiums.amounts)
    net = (claims + expenses if expenses else claims) - premiums
    count = int(_year(net.times).max()) + 1
    reserve = reserves(net, reserve_rate, np.arange(count + 1, dtype=float) + _SLACK)
    reserve[0] = max(float(net.amounts @ (1 + reserve_rate) ** -net.times), 0)
    paid = np.bincount(_year(net.times), net.amounts * (1 + earned_rate) ** (_year(net.times) + 1 - net.times), count)
    premium, claimed = (np.bincount(_year(flows.times), flows.amounts, count) for flows in (premiums, claims))
    years = []
    for year in range(count):
        capital = factor_capital(factors, float(reserve[year]), float(premium[year]), float(claimed[year]))
        closing = (reserve[year] + capital.held) * (1 + earned_rate) - paid[year]
        years.append(CapitalYear(capital, float(closing - reserve[year + 1] - capital.held)))
    return years


def lifetime_return(years: Sequence[CapitalYear]) -> float | None:
    """The internal rate of return of putting up the capital, taking each year's profit, and having it released."""
    held = np.array([year.capital.held for year in years] + [0.0])
    released = np.array([year.profit for year in years]) - np.diff(held)
    return CashFlows(np.arange(1.0, len(held)), released).irr(held[0]) if held.any() else None


def _year(times: Array) -> NDArray[np.int_]:
    return np.maximum(np.ceil(times - _SLACK) - 1, 0).astype(int)
