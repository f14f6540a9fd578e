"""A block's policies, and the tables and model points into which they are turned for projection."""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from valuation.liabilities.annuity.assumptions import AnnuityAssumptions, Lapse, Product
from valuation.liabilities.mortality import AGES, MortalityTable
from valuation.types import Array

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Policies:
    """One entry per row of the policy file, as at the valuation date. Amounts are totals for the row."""

    product: Integers
    """The product's position in the assumptions."""
    months_in_force: Integers
    age_months: Integers
    female: NDArray[np.bool_]
    count: Array
    premium: Array
    account_value: Array
    credited_rate: Array
    guaranteed_rate: Array
    issue_reference_rate: Array
    """i₀ of the market value adjustment. NaN stands for the credited rate plus the crediting spread."""


POINT = np.dtype(
    [(name, np.int32) for name in ("product", "female", "months_in_force", "age_months", "term")]
    + [(name, np.float64) for name in ("floor", "credited", "guaranteed", "issue_reference")],
    align=True,
)
"""A policy with one unit of account value. `term` is the months to maturity, and `floor` the least surrender value."""

TERMS = np.dtype(
    [(name, np.int32) for name in ("guarantee_months", "has_mva")]
    + [(name, np.float64) for name in ("mva_spread", "free", "withdrawal", "floor_growth")],
    align=True,
)
"""A product. `withdrawal` and `floor_growth` are monthly."""

YEAR = np.dtype([(name, np.float64) for name in ("charge", "base_lapse", "exponent")], align=True)
"""A product in one policy year."""


class Behaviour(NamedTuple):
    """The crediting and dynamic lapse assumptions, in a form that compiled code can take."""

    spread: float
    speed: float
    competitor_spread: float
    buffer: float
    up_multiplier: float
    down_multiplier: float
    charge_sensitivity: float
    minimum: float
    maximum: float


class Block(NamedTuple):
    """All that a projection needs besides its paths."""

    points: NDArray[np.void]
    """(N,) of POINT."""
    account_values: Array
    products: NDArray[np.void]
    """(products,) of TERMS."""
    years: NDArray[np.void]
    """(products, policy years) of YEAR."""
    deaths: Array
    """Monthly rates of death by (sex, age, month of the projection)."""
    behaviour: Behaviour

    @classmethod
    def of(cls, policies: Policies, assumptions: AnnuityAssumptions, mortality: MortalityTable, date: dt.date) -> Self:
        products = list(assumptions.products.values())
        points = _points(policies, products, assumptions.crediting.spread)
        policy_years = int((points["months_in_force"] + points["term"]).max()) // 12 + 1
        rules = assumptions.crediting.model_dump() | assumptions.lapse.model_dump()
        return cls(
            points,
            np.ascontiguousarray(policies.account_value, dtype=float),
            np.array([_terms(product, assumptions.withdrawal_rate) for product in products], TERMS),
            np.array([_years(product, assumptions.lapse, policy_years) for product in products], YEAR),
            _deaths(points, mortality, date),
            Behaviour(*(float(rules[name]) for name in Behaviour._fields)),
        )

    @property
    def months(self) -> int:
        """Until the last policy matures."""
        return int(self.deaths.shape[-1])


def completed_months(since: NDArray[np.datetime64], date: dt.date) -> Integers:
    """Whole months from each day to the date. The last day of a short month completes one from the 31st."""
    months = since.astype("datetime64[M]")
    day_of_month = (since - months).astype(int) + 1
    is_month_end = (date + dt.timedelta(days=1)).day == 1
    return (np.datetime64(date, "M") - months).astype(int) - ((day_of_month > date.day) & (not is_month_end))


def _points(policies: Policies, products: list[Product], spread: float) -> NDArray[np.void]:
    def by_policy(name: str) -> Array:
        return np.array([getattr(product, name) for product in products])[policies.product]

    points = np.zeros(len(policies.product), POINT)
    for name in ("product", "female", "months_in_force", "age_months"):
        points[name] = getattr(policies, name)
    to_age = 12 * by_policy("maturity_age") - policies.age_months
    points["term"] = np.maximum(np.minimum(to_age, 12 * by_policy("maturity_years") - policies.months_in_force), 1)
    accumulation = (1 + by_policy("nonforfeiture_rate")) ** (policies.months_in_force / 12)
    floor = by_policy("floor_share") * policies.premium * accumulation
    points["floor"] = floor / np.where(policies.account_value > 0, policies.account_value, np.inf)
    points["credited"], points["guaranteed"] = policies.credited_rate, policies.guaranteed_rate
    given = policies.issue_reference_rate
    points["issue_reference"] = np.where(np.isnan(given), policies.credited_rate + spread, given)
    return points


def _terms(product: Product, withdrawal_rate: float) -> tuple[float, ...]:
    return (
        12 * product.guarantee_years,
        product.market_value_adjustment,
        product.mva_spread,
        product.free_withdrawal,
        1 - (1 - min(withdrawal_rate, product.free_withdrawal)) ** (1 / 12),
        (1 + product.nonforfeiture_rate) ** (1 / 12),
    )


def _years(product: Product, lapse: Lapse, count: int) -> list[tuple[float, float, float]]:
    def year(index: int) -> tuple[float, float, float]:
        base = lapse.base[min(index, len(lapse.base) - 1)]
        if index < product.charge_years:
            return product.surrender_charges[index], base, lapse.exponent_during_charge
        return 0.0, base + lapse.shock * (index == product.charge_years > 0), lapse.exponent_after_charge

    return [year(index) for index in range(count)]


def _deaths(points: NDArray[np.void], mortality: MortalityTable, date: dt.date) -> Array:
    """Only the ages that policies pass through are looked up, so a table need hold no others."""
    years = date.year + (date.month + np.arange(points["term"].max())) // 12
    deaths = np.zeros((2, len(AGES), len(years)))
    for sex in np.unique(points["female"]):
        own = points[points["female"] == sex]
        ages = AGES[own["age_months"].min() // 12 : (own["age_months"] + own["term"] - 1).max() // 12 + 1]
        deaths[sex, ages] = 1 - (1 - mortality.annual_rates(sex, ages[:, None], years)) ** (1 / 12)
    return deaths
