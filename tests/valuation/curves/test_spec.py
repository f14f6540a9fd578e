import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy.interpolate import CubicSpline

from valuation.curves.interpolation import interpolate
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.curves.tenors import tenor_label, tenor_years
from valuation.curves.zero_bonds import ZeroBonds
from valuation.errors import ValuationError

RATES = np.array([0.34, 0.47, 0.68, 0.95, 1.24, 1.76, 2.33, 3.24]) / 100
NEGATIVE = np.array([-0.7, -0.68, -0.62, -0.55, -0.48, -0.35, -0.15, 0.1]) / 100
SPEC = CurveSpec()

curves = st.builds(
    lambda level, slope: level + slope * (RATES - RATES.mean()), st.floats(-0.005, 0.08), st.floats(-0.5, 1)
)


def test_the_reference_discount_factors():
    expected = [0.99660865, 0.93941989, 0.78624005, 0.50490687, 0.36288668]
    assert SPEC.build(RATES).discount([1, 5, 10, 20, 30]) == pytest.approx(expected, abs=5e-9)


@pytest.mark.parametrize("rates", [RATES, NEGATIVE], ids=["positive", "negative"])
@pytest.mark.parametrize("coupons", [1, 2, 4])
@pytest.mark.parametrize("method", ["spline", "linear"])
def test_every_month_agrees_with_quantlibs_bootstrap(rates, coupons, method):
    today, day_count, step = ql.Date(15, 1, 2020), ql.SimpleDayCounter(), 12 // coupons
    interpolator = ql.CubicNaturalSpline if method == "spline" else ql.LinearInterpolation
    tenors, quotes = ql.Array(SPEC.years.tolist()), ql.Array(rates.tolist())
    par = interpolator(tenors, quotes)
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today
        helpers = []
        for months in range(step, 361, step):
            dates = [today + ql.Period(each, ql.Months) for each in range(0, months + 1, step)]
            schedule = ql.Schedule(dates, ql.NullCalendar(), ql.Unadjusted)
            coupon = [par(max(months / 12, 1.0))]
            price = ql.QuoteHandle(ql.SimpleQuote(100))
            helpers.append(ql.FixedRateBondHelper(price, 0, 100, schedule, coupon, day_count, ql.Unadjusted))
        theirs = ql.PiecewiseLogLinearDiscount(today, helpers, day_count)
        expected = [theirs.discount(month / 12) for month in range(361)]
    ours = CurveSpec(coupons_per_year=coupons, interpolation=method).build(rates).discount(np.arange(361) / 12)
    assert ours == pytest.approx(expected, abs=1e-10)


@given(curves, st.sampled_from(["spline", "linear", "monotone"]))
def test_each_key_rates_bond_is_worth_par(rates, method):
    curve = CurveSpec(interpolation=method).build(rates)
    for years, rate in zip(SPEC.years, rates, strict=True):
        coupons = curve.discount(np.arange(0.5, years + 0.1, 0.5)).sum() * rate / 2
        assert coupons + curve.discount(years) == pytest.approx(1, abs=1e-13)


@pytest.mark.parametrize("method", ["spline", "monotone"])
def test_a_batch_equals_its_curves_one_by_one(method):
    spec = CurveSpec(interpolation=method)
    batch = RATES + np.random.default_rng(1).normal(0, 5e-4, (3, 700, 8))
    together = spec.build(batch).discount([0.3, 12.25, 45])
    assert together.shape == (3, 700, 3)
    assert together[2, 699] == pytest.approx(spec.build(batch[2, 699]).discount([0.3, 12.25, 45]), rel=1e-13)


@given(st.sets(st.integers(1, 50), min_size=2, max_size=12), st.integers(0, 99))
def test_the_spline_is_scipys(tenors, seed):
    knots = np.array(sorted(tenors), dtype=float)
    values, times = np.random.default_rng(seed).normal(size=len(knots)), np.linspace(knots[0], knots[-1], 37)
    expected = CubicSpline(knots, values, bc_type="natural")(times)
    assert interpolate(knots, values, times, "spline") == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("compounding", "expected"), [("annual", 1.03**-7), ("semiannual", 1.015**-14), ("continuous", np.exp(-0.21))]
)
def test_zero_rates(compounding, expected):
    spec = CurveSpec(quotes="zero", zero_compounding=compounding)
    assert spec.build(np.where(SPEC.years == 7, 0.03, 0.02)).discount(7) == pytest.approx(expected, rel=1e-14)


def test_a_par_bond_has_dv01_at_its_own_tenor_only():
    times = np.arange(0.5, 7.1, 0.5)
    dv01 = SPEC.dv01(lambda curve: curve.discount(times).sum(axis=-1) * RATES[5] / 2 + curve.discount(7), RATES)
    annuity = SPEC.build(RATES).discount(times).sum() / 2
    assert dv01 == pytest.approx(np.where(SPEC.years == 7, -annuity * 1e-4, 0), abs=1e-12)


def test_matching_bonds_have_the_dv01s_asked_for():
    wanted = np.array([-24, 137, 0, 368, 332, -806, -332, 0]) * 1e3
    assert ZeroBonds.matching(wanted, SPEC, RATES).dv01(SPEC, RATES) == pytest.approx(wanted, abs=0.01)


def test_rates_that_make_no_curve_are_refused():
    wild = np.where(SPEC.years == 30, 0.5, RATES)
    assert SPEC.is_sound([RATES, wild]).tolist() == [True, False]
    with pytest.raises(ValuationError, match="not positive"):
        SPEC.build(wild)


def test_an_unquoted_tenor_is_filled_between_its_neighbours_and_marked():
    quotes = {"1m": 0.05, "1y": 0.01, "2y": 0.02, "3y": 0.03, "5y": 0.031, "7y": 0.04, "10y": 0.04, "30y": 0.045}
    rates, filled = SPEC.key_rates(quotes)
    assert filled == ("4y",)
    assert 0.03 < rates[3] < 0.031
    assert np.delete(rates, 3).tolist() == list(quotes.values())[1:]


@pytest.mark.parametrize("missing", ["1y", "30y"])
def test_an_end_tenor_is_never_invented(missing):
    quotes = {tenor: 0.02 for tenor in SPEC.key_tenors if tenor != missing}
    assert np.isnan(SPEC.key_rate_history([quotes])).all()
    with pytest.raises(ValuationError, match=missing):
        SPEC.key_rates(quotes)


@pytest.mark.parametrize("tenors", [(), ("2y", "1y"), ("12m", "1y"), ("3m", "1y"), ("ten",)])
def test_bad_key_tenors(tenors):
    with pytest.raises(ValidationError):
        CurveSpec(key_tenors=tenors)


@pytest.mark.parametrize(("typed", "label"), [("120m", "10y"), ("1.5m", "1.5m"), ("0.5y", "6m"), ("2w", "2w")])
def test_a_tenor_has_one_spelling(typed, label):
    assert tenor_label(tenor_years(typed)) == label


def test_moves_recover_the_covariance_of_a_random_walk_with_holes():
    truth = MonthlyMoves.built_in(SPEC.years)
    steps = np.random.default_rng(2).multivariate_normal(truth.mean, truth.covariance / 21, 60_000)
    history = steps.cumsum(axis=0)
    history[::50] = np.nan
    deviations, shapes = MonthlyMoves.estimate(history, SPEC.years).components()
    assert deviations == pytest.approx(np.array([70, 23, 9.5, 5.0, 1.9, 1.0, 0.6, 0.6]) / 1e4, rel=0.06)
    assert (shapes[0] > 0).all()


def test_a_short_history_gets_the_built_in_covariance():
    moves = MonthlyMoves.estimate(np.tile(RATES, (200, 1)), SPEC.years)
    assert moves.observations == 0
    assert moves.components()[0][0] == pytest.approx(0.007)
