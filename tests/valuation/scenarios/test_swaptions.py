from itertools import product

import numpy as np
import pytest
import QuantLib as ql
from scipy.stats import norm

from valuation.curves.spec import CurveSpec
from valuation.errors import ValuationError
from valuation.scenarios.swaptions import SwaptionQuotes, calibrate_hull_white
from valuation.types import BP

RATES = np.array([0.34, 0.47, 0.68, 0.95, 1.24, 1.76, 2.33, 3.24]) / 100
CURVE = CurveSpec().build(RATES)
GRID = np.array(list(product([0.25, 1, 5, 15], [1, 5, 20])))


def normal_volatility(curve, a, sigma, expiry, tenor, per_year):
    """By quadrature over the short rate at expiry, under the forward measure, with no QuantLib."""
    times = expiry + np.arange(1, round(tenor * per_year) + 1) / per_year
    forwards = curve.discount(times) / curve.discount(expiry)
    annuity = forwards.sum() / per_year
    payments = (1 - forwards[-1]) / annuity / per_year + (times == times[-1])
    spreads = -np.expm1(-a * (times - expiry)) / a * sigma * np.sqrt(-np.expm1(-2 * a * expiry) / (2 * a))
    z, step = np.linspace(-9, 9, 20_001, retstep=True)
    payoffs = np.maximum(1 - np.exp(-np.outer(z, spreads) - spreads**2 / 2) @ (payments * forwards), 0)
    return payoffs @ norm.pdf(z) * step / annuity / np.sqrt(expiry / (2 * np.pi))


def quotes_from(a, sigma, curve=CURVE, per_year=2):
    return SwaptionQuotes(*GRID.T, np.array([normal_volatility(curve, a, sigma, *point, per_year) for point in GRID]))


@pytest.mark.parametrize(
    ("a", "sigma", "shift", "per_year"), [(0.05, 0.01, 0, 2), (0.005, 0.006, -0.035, 1), (0.3, 0.02, 0.06, 4)]
)
def test_the_parameters_behind_independent_prices_are_recovered(a, sigma, shift, per_year):
    curve = CurveSpec(coupons_per_year=per_year).build(RATES + shift)
    fit = calibrate_hull_white(curve, quotes_from(a, sigma, curve, per_year), coupons_per_year=per_year)
    assert (fit.mean_reversion, fit.volatility) == pytest.approx((a, sigma), rel=1e-3)
    assert fit.rms_error < 0.01 * BP


def test_a_fixed_mean_reversion_is_kept_and_fits_worse():
    fit = calibrate_hull_white(CURVE, quotes_from(0.05, 0.01), mean_reversion=0.1)
    assert fit.mean_reversion == 0.1
    assert fit.rms_error > BP
    assert fit.fitted == pytest.approx(quotes_from(0.1, fit.volatility).volatilities, abs=0.01 * BP)


def test_volatilities_that_rise_with_expiry_end_at_the_least_mean_reversion_with_the_best_volatility():
    quotes = SwaptionQuotes(*GRID.T, (60 + 3 * GRID[:, 0]) * BP)
    fit = calibrate_hull_white(CURVE, quotes)
    assert fit.mean_reversion == pytest.approx(1e-4)
    assert fit.volatility == pytest.approx(calibrate_hull_white(CURVE, quotes, mean_reversion=1e-4).volatility)


def test_quantlibs_evaluation_date_neither_matters_nor_changes():
    quotes = quotes_from(0.05, 0.01)
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = ql.Date(3, 3, 2080)
        assert calibrate_hull_white(CURVE, quotes).volatility == pytest.approx(0.01, rel=1e-4)
        assert ql.Settings.instance().evaluationDate == ql.Date(3, 3, 2080)


def test_one_swaption_fixes_the_volatility_only():
    quotes = SwaptionQuotes(np.array([5.0]), np.array([5.0]), np.array([80 * BP]))
    assert calibrate_hull_white(CURVE, quotes, mean_reversion=0.05).fitted == pytest.approx([80 * BP])
    with pytest.raises(ValuationError, match="two parameters"):
        calibrate_hull_white(CURVE, quotes)
