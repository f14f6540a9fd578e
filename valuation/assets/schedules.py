"""Coupon dates and day counts, from QuantLib.

Every call into QuantLib is given its dates, so its global evaluation date is neither read nor set.
"""

import datetime as dt
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import QuantLib as ql
from numpy.typing import NDArray

from valuation.assets.terms import BondTerms, Payments
from valuation.errors import ValuationError
from valuation.types import Array

_DAY_COUNTERS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
    "ACT/360": ql.Actual360(),
    "ACT/365": ql.Actual365Fixed(),
}


@dataclass(frozen=True)
class Periods:
    """The accrual periods that end after a date. `start` and `ends` (P,) are in days from that date."""

    start: int
    ends: NDArray[np.int64]
    fractions: Array
    """Each period's length in years, by the day count."""
    elapsed: float
    """The years of the first period that have passed."""


def bond_payments(terms: BondTerms, date: dt.date) -> Payments:
    """The coupons and principal of one unit of face. A payment due on `date` itself has been made."""
    if terms.coupon == 0:
        _require_outstanding(terms, date)
        return Payments(date, np.array([(terms.maturity - date).days]), np.ones(1), 0.0)
    periods = accrual_periods(terms, date)
    amounts = terms.coupon * periods.fractions
    amounts[-1] += 1
    return Payments(date, periods.ends, amounts, terms.coupon * periods.elapsed)


def accrual_periods(terms: BondTerms, date: dt.date) -> Periods:
    _require_outstanding(terms, date)
    return _periods(replace(terms, coupon=1.0), date)


def _require_outstanding(terms: BondTerms, date: dt.date) -> None:
    if terms.maturity <= date:
        raise ValuationError(f"The maturity, {terms.maturity}, is not after {date}.")


@lru_cache(maxsize=4096)
def _periods(terms: BondTerms, date: dt.date) -> Periods:
    today = ql.Date.from_date(date)
    try:
        leg = ql.FixedRateLeg(_schedule(terms, today), _DAY_COUNTERS[terms.day_count], [1.0], [1.0])
    except RuntimeError as error:
        raise ValuationError(f"These dates make no schedule: {error}.") from None
    ends = np.array([coupon.date().serialNumber() for coupon in leg]) - today.serialNumber()
    paid = int((ends <= 0).sum())
    current = ql.as_coupon(leg[paid])
    fractions = np.array([coupon.amount() for coupon in leg[paid:]])
    return Periods(current.accrualStartDate() - today, ends[paid:], fractions, current.accruedAmount(today))


def _schedule(terms: BondTerms, today: ql.Date) -> ql.Schedule:
    """Unadjusted dates, back from maturity. A bond that matures at a month end pays at month ends."""
    maturity = ql.Date.from_date(terms.maturity)
    return ql.Schedule(
        ql.Date.from_date(terms.issue) if terms.issue else today - ql.Period(13, ql.Months),
        maturity,
        ql.Period(12 // terms.frequency, ql.Months),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        ql.Date.isEndOfMonth(maturity),
        ql.Date.from_date(terms.first_coupon) if terms.first_coupon else ql.Date(),
    )
