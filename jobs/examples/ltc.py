"""A simulated closed block of long-term-care policies, with $18.8 million of annual premium."""

import datetime as dt

import numpy as np

from jobs.examples.example import Example
from jobs.examples.simulated import STATIC_CONTROL, Columns, as_csv, months_later, years_before
from monitor.calendar import month_of
from monitor.errors import InputError
from monitor.liability import Market

ANNUAL_PREMIUM = 18.8e6
DEFAULT_ROWS = 1_000
_POLICIES = 6_000
_SEED = 2010
_ON_CLAIM = 0.005
_MONTHLY_EXITS = 0.002

SETTINGS = f"""\
[blocks.liabilities]
# The policies are simulated, and every assumption is illustrative. Rates are decimals.
kind = "ltc"
policies = "inputs/ltc/policies-{{month}}.csv"
assets = 200_000_000  # only for the break-even premium

[blocks.liabilities.assumptions]
incidence_at_80 = 0.02
incidence_growth = 0.13
lapse = 0.015
recovery = 0.1
claim_mortality = 0.2
utilisation = 0.85
premium_expense = 0.1
claim_expense = 0.04
years = 55

{STATIC_CONTROL}"""


def example(date: dt.date, market: Market | None, policies: int | None, months_on: int = 0) -> Example:
    """The block as at `date`, or that block at a later month end. `policies` is the number of rows in its file."""
    if policies is not None and policies < 1:
        raise InputError("A block needs at least one policy.")
    block = _simulated_policies(date, policies or DEFAULT_ROWS)
    block["count"] = np.round(block["count"] * (1 - _MONTHLY_EXITS) ** months_on, 8)
    return Example(SETTINGS, {f"inputs/ltc/policies-{month_of(months_later(date, months_on))}.csv": as_csv(block)})


def _simulated_policies(date: dt.date, rows: int) -> Columns:
    """Sold from three to nine years ago, with $200 a day for three years, growing at 4%."""
    random = np.random.default_rng(_SEED)
    issue_age, years_in_force = np.clip(random.normal(60, 4, rows), 50, 75), random.uniform(3, 9, rows)
    on_claim = (random.random(rows) < _ON_CLAIM) & (np.arange(rows) > 0)
    count = np.full(rows, _POLICIES / rows)
    premium = 1.05**issue_age
    return {
        "policy_id": np.char.add("L-", np.arange(1, rows + 1).astype(str)),
        "issue_date": years_before(date, years_in_force),
        "birth_date": years_before(date, years_in_force + issue_age),
        "sex": np.where(random.random(rows) < 0.58, "F", "M"),
        "count": count,
        "annual_premium": np.round(premium * ANNUAL_PREMIUM / (premium @ (count * ~on_claim)), 2),
        "initial_daily_benefit": np.full(rows, 200),
        "inflation": np.full(rows, "4%"),
        "benefit_years": np.full(rows, 3),
        "claim_date": np.where(on_claim, years_before(date, random.uniform(0, 2, rows)), np.datetime64("NaT")),
    }
