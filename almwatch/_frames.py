"""The public functions, which give pandas tables."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from jobs.daily.attended import run_dates
from jobs.operations.unattended import wake
from jobs.workspace import open_workspace
from monitor.day import Day
from monitor.errors import AlmwatchError, InputError, Problem
from monitor.inputs.curves import reader as curves
from monitor.inputs.options import CurveReadOptions
from monitor.store.days import read_days
from valuation.curves.tenors import tenor_years


def read_curves(*paths: Path | str, **options: Any) -> pd.DataFrame:
    """Decimal rates, by date and tenor, with NaN where nothing is quoted. `attrs["warnings"]` says what was ignored.

    The options are those of `[curves.reading]` in the settings.
    """
    try:
        reading = CurveReadOptions(**options)
    except ValidationError as error:
        raise InputError(Problem(each["msg"], column=str(each["loc"][0])) for each in error.errors()) from None
    history = curves.read_curves(paths, reading)
    frame = pd.DataFrame(list(history.quotes.values()), index=pd.DatetimeIndex(list(history.quotes), name="date"))
    frame = frame[sorted(frame.columns, key=tenor_years)]
    frame.attrs["warnings"] = history.warnings
    return frame


def results(
    workspace: Path | str,
    *,
    start: dt.date | str | None = None,
    end: dt.date | str | None = None,
    block: str | None = None,
) -> pd.DataFrame:
    """One row for each stored day and block. A figure by key rate has a column per tenor, such as `dv01_7y`."""
    with open_workspace(workspace) as opened, opened.database.read() as connection:
        days = read_days(connection, _date(start), _date(end), block)
        if block is not None and not days:
            opened.block(block)
    return _frame(days)


def run(workspace: Path | str, *, through: dt.date | str | None = None) -> pd.DataFrame:
    """Do what `almwatch run` does, and return the days that it stored or restated, as `results` gives them.

    Where the command would exit with a failure, this raises AlmwatchError with that `exit_code`, once every block
    that can run has run.
    """
    with open_workspace(workspace) as opened:
        last = _date(through)
        result = run_dates(opened, dt.date.min, last) if last else wake(opened)
    if result.failures:
        kind = InputError if result.exit_code == InputError.exit_code else AlmwatchError
        error = kind("\n".join(failure.message for failure in result.failures))
        error.exit_code = result.exit_code
        raise error
    return _frame(result.computed)


def _date(given: dt.date | str | None) -> dt.date | None:
    if not isinstance(given, str):
        return given.date() if isinstance(given, dt.datetime) else given
    try:
        return dt.date.fromisoformat(given)
    except ValueError:
        raise InputError(f'"{given}" is not a date; write it as YYYY-MM-DD.') from None


def _frame(days: Sequence[Day]) -> pd.DataFrame:
    frame = pd.json_normalize([vars(day) for day in days], sep="_") if days else pd.DataFrame(columns=["date", "block"])
    dates = [name for name in ("date", "previous_date") if name in frame]
    return frame.assign(**{name: pd.to_datetime(frame[name]) for name in dates})
