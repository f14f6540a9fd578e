"""The policy file of an annuity block."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.table import Column, Rows, read_table
from valuation.liabilities.annuity.assumptions import Product
from valuation.liabilities.annuity.policies import Integers, Policies, completed_months
from valuation.liabilities.mortality import LAST_AGE

_SEXES = {"M": ["male", "man"], "F": ["female", "woman"]}
_MONTHS_OVERDUE = 12
"""A policy may be this far past maturity, as in a late file, and is then paid in the first month."""
_MOST_PREMIUM = 100
"""As a multiple of account value. Beyond it, one of the two is in the wrong units or is not the row's total."""


def read_policies(path: Path, products: Mapping[str, Product], date: dt.date, reading: ReadOptions) -> Policies:
    """The policies as at `date`, or one InputError with every problem in the file."""
    rows = read_table(path, _columns(products, date), reading, check=lambda rows: _check(rows, products, date))
    in_force = completed_months(rows["issue_date"], date)
    return Policies(
        product=rows.positions["product"],
        months_in_force=in_force,
        age_months=_age_months(rows, in_force, date),
        female=rows.positions["sex"] == list(_SEXES).index("F"),
        count=rows["count"],
        premium=rows["premium"],
        account_value=rows["account_value"],
        credited_rate=rows["credited_rate"],
        guaranteed_rate=rows["guaranteed_rate"],
        issue_reference_rate=rows["issue_reference_rate"],
    )


def _columns(products: Mapping[str, Product], date: dt.date) -> list[Column]:
    def rate(name: str, *aliases: str, required: bool = True) -> Column:
        return Column(name, "rate", aliases=aliases, required=required, blank=not required, minimum=-0.05, maximum=0.25)

    return [
        Column("policy_id", "id", aliases=["id", "policy", "policy number", "policy no", "contract id"], unique=True),
        Column("product", "choice", aliases=["plan", "plan code", "product code"], choices=list(products)),
        Column("issue_date", "date", aliases=["date of issue"], maximum=date, last_year=date.year + 10),
        Column("issue_age", aliases=["age at issue"], required=False, blank=True, minimum=0, maximum=LAST_AGE),
        Column("birth_date", "date", aliases=["date of birth", "dob"], required=False, blank=True, last_year=date.year),
        Column("sex", "choice", aliases=["gender"], choices=_SEXES),
        Column("count", aliases=["policy count", "policies"], required=False, default=1.0, positive=True),
        Column("premium", aliases=["single premium", "net premium"], minimum=0, maximum=1e15),
        Column("account_value", aliases=["av", "fund value", "accumulation value"], minimum=0, maximum=1e15),
        rate("credited_rate", "crediting rate", "current rate"),
        rate("guaranteed_rate", "minimum rate", "minimum guaranteed rate"),
        rate("issue_reference_rate", "mva rate", required=False),
    ]


def _check(rows: Rows, products: Mapping[str, Product], date: dt.date) -> None:
    if "issue_age" not in rows and "birth_date" not in rows:
        rows.reject_file('there must be an "issue_age" or a "birth_date" column.', rows.header_line)
    else:
        _check_ages(rows, products, date)
    credited, guaranteed, account_value = rows["credited_rate"], rows["guaranteed_rate"], rows["account_value"]
    rows.reject(
        credited < guaranteed - 1e-9,
        "credited_rate",
        lambda row: f"{credited[row]:.3%} is below the guaranteed rate, {guaranteed[row]:.3%}.",
    )
    rows.reject(
        (account_value > 0) & (rows["premium"] > _MOST_PREMIUM * account_value),
        "premium",
        f"this is over {_MOST_PREMIUM} times the account value; give the row's total, net of withdrawals.",
    )
    if (account_value == 0).all():
        rows.reject_file("every account value is zero.")


def _check_ages(rows: Rows, products: Mapping[str, Product], date: dt.date) -> None:
    has_age, has_birth = ~np.isnan(rows["issue_age"]), ~np.isnat(rows["birth_date"])
    column = "issue_age" if "issue_age" in rows else "birth_date"
    rows.reject(~has_age & ~has_birth, column, "give the issue age or the birth date.")
    rows.reject(rows["birth_date"] > rows["issue_date"], "birth_date", "this is after the issue date.")
    known = (has_age | has_birth) & ~np.isnat(rows["issue_date"])
    in_force = completed_months(rows["issue_date"], date)
    age = _age_months(rows, in_force, date)
    rows.reject(
        known & has_birth & (np.abs((age - in_force) / 12 - rows["issue_age"]) > 1.5),
        "issue_age",
        "this does not agree with the birth date and the issue date.",
    )
    limits = 12 * np.array([(product.maturity_age, product.maturity_years) for product in products.values()])
    most_age, most_in_force = (limits + _MONTHS_OVERDUE)[rows.positions["product"]].T
    rows.reject(
        known & ((age > most_age) | (in_force > most_in_force) | (age > 12 * LAST_AGE)),
        None,
        lambda row: (
            f"at age {age[row] // 12}, after {in_force[row] // 12} years, the policy is over a year past maturity; "
            "check its dates, and its product's maturity_age and maturity_years."
        ),
    )


def _age_months(rows: Rows, in_force: Integers, date: dt.date) -> Integers:
    """From the birth date if there is one. Otherwise birthdays fall on policy anniversaries."""
    by_issue = np.round(12 * np.nan_to_num(rows["issue_age"])).astype(int) + in_force
    if "birth_date" not in rows:
        return np.asarray(by_issue)
    return np.where(np.isnat(rows["birth_date"]), by_issue, completed_months(rows["birth_date"], date))
