"""Hull-White's mean reversion and volatility, fitted to the normal volatilities of at-the-money swaptions.

QuantLib prices each swaption by Jamshidian's decomposition. An at-the-money price is annuity × σ√(T/2π), so it gives
the model's normal volatility σ directly, and the fit is by least squares on those.
"""

import math
from dataclasses import dataclass

import numpy as np
import QuantLib as ql
from scipy.optimize import approx_fprime, least_squares

from valuation.curves.curve import Curve
from valuation.errors import NoSolutionError, ValuationError
from valuation.types import BP, Array

LONGEST_YEARS = 50
MEAN_REVERSION_RANGE = (1e-4, 1.0)
_VOLATILITY_RANGE = (0.1 * BP, 0.1)
_DAY_COUNT = ql.Thirty360(ql.Thirty360.BondBasis)


@dataclass(frozen=True)
class SwaptionQuotes:
    """Option `expiries` and swap `tenors` (S,) in years, and annual normal `volatilities` (S,) as decimals."""

    expiries: Array
    tenors: Array
    volatilities: Array

    def __post_init__(self) -> None:
        months = np.concatenate([self.expiries, self.tenors]) * 12
        if not (np.isclose(months, months.round()) & (months >= 1) & (months <= 12 * LONGEST_YEARS)).all():
            raise ValuationError(f"An expiry or a tenor must be a whole number of months, up to {LONGEST_YEARS} years.")
        if not (len(self.volatilities) and (self.volatilities > 0).all() and np.isfinite(self.volatilities).all()):
            raise ValuationError("Give at least one swaption, and a positive volatility for each.")


@dataclass(frozen=True)
class HullWhiteFit:
    """The parameters of dr = (θ(t) − a·r)dt + σ dW, and the normal volatilities (S,) that they imply."""

    mean_reversion: float
    volatility: float
    quotes: SwaptionQuotes
    fitted: Array

    @property
    def errors(self) -> Array:
        return self.fitted - self.quotes.volatilities

    @property
    def rms_error(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


def calibrate_hull_white(
    curve: Curve, quotes: SwaptionQuotes, *, coupons_per_year: int = 2, mean_reversion: float | None = None
) -> HullWhiteFit:
    """Fit both parameters, or only the volatility if the mean reversion is given."""
    least, most = MEAN_REVERSION_RANGE
    if mean_reversion is None and len(quotes.volatilities) < 2:
        raise ValuationError("One swaption cannot fix two parameters; give the mean reversion, or more swaptions.")
    if mean_reversion is not None and not least <= mean_reversion <= most:
        raise ValuationError(f"The mean reversion must be from {least:.2%} to {most:.0%}.")
    ranges = np.array([_VOLATILITY_RANGE] + [MEAN_REVERSION_RANGE] * (mean_reversion is None)).T
    start = np.clip(np.array([quotes.volatilities.mean(), 0.05])[: ranges.shape[1]], *ranges)
    try:
        market = _Market(curve, quotes, coupons_per_year)

        def errors(free: Array) -> Array:
            return (market.volatilities(mean_reversion or free[1], free[0]) - quotes.volatilities) / BP

        def slopes(free: Array) -> Array:
            return approx_fprime(free, errors, 1e-4 * start).reshape(-1, len(free))

        found = least_squares(errors, start, slopes, bounds=ranges, x_scale=start, method="dogbox", ftol=1e-12)
    except RuntimeError as error:
        raise NoSolutionError(
            f"Hull-White cannot price these swaptions; check their units. QuantLib: {error}"
        ) from None
    if not found.success:
        raise NoSolutionError(f"The fit to the swaptions did not settle. {found.message}")
    fitted = quotes.volatilities + found.fun * BP
    return HullWhiteFit(mean_reversion or float(found.x[1]), float(found.x[0]), quotes, fitted)


class _Market:
    """The quoted swaptions as QuantLib instruments.

    QuantLib's global evaluation date is never set: the curve starts on a later date, so that nothing has expired or
    fixed. Which date is immaterial, for from mid-month, with no holidays and 30/360, every month is 1/12 of a year.
    """

    def __init__(self, curve: Curve, quotes: SwaptionQuotes, coupons_per_year: int) -> None:
        origin = ql.Date(15, ql.February, ql.Settings.instance().evaluationDate.year() + 1)
        months = np.arange(round(12 * (quotes.expiries + quotes.tenors).max()) + 13)
        dates = [origin + ql.Period(int(month), ql.Months) for month in months]
        self._curve = ql.YieldTermStructureHandle(
            ql.DiscountCurve(dates, curve.discount(months / 12).tolist(), _DAY_COUNT)
        )
        period = ql.Period(12 // coupons_per_year, ql.Months)
        index = ql.IborIndex(
            "almwatch", period, 0, ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False, _DAY_COUNT, self._curve
        )
        self._swaptions, self._prices_per_volatility = [], []
        for expiry, tenor in zip(quotes.expiries, quotes.tenors, strict=True):
            start, end = dates[round(12 * expiry)], dates[round(12 * (expiry + tenor))]
            swap = ql.MakeVanillaSwap(
                ql.Period(round(12 * tenor), ql.Months), index, None, ql.Period(0, ql.Days), effectiveDate=start,
                terminationDate=end, fixedLegTenor=period, fixedLegDayCount=_DAY_COUNT,
            )  # fmt: skip
            self._swaptions.append(ql.Swaption(swap, ql.EuropeanExercise(start)))
            self._prices_per_volatility.append(abs(swap.fixedLegBPS()) / BP * math.sqrt(expiry / (2 * math.pi)))

    def volatilities(self, mean_reversion: float, volatility: float) -> Array:
        engine = ql.JamshidianSwaptionEngine(ql.HullWhite(self._curve, mean_reversion, volatility))
        for swaption in self._swaptions:
            swaption.setPricingEngine(engine)
        return np.array([swaption.NPV() for swaption in self._swaptions]) / self._prices_per_volatility
