"""The total-return asset's files: its scenarios, cash flows and options that depend on it, and its actual index."""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from monitor.errors import InputError, Problem
from monitor.inputs.cashflows import LONGEST_YEARS, CashFlowRows
from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.rows import Problems
from monitor.inputs.tables.table import Column, Rows, read_table
from valuation.hedging.static_control.instruments import Option
from valuation.scenarios.returns import ReturnScenarios

_TIME = re.compile(r"(?:t|years?)?[ _=]*(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\s*(?:y|yrs?|years?)?", re.IGNORECASE)
_MOST_INDEX = 1e30
_FIRST_STEP_LIMIT = 1.0
"""The most that the typical scenario may grow or shrink by its first time, as a logarithm a year."""
_HIGHEST_STRIKE, _FASTEST_GROWTH = 5.0, 1.15
_INDEX_STALE_DAYS = 5


@dataclass(frozen=True)
class NamedScenarios:
    names: list[str]
    scenarios: ReturnScenarios


def read_returns(path: Path, options: ReadOptions | None = None) -> NamedScenarios:
    """`scenario`, then a column of the index for each time in years. The column for time 0 may be left out."""
    rows = read_table(path, [Column("scenario", "id", unique=True)], options, other_numbers=True, check=_check_returns)
    times, index = np.array([_time(title) for title in rows.others]), rows.other_values.T
    later = np.flatnonzero(times > 0)
    order = later[np.argsort(times[later])]
    discounts = np.vstack([np.ones(len(rows)), 1 / index[order]])
    typical = float(np.median(index[order[0]]))
    if abs(np.log(typical)) > _FIRST_STEP_LIMIT * max(times[order[0]], 1):
        cause = f"the median is {typical:.4g}; give the total-return index, which is 1 at time 0, not a rate of return."
        raise InputError(Problem(cause, path, column=list(rows.others)[order[0]]))
    return NamedScenarios(rows["scenario"].tolist(), ReturnScenarios(np.append(0.0, times[order]), discounts))


def _time(title: str) -> float:
    match = _TIME.fullmatch(title.strip())
    return float(match[1].replace(",", ".")) if match else np.nan


def _check_returns(rows: Rows) -> None:
    times = {title: _time(title) for title in rows.others}
    uses = Counter(times.values())
    if not any(time > 0 for time in times.values()):
        rows.reject_file("there is no column for a time after 0, such as 0.25 or 1.", rows.header_line)
    if len(rows) < 2:
        rows.reject_file("there must be at least two scenarios.")
    for title, time in times.items():
        index = rows.others[title]
        if not time <= LONGEST_YEARS:
            rows.reject_file(f"this is not a time in years, up to {LONGEST_YEARS}.", rows.header_line, title)
        elif uses[time] > 1:
            rows.reject_file(f"another column is also for {time:g} years.", rows.header_line, title)
        elif time == 0:
            rows.reject(np.abs(index - 1) > 1e-9, title, "the index must be 1 at time 0.")
        else:
            rows.reject(index < 1 / _MOST_INDEX, title, "the index must be above zero.")
            rows.reject(index > _MOST_INDEX, title, "the index is too large.")


def scenario_positions(path: Path, rows: CashFlowRows, names: list[str]) -> NDArray[np.intp]:
    """Which of the scenarios with these names each row of a cash-flow file with a `scenario` column is on."""
    assert rows.scenarios is not None
    positions = {name: position for position, name in enumerate(names)}
    column = np.array([positions.get(name, -1) for name in rows.scenarios])
    problems, given = Problems(path), rows.scenarios
    problems.add_rows(column < 0, rows.lines, "scenario", lambda row: f'the returns have no scenario "{given[row]}".')
    if missing := sorted(positions.keys() - set(given), key=positions.__getitem__):
        problems.add(f'scenario "{missing[0]}" has no cash flows ({len(missing):,} in all have none); give each a row.')
    problems.raise_any()
    return column


def read_options(path: Path, options: ReadOptions | None = None) -> list[Option]:
    """`id, type, expiry, strike, price`, for one unit of an index that is 1 today."""
    columns = [
        Column("id", "id", aliases=["name"], unique=True),
        Column("type", "choice", aliases=["kind"], choices={"put": ["p"], "call": ["c"]}),
        Column("expiry", aliases=["time"], positive=True, maximum=LONGEST_YEARS),
        Column("strike", positive=True, maximum=1e9),
        Column("price", positive=True, maximum=1e9),
    ]

    def check(rows: Rows) -> None:
        too_dear = (rows["type"] == "call") & (rows["price"] > 1)
        rows.reject(too_dear, "price", "a call cannot cost more than the index, which is 1 today.")
        out_of_reach = rows["strike"] > _HIGHEST_STRIKE * _FASTEST_GROWTH ** np.minimum(rows["expiry"], LONGEST_YEARS)
        rows.reject(out_of_reach, "strike", "give the strike as a multiple of today's index, such as 0.9.")

    rows = read_table(path, columns, options, check=check)
    return [Option(*row) for row in zip(*(rows[column.name].tolist() for column in columns), strict=True)]


@dataclass(frozen=True)
class TotalReturnIndex:
    file: Path
    levels: dict[dt.date, float]

    def period_return(self, start: dt.date, end: dt.date) -> float:
        """Each date takes the last level up to five days before it, since the two markets' holidays differ."""
        return self._level(end) / self._level(start) - 1

    def _level(self, date: dt.date) -> float:
        for days in range(_INDEX_STALE_DAYS + 1):
            if level := self.levels.get(date - dt.timedelta(days=days)):
                return level
        raise InputError(Problem(f"there is no level on {date}, or in the {_INDEX_STALE_DAYS} days before.", self.file))


def read_total_return_index(path: Path, options: ReadOptions | None = None) -> TotalReturnIndex:
    """`date, index`. A blank level is a day with none."""
    columns = [
        Column("date", "date", unique=True),
        Column("index", aliases=["level", "total return index"], blank=True, positive=True, maximum=_MOST_INDEX),
    ]
    rows = read_table(path, columns, options)
    known = ~np.isnan(rows["index"])
    if not known.any():
        raise InputError(Problem("every level is blank.", path, column="index"))
    return TotalReturnIndex(path, dict(zip(rows["date"][known].tolist(), rows["index"][known].tolist(), strict=True)))
