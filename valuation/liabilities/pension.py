"""A final-salary pension plan, projected by quarter.

An active member who leaves, or reaches the retirement age, has earned accrual × service × salary at that time. It is
paid for life from the retirement age, quarterly in arrears, and rises once it is in payment. Pay falls due at the start
of each quarter. Nothing is paid on death.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from valuation.liabilities.cashflows import CashFlows
from valuation.liabilities.lives import Lives, quarterly_survival
from valuation.liabilities.mortality import MortalityTable
from valuation.scenarios.returns import QUARTER, quarters
from valuation.types import Array, Assumptions

_STEPS_PER_YEAR = round(1 / QUARTER)


class Entrants(Assumptions):
    """An open group: once a year, new members bring the active ones back up to today's number."""

    years: int = Field(ge=1, le=75)
    """For how long the plan stays open."""
    age: float = Field(30.0, ge=15, le=70)
    salary: float = Field(gt=0)
    """In today's money. It grows with other salaries until they join."""
    female_share: float = Field(0.5, ge=0, le=1)


class PensionAssumptions(Assumptions):
    """Annual rates. The defaults are illustrative."""

    accrual: float = Field(0.015, gt=0, le=0.1)
    retirement_age: float = Field(65.0, ge=40, le=80)
    contribution_rate: float = Field(0.085, ge=0, le=1)
    """As a share of pay."""
    salary_growth: float = Field(0.03, gt=-0.1, lt=0.3)
    pension_increase: float = Field(0.0, gt=-0.1, lt=0.3)
    withdrawal: float = Field(0.04, ge=0, le=0.9)
    entrants: Entrants | None = None
    """Without them the group is closed."""

    @model_validator(mode="after")
    def _entrants_work(self) -> Self:
        if self.entrants and self.entrants.age + 1 > self.retirement_age:
            raise ValueError("entrants must join at least a year before the retirement age")
        return self


@dataclass(frozen=True)
class Members(Lives):
    """Amounts are annual, and for one member."""

    active: NDArray[np.bool_]
    retired: NDArray[np.bool_]
    salary: Array
    service: Array
    pension: Array
    """In payment or deferred. It is zero for an active member."""


@dataclass(frozen=True)
class PensionProjection:
    benefits: CashFlows
    pay: CashFlows
    active: Array
    """The number of active members (T,) at the times of the cash flows."""


def project_pension(
    members: Members, assumptions: PensionAssumptions, mortality: MortalityTable, year: float
) -> PensionProjection:
    """From the calendar `year`, with its fraction."""
    entrants = assumptions.entrants
    years = members.years_to_run_off()
    if entrants:
        years = max(years, entrants.years + _cohort(entrants, 1.0).years_to_run_off())
    times = quarters(years)
    totals = np.sum([_project(batch, assumptions, mortality, year, times) for batch in members.batches()], axis=0)
    if entrants:
        headcount = members.count[members.active].sum()
        for joins in range(1, entrants.years + 1):
            step = joins * _STEPS_PER_YEAR
            cohort = _cohort(entrants, (1 + assumptions.salary_growth) ** joins)
            vacancies = max(headcount - totals[2, step], 0.0)
            totals[:, step:] += vacancies * _project(cohort, assumptions, mortality, year + joins, times[:-step])
    end = np.flatnonzero(totals.any(axis=0)).max(initial=0) + 1
    benefits, pay, active = totals[:, :end]
    return PensionProjection(CashFlows(times[:end], benefits), CashFlows(times[:end], pay), active)


def _cohort(entrants: Entrants, salary_index: float) -> Members:
    """One new member, part man and part woman."""
    return Members(
        age=np.full(2, entrants.age),
        female=np.array([False, True]),
        count=np.array([1 - entrants.female_share, entrants.female_share]),
        active=np.full(2, True),
        retired=np.full(2, False),
        salary=np.full(2, entrants.salary * salary_index),
        service=np.zeros(2),
        pension=np.zeros(2),
    )


def _project(
    members: Members, basis: PensionAssumptions, mortality: MortalityTable, year: float, times: Array
) -> Array:
    """Benefits, pay and the number of active members, (3, T). The arrays within are (T, P)."""
    now = times[:, None]
    survival = np.cumprod(quarterly_survival(members.death_rates(mortality, year, times[:-1])), axis=0)
    alive = members.count * np.vstack([np.ones(len(members)), survival])

    quarters_to_go = np.maximum(np.round((basis.retirement_age - members.age) / QUARTER), 0)
    retires = np.where(members.retired, 0.0, quarters_to_go * QUARTER)
    working = members.active * (now < retires) * (1 - basis.withdrawal) ** now
    leaving = -np.diff(working, axis=0, prepend=members.active[None].astype(float))
    salary = members.salary * (1 + basis.salary_growth) ** now
    earned = members.pension + np.cumsum(leaving * basis.accrual * (members.service + now) * salary, axis=0)
    in_payment = (now > retires) * earned * (1 + basis.pension_increase) ** (now - retires)
    return (alive * np.stack([in_payment * QUARTER, working * salary * QUARTER, working])).sum(axis=2)
