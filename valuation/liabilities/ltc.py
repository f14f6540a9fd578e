"""A closed block of long-term-care policies, projected by quarter.

A life is active, on claim, lapsed or dead. Active lives pay premiums at the start of a quarter. Lives on claim at its
start pay none, and receive its benefit at its end. A claim ends by death, by recovery, which restores the whole benefit
period, or by using that period up, which ends the policy.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from valuation.assets.terms import DAYS_IN_YEAR
from valuation.liabilities.cashflows import CashFlows
from valuation.liabilities.lives import Lives, quarterly_survival
from valuation.liabilities.mortality import MortalityTable
from valuation.scenarios.returns import QUARTER, quarters
from valuation.types import Array, Assumptions

_INCIDENCE_AGE = 80


class LtcAssumptions(Assumptions):
    """Annual rates. The defaults are illustrative."""

    incidence_at_80: float = Field(0.02, ge=0, le=0.5)
    incidence_growth: float = Field(0.13, ge=0, le=0.5)
    """For each year of age."""
    incidence_cap: float = Field(0.25, ge=0, le=1)
    female_incidence: float = Field(1.2, ge=0, le=5)
    """As a multiple of the men's."""
    lapse: float = Field(0.015, ge=0, le=0.9)
    recovery: float = Field(0.1, ge=0, le=0.9)
    claim_mortality: float = Field(0.2, ge=0, le=0.9)
    """The rate of death on claim, on top of the table's."""
    utilisation: float = Field(0.85, ge=0, le=1)
    """The share of the daily benefit that is drawn."""
    premium_expense: float = Field(0.1, ge=0, le=0.9)
    claim_expense: float = Field(0.04, ge=0, le=0.9)
    years: float | None = Field(None, ge=1, le=125)
    """Where to stop the projection, if before the last life has died."""

    def incidence(self, age: Array, female: NDArray[np.bool_]) -> Array:
        men = self.incidence_at_80 * (1 + self.incidence_growth) ** (age - _INCIDENCE_AGE)
        return np.minimum(men * np.where(female, self.female_incidence, 1.0), self.incidence_cap)


@dataclass(frozen=True)
class LtcPolicies(Lives):
    """Amounts are for one policy."""

    years_in_force: Array
    annual_premium: Array
    initial_daily_benefit: Array
    inflation: Array
    """The benefit's compound growth on each anniversary of issue."""
    benefit_years: Array
    years_on_claim: Array
    """NaN for an active life."""


@dataclass(frozen=True)
class LtcProjection:
    """Premiums, claims and expenses, each as positive amounts, and the lives (T,) in each state at their times."""

    premiums: CashFlows
    claims: CashFlows
    expenses: CashFlows
    active: Array
    on_claim: Array
    lapsed: Array
    dead: Array
    exhausted: Array


def project_ltc(
    policies: LtcPolicies, assumptions: LtcAssumptions, mortality: MortalityTable, year: float
) -> LtcProjection:
    """From the calendar `year`, with its fraction."""
    times = quarters(assumptions.years or policies.years_to_run_off())
    by_period = policies.take(np.argsort(policies.benefit_years, kind="stable"))
    totals = np.sum([_project(batch, assumptions, mortality, year, times) for batch in by_period.batches()], axis=0)
    premiums, claims = CashFlows(times, totals[0]), CashFlows(times, totals[1])
    expenses = premiums * assumptions.premium_expense + claims * assumptions.claim_expense
    return LtcProjection(premiums, claims, expenses, *totals[2:])


def _project(
    policies: LtcPolicies, basis: LtcAssumptions, mortality: MortalityTable, year: float, times: Array
) -> Array:
    """Premiums, claims, and the lives active, on claim, lapsed, dead and exhausted, (7, T)."""
    middle = times[:, None] + QUARTER / 2
    survives = quarterly_survival(policies.death_rates(mortality, year, times))
    survives_claim = survives * quarterly_survival(basis.claim_mortality)
    falls_ill = 1 - quarterly_survival(basis.incidence(policies.age + middle, policies.female))
    lapses, recovers = 1 - quarterly_survival(basis.lapse), 1 - quarterly_survival(basis.recovery)
    daily = policies.initial_daily_benefit * (1 + policies.inflation) ** np.floor(policies.years_in_force + middle)
    benefit = daily * DAYS_IN_YEAR * QUARTER * basis.utilisation

    period = np.minimum(policies.benefit_years / QUARTER, len(times))
    depth = int(np.ceil(period.max()))
    new_claim = _by_quarters_left(period, depth)
    claiming = ~np.isnan(policies.years_on_claim)
    left = np.clip((policies.benefit_years - np.nan_to_num(policies.years_on_claim)) / QUARTER, 0, period)
    active, on_claim = policies.count * ~claiming, policies.count * claiming * _by_quarters_left(left, depth)
    exhausted, on_claim[0] = on_claim[0].sum(), 0.0
    lapsed = dead = 0.0

    totals = np.zeros((7, len(times)))
    for step in range(len(times)):
        claimants = on_claim.sum(axis=0)
        totals[2:, step] = active.sum(), claimants.sum(), lapsed, dead, exhausted
        if step + 1 == len(times):
            break
        totals[0, step] = active @ policies.annual_premium * QUARTER
        totals[1, step + 1] = claimants @ benefit[step]
        dead += active @ (1 - survives[step]) + claimants @ (1 - survives_claim[step])
        ill, well = active * survives[step] * falls_ill[step], active * survives[step] * (1 - falls_ill[step])
        lapsed += well.sum() * lapses
        active = well * (1 - lapses) + claimants * survives_claim[step] * recovers
        on_claim = np.roll(on_claim, -1, axis=0) * (survives_claim[step] * (1 - recovers)) + ill * new_claim
        exhausted, on_claim[0] = exhausted + on_claim[0].sum(), 0.0
    return totals


def _by_quarters_left(quarters_left: Array, depth: int) -> Array:
    """Shares (depth + 1, P) with 0, 1, … whole quarters of benefit left, whose mean is `quarters_left` (P,)."""
    return np.maximum(1 - np.abs(np.arange(depth + 1)[:, None] - quarters_left), 0)
