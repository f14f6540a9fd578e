"""Simulated prices against the curve and against QuantLib's analytic Hull-White."""

import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

from tests.support.quantlib import date, evaluated_on
from valuation.curves.spec import CurveSpec
from valuation.scenarios.hull_white import HullWhite
from valuation.scenarios.normals import balanced_normals, sobol_shifts

RATES = np.array([0.34, 0.47, 0.68, 0.95, 1.24, 1.76, 2.33, 3.24]) / 100
TODAY = dt.date(2023, 1, 15)
THIRTY = ql.Thirty360(ql.Thirty360.BondBasis)
REPLICATES, PAIRS = 16, 256


def shocks(months):
    random = np.random.default_rng(1)
    points = np.tile(np.arange(PAIRS), REPLICATES)
    return balanced_normals(random, months, points, sobol_shifts(random, REPLICATES).repeat(PAIRS, axis=0))


def simulate(model, rates, normals, tenor):
    curve = CurveSpec().build(rates[None]).log_discount(np.arange(1 + len(normals) + tenor) / 12)
    return model.fitted(curve, tenor).paths(normals)


def assert_within_noise(payoffs, expected, most_noise):
    """The paths are the last axis. `most_noise`, as a share of the price, keeps the test from passing on noise."""
    means = payoffs.reshape(*payoffs.shape[:-1], 2, REPLICATES, PAIRS).mean(axis=(-3, -1))
    noise = means.std(axis=-1, ddof=1) / np.sqrt(REPLICATES)
    assert (np.abs(means.mean(axis=-1) - expected) <= 4 * noise + 1e-12).all()
    assert (noise < most_noise * expected).all()


@pytest.mark.parametrize("mean_reversion", [0, 0.05, 1.5])
@pytest.mark.parametrize("shift", [-0.01, 0.05])
def test_paths_reprice_the_curve_and_the_bond_behind_the_reference_rate(mean_reversion, shift):
    paths = simulate(HullWhite(mean_reversion=mean_reversion), RATES + shift, shocks(240), tenor=84)
    months, curve = np.array([1, 12, 60, 120, 240]), CurveSpec().build(RATES + shift)
    discount, reference = paths.discount[months - 1], paths.reference[months - 1]
    assert_within_noise(discount, curve.discount(months / 12), 1e-3)
    assert_within_noise(discount / reference**7, curve.discount(months / 12 + 7), 3e-3)


def test_with_no_volatility_a_path_is_the_curve():
    paths, curve = simulate(HullWhite(volatility=0), RATES, np.ones((60, 1)), tenor=24), CurveSpec().build(RATES)
    times = np.arange(1, 61) / 12
    np.testing.assert_allclose(paths.discount[:, 0], curve.discount(times), rtol=1e-14)
    np.testing.assert_allclose(paths.reference[:, 1] ** 2, curve.discount(times) / curve.discount(times + 2))


def quantlib_swaption(model, expiry, tenor, strike):
    """A payer swaption with annual fixed payments, by Jamshidian's decomposition."""
    dates = [date(TODAY) + ql.Period(month, ql.Months) for month in range(361)]
    factors = CurveSpec().build(RATES).discount(np.arange(361) / 12).tolist()
    with evaluated_on(TODAY):
        curve = ql.YieldTermStructureHandle(ql.DiscountCurve(dates, factors, THIRTY))
        year, calendar = ql.Period(1, ql.Years), ql.NullCalendar()
        index = ql.IborIndex("flat", year, 0, ql.USDCurrency(), calendar, ql.Unadjusted, False, THIRTY, curve)
        schedule = ql.MakeSchedule(dates[12 * expiry], dates[12 * (expiry + tenor)], year, calendar=calendar)
        swap = ql.VanillaSwap(ql.Swap.Payer, 1.0, schedule, strike, THIRTY, schedule, index, 0.0, THIRTY)
        swaption = ql.Swaption(swap, ql.EuropeanExercise(dates[12 * expiry]))
        analytic = ql.HullWhite(curve, model.mean_reversion, model.volatility)
        swaption.setPricingEngine(ql.JamshidianSwaptionEngine(analytic, curve))
        return swaption.NPV()


@pytest.mark.parametrize("model", [HullWhite(), HullWhite(mean_reversion=0.2, volatility=0.02)])
@pytest.mark.parametrize(("expiry", "tenor", "strike"), [(1, 5, 0.015), (5, 7, 0.045), (10, 3, 0.03)])
def test_swaptions_agree_with_quantlib(model, expiry, tenor, strike):
    normals = shocks(12 * expiry)
    by_tenor = [simulate(model, RATES, normals, 12 * years) for years in range(1, tenor + 1)]
    bonds = np.array([paths.reference[-1] ** -years for years, paths in enumerate(by_tenor, start=1)])
    payoffs = by_tenor[0].discount[-1] * np.maximum(1 - bonds[-1] - strike * bonds.sum(axis=0), 0)
    assert_within_noise(payoffs, quantlib_swaption(model, expiry, tenor, strike), 0.01)


@pytest.mark.parametrize("months", [1, 5, 40])
def test_balanced_shocks_are_independent_standard_normals(months):
    normals = shocks(months)
    np.testing.assert_allclose(normals @ normals.T / normals.shape[1], np.eye(months), atol=0.08)
    assert np.mean(normals**4) == pytest.approx(3, abs=0.15)
