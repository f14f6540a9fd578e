"""Rate bounds that vary by period: `time, min_rate, max_rate`, each row holding up to its time."""

from pathlib import Path

import numpy as np

from monitor.inputs.cashflows import LONGEST_YEARS
from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.table import Column, Rows, read_table
from valuation.hedging.dedication.bounds import RateBounds

_COLUMNS = (
    Column("time", aliases=("t", "years"), positive=True, maximum=LONGEST_YEARS, unique=True),
    Column("min_rate", "rate", aliases=("min", "low", "lower"), minimum=-0.5, maximum=1),
    Column("max_rate", "rate", aliases=("max", "high", "upper"), minimum=-0.5, maximum=1),
)


def read_rate_bounds(path: Path, options: ReadOptions | None = None) -> RateBounds:
    def check(rows: Rows) -> None:
        rows.reject(rows["min_rate"] > rows["max_rate"], "max_rate", "the highest rate is below the lowest.")

    rows = read_table(path, _COLUMNS, options, check=check)
    order = np.argsort(rows["time"])
    return RateBounds(*(rows[column.name][order] for column in _COLUMNS))
