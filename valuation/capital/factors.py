"""Factor-based capital for long-term care, and the return on it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from valuation.capital.adequacy import reserves
from valuation.errors import ValuationError
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array, Assumptions

_SLACK = 1e-12
"""A time that is a whole number of years but for rounding closes that year."""


class CapitalFactors(Assumptions):
    """Illustrative factors. A year's premium and claims each bear one factor up to a tier, and another above it."""

    reserves: NonNegativeFloat = 0.05
    premium: NonNegativeFloat = 0.10
    premium_tier: NonNegativeFloat = 50e6
    premium_above: NonNegativeFloat = 0.03
    claims: NonNegativeFloat = 0.25
    claims_tier: NonNegativeFloat = 35e6
    claims_above: NonNegativeFloat = 0.08
    assets: NonNegativeFloat = 0.015
    multiple: PositiveFloat = 4.0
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
    factors: CapitalFactors, premiums: CashFlows, claims: CashFlows, *, reserve_rate: float, earned_rate: float
) -> list[CapitalYear]:
    """Year by year to the last cash flow. Premiums and claims are both positive; what is due today is in year 1.

    Profit is what the opening reserve and capital, and the year's cash flows, grow to at the earned rate, less the
    closing reserve and the opening capital.
    """
    if not earned_rate > -1:
        raise ValuationError("The earned rate must be above −100%.")
    net = claims - premiums
    count = int(_year(net.times).max()) + 1
    reserve = reserves(net, reserve_rate, np.arange(count + 1) + _SLACK)
    reserve[0] = max(net.amounts @ (1 + reserve_rate) ** -net.times, 0)
    paid = np.bincount(_year(net.times), net.amounts * (1 + earned_rate) ** (_year(net.times) + 1 - net.times), count)
    premium, claimed = (np.bincount(_year(flows.times), flows.amounts, count) for flows in (premiums, claims))
    years = []
    for year in range(count):
        capital = factor_capital(factors, float(reserve[year]), float(premium[year]), float(claimed[year]))
        closing = (reserve[year] + capital.held) * (1 + earned_rate) - paid[year]
        years.append(CapitalYear(capital, float(closing - reserve[year + 1] - capital.held)))
    return years


def lifetime_return(years: list[CapitalYear]) -> float | None:
    """The internal rate of return of putting up the capital, taking each year's profit, and having it released."""
    held = np.array([year.capital.held for year in years] + [0.0])
    released = np.array([year.profit for year in years]) - np.diff(held)
    return CashFlows(np.arange(1.0, len(held)), released).irr(held[0]) if held.any() else None


def _year(times: Array) -> NDArray[np.int_]:
    return np.maximum(np.ceil(times - _SLACK) - 1, 0).astype(int)
