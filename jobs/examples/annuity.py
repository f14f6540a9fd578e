"""A simulated $1 billion block of fixed deferred annuities."""

import datetime as dt

import numpy as np

from jobs.examples.example import Example
from jobs.examples.simulated import Columns, as_csv, months_later
from monitor.calendar import month_of
from monitor.errors import InputError
from monitor.liability import Market
from valuation.liabilities.annuity.policies import completed_months
from valuation.types import Array

ACCOUNT_VALUE = 1e9
DEFAULT_POLICIES = 2_000
_SEED = 2014
_PRODUCTS = {"myga3": 3, "myga5": 5, "myga7-mva": 7}
"""Each with its guarantee period."""
_SALES_SHARES = (0.2, 0.45, 0.35)
_YEARS_OF_SALES = 8
_CREDITING_SPREAD = 0.005
_MONTHLY_EXITS = 0.006
_USUAL_RATES = {1985: 0.09, 1990: 0.085, 1995: 0.065, 2000: 0.06, 2003: 0.04, 2007: 0.05, 2012: 0.017, 2018: 0.025}
_USUAL_RATES |= {2021: 0.012, 2024: 0.04}
"""Round figures for medium-term dollar rates, for when there is no curve."""

SETTINGS = """\
[blocks.liabilities]
# The policies are simulated, and every assumption is illustrative. Rates are decimals.
kind = "annuity"
policies = "inputs/annuity/policies-{month}.csv"
withdrawal_rate = 0.02

[blocks.liabilities.products.myga3]
guarantee_years = 3
surrender_charges = [0.07, 0.06, 0.05]
maturity_years = 25

[blocks.liabilities.products.myga5]
guarantee_years = 5
surrender_charges = [0.08, 0.07, 0.06, 0.05, 0.04]
maturity_years = 25

[blocks.liabilities.products.myga7-mva]
guarantee_years = 7
surrender_charges = [0.08, 0.07, 0.06, 0.05, 0.04, 0.03, 0.02]
market_value_adjustment = true
mva_spread = 0.0025
maturity_years = 25

[blocks.liabilities.crediting]
# After the guarantee period, each anniversary closes `speed` of the gap to the reference rate less the spread.
reference_tenor = "7y"
spread = 0.005
speed = 0.25

[blocks.liabilities.lapse]
# By policy year, with the shock added in the year after the surrender charge ends.
base = [0.02, 0.02, 0.03, 0.03, 0.04, 0.05, 0.06, 0.08, 0.10]
shock = 0.25

[blocks.liabilities.hull_white]
mean_reversion = 0.05
volatility = 0.01
"""


def example(date: dt.date, market: Market | None, policies: int | None, months_on: int = 0) -> Example:
    """The block as at `date`, or that block rolled forward to a later month end."""
    if policies is not None and policies < 1:
        raise InputError("A block needs at least one policy.")
    block = simulated_policies(date, market, policies or DEFAULT_POLICIES)
    for month in range(months_on):
        block = _month_later(block, np.random.default_rng([_SEED, month + 1]))
    return Example(SETTINGS, {f"inputs/annuity/policies-{month_of(months_later(date, months_on))}.csv": as_csv(block)})


def simulated_policies(date: dt.date, market: Market | None, count: int) -> Columns:
    """Eight years of sales, at rates that were a little higher the longer ago they were set."""
    random = np.random.default_rng(_SEED)
    product = random.choice(len(_PRODUCTS), count, p=_SALES_SHARES)
    days_ago = random.triangular(0, 0, 365 * _YEARS_OF_SALES, count).astype(int)
    issue_date = np.datetime64(date) - days_ago.astype("timedelta64[D]")
    years = completed_months(issue_date, date) / 12
    rate_at_issue = _rate_level(date, market) + 0.003 + 0.0015 * years + random.normal(0, 0.003, count)
    guaranteed = np.clip(np.round((rate_at_issue - 0.015) / 0.005) * 0.005, 0.01, 0.03)
    credited = np.maximum(np.round((rate_at_issue - _CREDITING_SPREAD) / 0.0005) * 0.0005, guaranteed)
    size = random.lognormal(0, 0.6, count)
    account_value = _in_cents(size * ACCOUNT_VALUE / size.sum(), ACCOUNT_VALUE)
    return {
        "policy_id": np.char.add("A-", np.arange(1, count + 1).astype(str)),
        "product": np.array(list(_PRODUCTS))[product],
        "issue_date": issue_date,
        "issue_age": np.clip(random.normal(65, 8, count), 40, 82).astype(int),
        "sex": np.where(random.random(count) < 0.55, "F", "M"),
        "count": np.maximum(np.round(account_value / 80_000), 1).astype(int),
        "premium": np.round(account_value / (1 + credited) ** years, 2),
        "account_value": account_value,
        "credited_rate": np.round(credited, 4),
        "guaranteed_rate": np.round(guaranteed, 4),
    }


def _rate_level(date: dt.date, market: Market | None) -> float:
    """A medium-term rate: the mean of the longer half of the key rates."""
    if market is None:
        return float(np.interp(date.year + date.month / 12, list(_USUAL_RATES), list(_USUAL_RATES.values())))
    return float(market.rates[len(market.rates) // 2 :].mean())


def _in_cents(amounts: Array, total: float) -> Array:
    rounded = np.round(amounts, 2)
    rounded[rounded.argmax()] += total - rounded.sum()
    return np.round(rounded, 2)


def _month_later(block: Columns, random: np.random.Generator) -> Columns:
    """Interest is credited, and a few policies leave. The first row stays, so that the block is never empty."""
    stays = random.random(len(block["count"])) > _MONTHLY_EXITS
    stays[0] = True
    grown = np.round(block["account_value"] * (1 + block["credited_rate"]) ** (1 / 12), 2)
    return {name: column[stays] for name, column in (block | {"account_value": grown}).items()}
