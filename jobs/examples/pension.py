"""A simulated final-salary pension plan, open for 30 more years, with 120 years of cash flows."""

import datetime as dt

import numpy as np

from jobs.examples.example import Example
from jobs.examples.simulated import STATIC_CONTROL, Columns, as_csv, months_later, years_before
from monitor.calendar import month_of
from monitor.errors import InputError
from monitor.liability import Market

DEFAULT_ROWS = 1_000
_MEMBERS = 3_000
_SEED = 2009
_STATUSES = ("active", "retired", "active", "deferred", "retired", "active", "active", "retired", "deferred", "active")
_AGES = {"active": (25, 64), "deferred": (35, 64), "retired": (65, 90)}
_MONTHLY_EXITS = 0.001

SETTINGS = f"""\
[blocks.liabilities]
# The members are simulated, and every assumption is illustrative. Rates are decimals.
kind = "pension"
members = "inputs/pension/members-{{month}}.csv"
assets = 750_000_000  # only for the break-even contribution rate

[blocks.liabilities.assumptions]
accrual = 0.015
retirement_age = 65
contribution_rate = 0.085
salary_growth = 0.03
pension_increase = 0.0
withdrawal = 0.04
# Leave this out for a closed group.
entrants = {{ years = 30, age = 30, salary = 50_000 }}

{STATIC_CONTROL}"""


def example(date: dt.date, market: Market | None, policies: int | None, months_on: int = 0) -> Example:
    """The plan as at `date`, or that plan at a later month end. `policies` is the number of rows in its file."""
    if policies is not None and policies < 1:
        raise InputError("A plan needs at least one member.")
    plan = _simulated_members(date, policies or DEFAULT_ROWS)
    plan["count"] = np.round(plan["count"] * (1 - _MONTHLY_EXITS) ** months_on, 8)
    plan["salary"] = np.round(plan["salary"] * 1.03 ** (months_on / 12), 2)
    plan["service"] = np.round(plan["service"] + months_on / 12, 2)
    return Example(SETTINGS, {f"inputs/pension/members-{month_of(months_later(date, months_on))}.csv": as_csv(plan)})


def _simulated_members(date: dt.date, rows: int) -> Columns:
    random = np.random.default_rng(_SEED)
    status = np.resize(_STATUSES, rows)
    youngest, oldest = np.resize([_AGES[each] for each in _STATUSES], (rows, 2)).T
    age = youngest + (oldest - youngest) * random.random(rows) ** np.where(status == "retired", 1.5, 1)
    salary = 55_000 * 1.012 ** (np.minimum(age, 55) - 30) * random.lognormal(0, 0.25, rows)
    service = (np.minimum(age, 65) - 23) * random.uniform(0.3, 0.9, rows)
    pension = 0.015 * service * salary * np.where(status == "retired", 0.98 ** (age - 65), 0.5)
    active = status == "active"
    return {
        "member_id": np.char.add("P-", np.arange(1, rows + 1).astype(str)),
        "status": status,
        "birth_date": years_before(date, age),
        "sex": np.where(random.random(rows) < 0.5, "F", "M"),
        "count": np.full(rows, _MEMBERS / rows),
        "salary": np.where(active, np.round(salary, -1), np.nan),
        "service": np.where(active, service, np.nan),
        "pension": np.where(active, np.nan, np.round(pension, -1)),
    }
