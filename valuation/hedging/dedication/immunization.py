"""Redington immunization at a flat rate.

With net cash flows N(t) and v = 1/(1 + i), the surplus ΣN·vᵗ is at least 0, its first derivative is 0 (Σt·N·vᵗ = 0)
and its second is at least 0, which then comes to Σt²·N·vᵗ ≥ 0.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from valuation.errors import NoSolutionError, ValuationError
from valuation.hedging.dedication.bonds import BondList, Purchase
from valuation.hedging.dedication.programme import cheapest
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array

_SLACKS = np.array([[-1.0, 0], [0, 0], [0, -1]])
"""The columns that let the value and the second moment exceed the liabilities'."""


@dataclass(frozen=True)
class RateMoments:
    """Σa·vᵗ, Σt·a·vᵗ and Σt²·a·vᵗ of cash flows a(t) at a flat annual `rate`."""

    rate: float
    value: float
    first: float
    second: float

    @property
    def first_derivative(self) -> float:
        return -self.first / (1 + self.rate)

    @property
    def second_derivative(self) -> float:
        return (self.first + self.second) / (1 + self.rate) ** 2


def immunize(liabilities: CashFlows, bonds: BondList, rate: float) -> Purchase:
    """The cheapest bonds that meet Redington's three conditions at this annual effective rate."""
    if not rate > -1:
        raise ValuationError("The rate must be above −100%.")
    owed, per_unit = _powers(liabilities.times, rate) @ liabilities.amounts, _bond_moments(bonds, rate)
    costs = np.append(np.ones(len(bonds.ids)), [0, 0])
    spent = cheapest(costs, np.hstack([per_unit / bonds.prices, _SLACKS]), owed)
    if spent is None:
        raise NoSolutionError(f"Immunization at {rate:.2%} is infeasible: {_obstacle(owed, per_unit, bonds.ids)}")
    return Purchase(bonds, spent[:-2] / bonds.prices)


def both_sides(liabilities: CashFlows, purchase: Purchase, rate: float) -> tuple[RateMoments, RateMoments]:
    """The moments of the bonds bought, and of the liabilities."""
    held = _bond_moments(purchase.bonds, rate) @ purchase.units
    owed = _powers(liabilities.times, rate) @ liabilities.amounts
    return RateMoments(rate, *held.tolist()), RateMoments(rate, *owed.tolist())


def market_yield(bonds: BondList) -> float:
    """The annual yield of an equal sum of money put into every bond."""

    def excess(rate: float) -> float:
        return float((bonds.weighted((1 + rate) ** -bonds.times) / bonds.prices).mean() - 1)

    if not excess(-0.5) > 0 > excess(1.0):
        raise ValuationError(
            "The bonds' yield is not between −50% and 100%; check that prices and payments are per unit."
        )
    return float(brentq(excess, -0.5, 1.0, xtol=1e-14))


def _powers(times: Array, rate: float) -> Array:
    return times ** np.arange(3)[:, None] * (1 + rate) ** -times


def _bond_moments(bonds: BondList, rate: float) -> Array:
    return np.array([bonds.weighted(weights) for weights in _powers(bonds.times, rate)])


def _obstacle(owed: Array, per_unit: Array, ids: tuple[str, ...]) -> str:
    """The first of the three conditions that no portfolio can meet along with those before it."""
    value, first, second = owed
    durations = per_unit[1] / per_unit[0]
    if first <= 0:
        return "the liabilities' duration cannot be matched, for unlike bonds they do not fall in value as rates rise."
    if value > 0 and durations.min() > first / value:
        return (
            f"the liabilities' duration of {first / value:.2f} years cannot be matched, because the shortest bond,"
            f" {ids[durations.argmin()]}, has a duration of {durations.min():.2f}. Add a shorter bond, or allow cash."
        )
    return (
        "the liabilities' convexity cannot be reached. No portfolio with their duration has payments as widely spread"
        f" (Σt²·PV / Σt·PV = {second / first:.2f} years). The longest bond, {ids[durations.argmax()]}, has a"
        f" duration of {durations.max():.2f}. Add a longer bond, or a shorter one to pair with it."
    )
