"""The units of a curve file that does not state them, from the size, slope and movement of its rates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitor.inputs.options import ReadOptions, Units
from monitor.inputs.tables.units import USUAL_MAXIMUM, UnitsError
from valuation.types import Array

_LOWEST_DECIMAL = -0.03
_STEEPEST_DECIMAL = 0.06
_LARGEST_DECIMAL_MOVE = 0.003
"""The median move from one day to the next: 30 bp, which no market keeps up."""
_WEEK = np.timedelta64(7, "D")


@dataclass(frozen=True)
class Rates:
    """Quotes (N,) in the file's units, sorted by tenor and then by day."""

    days: NDArray[np.datetime64]
    years: Array
    values: Array

    @property
    def follows_closely(self) -> NDArray[np.bool_]:
        """Whether each quote but the first (N − 1,) is of the same tenor as the one before, and within a week of it."""
        return np.asarray((np.diff(self.years) == 0) & (np.diff(self.days) <= _WEEK))

    @property
    def typical_move(self) -> float:
        moves = np.abs(np.diff(self.values))[self.follows_closely]
        return float(np.median(moves[moves > 0])) if moves.any() else 0.0

    @property
    def steepest(self) -> float:
        """The largest difference between two tenors on one day."""
        order = np.argsort(self.days, kind="stable")
        starts = np.unique(self.days[order], return_index=True)[1]
        by_day = self.values[order]
        return float(np.max(np.maximum.reduceat(by_day, starts) - np.minimum.reduceat(by_day, starts)))


def units_by_size(rates: Rates, usually_percent: bool, options: ReadOptions) -> Units:
    """`usually_percent` says that the publisher is known to use percent. It only breaks a tie."""
    largest, median = float(np.abs(rates.values).max()), float(np.median(np.abs(rates.values)))
    if largest >= 1:
        if median > 50 and largest > 150:
            return "bp"
        if median > 25 or np.quantile(rates.values, 0.1) < -3 or (median > 5 and _is_too_wild_for_percent(rates)):
            raise UnitsError(f"rates such as {median:g} could be percent or basis points.", options)
        return "percent"
    if largest == 0 or looks_decimal(rates, usually_percent):
        return "decimal"
    is_lively = len(rates.values) > 10 and rates.typical_move > max(_LARGEST_DECIMAL_MOVE, 0.03 * median)
    if usually_percent or is_lively or rates.values.min() < 2 * _LOWEST_DECIMAL or rates.steepest > USUAL_MAXIMUM:
        return "percent"
    raise UnitsError(f"every rate is under 1, and {largest:g} could be {largest:g}% or {100 * largest:g}%.", options)


def looks_decimal(rates: Rates, usually_percent: bool) -> bool:
    """Short rates have spent years near 0.05%, but no whole curve has lain flat there."""
    values = rates.values
    if values.max() > USUAL_MAXIMUM or values.min() < _LOWEST_DECIMAL or rates.steepest > _STEEPEST_DECIMAL:
        return False
    has_basis_points = _has_basis_points(values)
    if rates.years.max() >= 5 and rates.years.min() < rates.years.max():
        return has_basis_points or values.max() <= 0.1
    return has_basis_points and not usually_percent and rates.typical_move <= _LARGEST_DECIMAL_MOVE


def is_close_call(rates: Rates, units: Units) -> bool:
    """Whether the user should be told which units were chosen."""
    if units == "decimal":
        return bool(rates.years.max() < 10) and not _has_basis_points(rates.values)
    return units == "bp" or bool(np.abs(rates.values).max() < 1)


def _has_basis_points(values: Array) -> bool:
    return bool(np.any(np.abs(values - values.round(3)) > 1e-9))


def _is_too_wild_for_percent(rates: Rates) -> bool:
    return rates.steepest > 12 or (len(rates.values) > 10 and rates.typical_move >= 0.75)


def hundredfold_steps(decimals: Rates) -> list[tuple[int, int]]:
    """Pairs of quotes, a few days or one tenor apart, of which one is about a hundred times the other.

    That is what a row or a column in other units looks like. Rates near zero differ by such factors honestly, so the
    larger must be over 1.5%.
    """
    pairs = _neighbours(decimals)
    small, large = np.sort(np.abs(decimals.values[pairs]), axis=0)
    odd = (large > 0.015) & (large > 50 * small) & (large < 200 * small)
    return [(one, other) for one, other in pairs[:, odd].T.tolist()]


def lone_zeros(decimals: Rates) -> NDArray[np.intp]:
    """The quotes of zero beside one of over 1.5%, as when a spreadsheet's formula has copied a blank."""
    pairs = _neighbours(decimals)
    return np.unique(pairs[(decimals.values[pairs] == 0) & (decimals.values[pairs[::-1]] > 0.015)])


def _neighbours(rates: Rates) -> NDArray[np.intp]:
    """Pairs of quotes (2, P) that are a few days apart, or next to each other on one curve from a year out."""
    later = np.flatnonzero(rates.follows_closely) + 1
    order = np.lexsort((rates.years, rates.days))
    beside = np.flatnonzero((np.diff(rates.days[order]) == np.timedelta64(0, "D")) & (rates.years[order][:-1] >= 1))
    return np.concatenate([[later - 1, later], [order[beside], order[beside + 1]]], axis=1)
