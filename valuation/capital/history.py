"""Key-rate moves taken from a history of curves."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from valuation.curves.moves import DAYS_IN_MONTH, MonthlyMoves
from valuation.errors import ValuationError
from valuation.types import Array

_MOST_DAYS_MISSING = 5


def moves_of_monthly_averages(dates: Sequence[dt.date], rates: Array, least: int = 12) -> MonthlyMoves:
    """From the changes in each calendar month's average of `rates` (days, K), where rows of NaN have no curve.

    Averaging smooths: for a random walk these moves have two thirds of the variance of a month's real move.
    """
    quoted = np.isfinite(rates).all(axis=1)
    month_of_day = np.array([12 * day.year + day.month for day in dates], dtype=int)[quoted]
    months = np.unique(month_of_day)
    averages = np.array([rates[quoted][month_of_day == month].mean(axis=0) for month in months])
    moves = np.diff(averages, axis=0)[np.diff(months) == 1]
    if len(moves) < least:
        raise ValuationError(f"The history has {len(moves)} monthly moves, and at least {least} are needed.")
    return MonthlyMoves(moves.mean(axis=0), np.atleast_2d(np.cov(moves, rowvar=False)), len(moves))


def month_paths(history: Array) -> Array:
    """The key rates' moves (months, 22, K) since the start of the month that begins on each day of `history` (days, K).

    A day with no curve repeats the day before. A month is all NaN if it lacks either end, or more than a few days.
    """
    quoted = np.isfinite(history.sum(axis=1))
    filled = history[np.maximum.accumulate(np.where(quoted, np.arange(len(history)), 0))]
    days = np.arange(max(len(history) - DAYS_IN_MONTH, 0))[:, None] + np.arange(DAYS_IN_MONTH + 1)
    whole = quoted[days[:, 0]] & quoted[days[:, -1]] & ((~quoted[days]).sum(axis=1) <= _MOST_DAYS_MISSING)
    return np.where(whole[:, None, None], filled[days] - filled[days[:, :1]], np.nan)


def simulated_history(moves: MonthlyMoves, days: int, seed: int) -> Array:
    """A normal random walk (days, K) with this monthly covariance, to stand in for a history that is too short."""
    deviations, shapes = moves.components()
    shocks = np.random.default_rng(seed).standard_normal((days, len(deviations)))
    return np.cumsum(shocks * deviations @ shapes, axis=0) / np.sqrt(DAYS_IN_MONTH)
