"""QuantLib's own instruments and engines, as an independent check of ours."""

import datetime as dt
from contextlib import contextmanager

import numpy as np
import QuantLib as ql

DAY_COUNTERS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
    "ACT/360": ql.Actual360(),
    "ACT/365": ql.Actual365Fixed(),
}
date = ql.Date.from_date


@contextmanager
def evaluated_on(day):
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = date(day)
        yield


def term_structure(curve, day, last_year=30):
    """Our nodes fall between dates. With a node on the date either side of each, every date's factor is ours."""
    nodes = np.union1d(curve.times, np.arange(curve.horizon, last_year + 0.25, 0.5)) * 365.25
    days = np.union1d(np.floor(nodes), np.ceil(nodes))
    dates = [date(day + dt.timedelta(each)) for each in days]
    return ql.DiscountCurve(dates, curve.discount(days / 365.25).tolist(), ql.Actual36525())


def with_spread(handle, spread):
    return ql.YieldTermStructureHandle(ql.ZeroSpreadedTermStructure(handle, ql.QuoteHandle(ql.SimpleQuote(spread))))


def schedule(terms, frequency=None):
    return ql.MakeSchedule(
        date(terms.issue),
        date(terms.maturity),
        ql.Period(12 // (frequency or terms.frequency), ql.Months),
        calendar=ql.NullCalendar(),
        backwards=True,
        endOfMonth=(terms.maturity + dt.timedelta(1)).day == 1,
        firstDate=date(terms.first_coupon) if terms.first_coupon else None,
    )


def bond(terms, discounting):
    """Per 100 of face."""
    if terms.coupon:
        made = ql.FixedRateBond(0, 100.0, schedule(terms), [terms.coupon], DAY_COUNTERS[terms.day_count])
    else:
        made = ql.ZeroCouponBond(0, ql.NullCalendar(), 100.0, date(terms.maturity))
    made.setPricingEngine(ql.DiscountingBondEngine(discounting))
    return made
