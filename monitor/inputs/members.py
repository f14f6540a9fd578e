"""The policy file of a long-term-care block, and the member file of a pension plan."""

import datetime as dt
from pathlib import Path

import numpy as np

from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.table import Column, Rows, read_table
from valuation.assets.terms import DAYS_IN_YEAR
from valuation.liabilities.ltc import LtcPolicies
from valuation.liabilities.mortality import LAST_AGE
from valuation.liabilities.pension import Members
from valuation.types import Array

_SEX = Column("sex", "choice", aliases=["gender"], choices={"M": ["male", "man"], "F": ["female", "woman"]})
_COUNT = Column("count", aliases=["lives"], required=False, default=1.0, positive=True, maximum=1e9)
_STATUSES = {
    "active": ["employee"],
    "deferred": ["vested", "terminated vested"],
    "retired": ["pensioner", "retiree", "in payment"],
}
_MOST_DAILY_BENEFIT = 1e6
_MOST_MONEY = 1e12
_YOUNGEST_WORKER = 14


def read_ltc_policies(path: Path, date: dt.date, options: ReadOptions | None = None) -> LtcPolicies:
    """The policies as at `date`. One with a `claim_date` is on claim."""
    columns = [
        Column("policy_id", "id", aliases=["id", "policy", "policy number"], unique=True),
        Column("issue_date", "date", aliases=["date of issue"], maximum=date, last_year=date.year + 10),
        _birth_date(date),
        _SEX,
        _COUNT,
        Column("annual_premium", aliases=["premium"], minimum=0, maximum=_MOST_MONEY),
        Column("initial_daily_benefit", positive=True, maximum=_MOST_DAILY_BENEFIT),
        Column("inflation", "rate", minimum=0, maximum=0.15),
        Column("benefit_years", minimum=0.25, maximum=LAST_AGE),
        Column("claim_date", "date", required=False, blank=True, maximum=date, last_year=date.year + 10),
    ]
    rows = read_table(path, columns, options, check=lambda rows: _check_policies(rows, date))
    return LtcPolicies(
        age=_years_since(rows, "birth_date", date),
        female=rows["sex"] == "F",
        count=rows["count"],
        years_in_force=_years_since(rows, "issue_date", date),
        annual_premium=rows["annual_premium"],
        initial_daily_benefit=rows["initial_daily_benefit"],
        inflation=rows["inflation"],
        benefit_years=rows["benefit_years"],
        years_on_claim=_years_since(rows, "claim_date", date),
    )


def _check_policies(rows: Rows, date: dt.date) -> None:
    _check_age(rows, date)
    rows.reject(rows["birth_date"] > rows["issue_date"], "birth_date", "this is after the issue date.")
    rows.reject(rows["claim_date"] < rows["issue_date"], "claim_date", "this is before the issue date.")
    rows.reject(
        _years_since(rows, "claim_date", date) > rows["benefit_years"] + 1,
        "claim_date",
        "the benefit period ran out over a year ago; remove the policy, or correct its claim date.",
    )


def read_members(path: Path, date: dt.date, options: ReadOptions | None = None) -> Members:
    """The members as at `date`. An active one has a salary and service; any other has a pension."""
    columns = [
        Column("member_id", "id", aliases=["id", "member", "member number"], unique=True),
        Column("status", "choice", choices=_STATUSES),
        _birth_date(date),
        _SEX,
        _COUNT,
        Column("salary", aliases=["pay"], required=False, blank=True, minimum=0, maximum=_MOST_MONEY),
        Column("service", aliases=["years of service"], required=False, blank=True, minimum=0),
        Column("pension", aliases=["annual pension"], required=False, blank=True, minimum=0, maximum=_MOST_MONEY),
    ]
    rows = read_table(path, columns, options, check=lambda rows: _check_members(rows, date))
    active = rows["status"] == "active"
    return Members(
        age=_years_since(rows, "birth_date", date),
        female=rows["sex"] == "F",
        count=rows["count"],
        active=active,
        retired=rows["status"] == "retired",
        salary=np.where(active, rows["salary"], 0.0),
        service=np.where(active, rows["service"], 0.0),
        pension=np.where(active, 0.0, rows["pension"]),
    )


def _check_members(rows: Rows, date: dt.date) -> None:
    _check_age(rows, date)
    active, age = rows["status"] == "active", _years_since(rows, "birth_date", date)
    rows.reject(active & ~(rows["salary"] > 0), "salary", "an active member needs a salary.")
    rows.reject(active & np.isnan(rows["service"]), "service", "an active member needs years of service.")
    rows.reject(
        active & (rows["service"] > age - _YOUNGEST_WORKER),
        "service",
        lambda row: f"{rows['service'][row]:g} years is too long at age {age[row]:.0f}; service is in years.",
    )
    rows.reject(
        active & (rows["pension"] > 0),
        "pension",
        "an active member's pension follows from salary and service; leave this blank.",
    )
    rows.reject(~active & ~(rows["pension"] > 0), "pension", "a deferred or retired member needs a pension.")


def _birth_date(date: dt.date) -> Column:
    return Column("birth_date", "date", aliases=["date of birth", "dob"], maximum=date, last_year=date.year)


def _check_age(rows: Rows, date: dt.date) -> None:
    rows.reject(_years_since(rows, "birth_date", date) >= LAST_AGE, "birth_date", f"the age is {LAST_AGE} or more.")


def _years_since(rows: Rows, column: str, date: dt.date) -> Array:
    """NaN for a blank."""
    return (np.datetime64(date) - rows[column]) / np.timedelta64(1, "D") / DAYS_IN_YEAR
