"""The terms of a bond, and the payments that follow from them."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from valuation.errors import ValuationError
from valuation.types import Array

DayCount = Literal["30/360", "30E/360", "ACT/ACT", "ACT/360", "ACT/365"]
DAY_COUNTS: tuple[DayCount, ...] = get_args(DayCount)
FREQUENCIES = (1, 2, 4, 12)
DAYS_IN_YEAR = 365.25
"""A date's time on the curve is its distance in days over this."""


@dataclass(frozen=True)
class BondTerms:
    """A bullet bond, or one leg of a swap. `coupon` is a decimal a year, and 0 for a zero-coupon bond.

    Coupon dates run back from maturity. `issue` makes the first period short, and `first_coupon` can make it long.
    """

    maturity: dt.date
    coupon: float = 0.0
    frequency: int = 2
    day_count: DayCount = "30/360"
    issue: dt.date | None = None
    first_coupon: dt.date | None = None

    def __post_init__(self) -> None:
        if self.frequency not in FREQUENCIES:
            raise ValuationError(f"{self.frequency} payments a year is not one of 1, 2, 4 and 12.")
        if self.day_count not in DAY_COUNTS:
            raise ValuationError(f'"{self.day_count}" is not one of the day counts {", ".join(DAY_COUNTS)}.')
        if self.maturity.year > 2198:
            raise ValuationError(f"The maturity, {self.maturity}, is after 2198; a perpetual bond cannot be valued.")
        if self.issue and self.issue.year < 1903:
            raise ValuationError(f"The start, {self.issue}, is before 1903.")
        if self.issue and self.issue >= self.maturity:
            raise ValuationError(f"The start, {self.issue}, is not before the maturity, {self.maturity}.")
        if self.first_coupon and not (self.issue and self.issue < self.first_coupon <= self.maturity):
            raise ValuationError("A first coupon date needs a start date before it, and cannot follow the maturity.")


@dataclass(frozen=True)
class Payments:
    """What one unit of face pays after `date`: `amounts` (P,), so many `days` (P,) later."""

    date: dt.date
    days: NDArray[np.int64]
    amounts: Array
    accrued: float
    """The interest earned by `date`: the full price less the clean price."""

    @property
    def times(self) -> Array:
        return self.days / DAYS_IN_YEAR

    @property
    def dates(self) -> list[dt.date]:
        return [self.date + dt.timedelta(days) for days in self.days.tolist()]
