"""What the simulated blocks share."""

import datetime as dt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.calendar import month_end
from valuation.assets.terms import DAYS_IN_YEAR
from valuation.types import Array

Columns = dict[str, NDArray[Any]]

STATIC_CONTROL = """\
[blocks.liabilities.valuation]
# Or a curve extension, such as kind = "smith-wilson"; `almwatch hedge extensions` compares them all.
kind = "static-control"
# Growth at each month's opening curve plus 3%, with CTE 60%, has a value even when rates fall as in November 2008.
# A fixed `growth = 0.08` has none when rates are low.
cte = 0.6
risk_premium = 0.03
volatility = 0.16
scenarios = 5000
# With the index's actual levels (date, index), the monthly report shows the sources of gain.
# total_return_index = "inputs/total-return-index.csv"
"""


def years_before(date: dt.date, years: Array) -> NDArray[np.datetime64]:
    return np.datetime64(date) - np.round(years * DAYS_IN_YEAR).astype("timedelta64[D]")


def months_later(date: dt.date, months: int) -> dt.date:
    """The date itself, or the end of a later month."""
    for _ in range(months):
        date = month_end(month_end(date) + dt.timedelta(days=1))
    return date


def as_csv(columns: Columns, rows_at_once: int = 50_000) -> str:
    """Nothing is quoted. NaN and NaT become blanks."""
    parts = [",".join(columns)]
    for start in range(0, len(next(iter(columns.values()))), rows_at_once):
        cells = (_cells(column[start : start + rows_at_once]) for column in columns.values())
        parts.append("\n".join(map(",".join, zip(*cells, strict=True))))
    return "\n".join(parts) + "\n"


def _cells(column: NDArray[Any]) -> list[str]:
    cells = list(map(str, column.tolist()))
    for row in np.flatnonzero(column != column):
        cells[row] = ""
    return cells
