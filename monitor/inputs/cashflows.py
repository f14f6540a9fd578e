"""Files of cash flows: `time, amount` or `date, amount`, with an outflow positive."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from monitor.errors import InputError, Problem
from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.table import Column, Rows, read_table
from valuation.assets.terms import DAYS_IN_YEAR
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array

LONGEST_YEARS = 200

_COLUMNS = (
    Column("time", aliases=("t", "years", "term"), required=False, minimum=0, maximum=LONGEST_YEARS),
    Column("date", "date", aliases=("payment_date",), required=False),
    Column("amount", aliases=("cash_flow", "cf", "payment", "outflow"), minimum=-1e18, maximum=1e18),
    Column("contract", "id", aliases=("contract_id",), required=False),
    Column("scenario", "id", required=False),
)


@dataclass(frozen=True)
class CashFlowRows:
    """A file's payments (R,), each with its contract and its scenario if the file has those columns."""

    times: Array
    amounts: Array
    contracts: NDArray[np.object_] | None
    scenarios: NDArray[np.object_] | None
    lines: NDArray[np.int64]


def read_cashflows(
    path: Path, date: dt.date | None = None, options: ReadOptions | None = None, *, skip_paid: bool = False
) -> CashFlows:
    """Fixed cash flows, timed from the valuation `date`, which only a file with dates needs.

    A payment dated before then is refused, or with `skip_paid` is left out.
    """
    rows = read_cashflow_rows(path, date, options, skip_paid=skip_paid)
    if rows.scenarios is not None:
        cause = "only `hedge static-control` takes cash flows that vary by scenario; give one set of cash flows."
        raise InputError(Problem(cause, path, column="scenario"))
    return CashFlows(rows.times, rows.amounts)


def read_cashflow_rows(
    path: Path, date: dt.date | None = None, options: ReadOptions | None = None, *, skip_paid: bool = False
) -> CashFlowRows:
    rows = read_table(path, _COLUMNS, options, check=lambda rows: _check(rows, date, skip_paid))
    times = _times(rows, date)
    due = times >= 0
    if not rows["amount"][due].any():
        cause = "every amount is zero." if due.all() else f"nothing is left to pay from {date} on."
        raise InputError(Problem(cause, path))
    contracts, scenarios = (rows[name][due] if name in rows else None for name in ("contract", "scenario"))
    return CashFlowRows(times[due], rows["amount"][due], contracts, scenarios, rows.lines[due])


def _times(rows: Rows, date: dt.date | None) -> Array:
    if "time" in rows:
        return rows["time"]
    return (rows["date"] - np.datetime64(date)) / np.timedelta64(1, "D") / DAYS_IN_YEAR


def _check(rows: Rows, date: dt.date | None, skip_paid: bool) -> None:
    if "time" in rows and "date" in rows:
        rows.reject_file('there is both a "time" and a "date" column; keep only one.', rows.header_line)
    elif "time" not in rows and "date" not in rows:
        rows.reject_file('there is no "time" column (in years) and no "date" column.', rows.header_line)
    elif "date" in rows and date is None:
        rows.reject_file("the payments have dates, so give the valuation date with --date.", rows.header_line)
    elif "date" in rows:
        times = _times(rows, date)
        rows.reject(times > LONGEST_YEARS, "date", f"this payment is more than {LONGEST_YEARS} years away.")
        if not skip_paid:
            rows.reject(times < 0, "date", lambda row: f"{rows['date'][row]} is before the valuation date, {date}.")
