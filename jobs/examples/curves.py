"""A simulated history of swap curves that ends with a sell-off."""

import datetime as dt

import numpy as np

from jobs.curves import import_curves
from jobs.workspace import Workspace
from monitor.calendar import Calendar, month_end, month_start
from monitor.errors import InputError
from valuation.curves.moves import DAYS_IN_MONTH, MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.types import BP

CURVE_FILE = "simulated_curves.csv"

_SEED = 7
_YEARS = 5
_USUAL_CURVE = np.array([2.3, 2.5, 2.7, 2.87, 3.02, 3.26, 3.5, 3.9]) / 100
_DAILY_REVERSION = 0.004
_SELL_OFF = np.array([22, 38, 50, 58, 63, 66, 64, 48]) * BP
_SELL_OFF_PATH = [0, 0.05, -0.1, 0.1, 0.15, 0.2, 0.75, 1.0, 0.85]
"""The share of the sell-off that has happened, at even steps through the last month."""
_QUIET = 0.5


def simulated_curves(month: str) -> dict[dt.date, dict[str, float]]:
    """Five years of daily par rates at the default key tenors, through the end of `month`."""
    spec, first = CurveSpec(), month_start(month)
    days = Calendar().between(first.replace(year=first.year - _YEARS), month_end(first))
    in_month = sum(day >= first for day in days)
    deviations, shapes = MonthlyMoves.built_in(spec.years).components()
    draws = np.random.default_rng(_SEED).standard_normal((len(days), len(deviations)))
    shocks = draws * deviations @ shapes / np.sqrt(DAYS_IN_MONTH)

    # Walking backwards from the usual curve keeps the month's opening the same, whichever month it is.
    before = np.zeros((len(days) - in_month, len(deviations)))
    for day in range(1, len(before)):
        before[day] = (1 - _DAILY_REVERSION) * before[day - 1] + shocks[in_month + day]
    done = np.interp(np.arange(1, in_month + 1) / in_month, np.linspace(0, 1, len(_SELL_OFF_PATH)), _SELL_OFF_PATH)
    during = done[:, None] * _SELL_OFF + _QUIET * shocks[:in_month]
    rates = np.round(_USUAL_CURVE + np.vstack([before[::-1], during]), 6)
    return {day: dict(zip(spec.key_tenors, row, strict=True)) for day, row in zip(days, rates.tolist(), strict=True)}


def curve_file(quotes: dict[dt.date, dict[str, float]]) -> str:
    rows = [",".join([str(day), *(f"{rate:.4%}" for rate in rates.values())]) for day, rates in quotes.items()]
    return "\n".join(["Simulated par swap rates", ",".join(["date", *CurveSpec().key_tenors]), *rows, ""])


def import_example_curves(workspace: Workspace, quotes: dict[dt.date, dict[str, float]], source: str) -> None:
    """ALMWATCH_DATABASE_URL may point at real data, which an example must never join."""
    with workspace.lock():
        if any(quotes.get(day) != workspace.curves.quotes(day) for day in list(workspace.curves.ids)[-5:]):
            raise InputError(f"The database {workspace.database} holds other curves; an example needs one of its own.")
        import_curves(workspace, quotes, source)
