"""Reference values are from Reitano (2010), on monthly average swap rates from July 2000 to April 2010."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from valuation.capital.history import moves_of_monthly_averages
from valuation.capital.leverage import BalanceSheet
from valuation.capital.surplus import correlation, surplus_moments, volatility_parts
from valuation.curves.moves import MonthlyMoves
from valuation.errors import ValuationError
from valuation.types import BP

TENORS = (1, 3, 5, 7, 10, 30)
PREMIUMS, BONDS, FORWARDS, CLAIMS = (
    np.array(
        [
            [-142_388, -366_778, -594_602, -1_005_706, -4_081_939, -26_175_427],
            [0, 0, 0, 0, -2_296_065, -25_580_276],
            [36_508, 100_486, 174_089, 320_297, 7_898_296, -22_057_701],
            [269_720, 718_125, 1_219_033, 2_148_103, 8_133_611, -99_922_756],
        ]
    )
    / 100
)
BUILT_IN = MonthlyMoves.built_in(np.array(TENORS, dtype=float))


@pytest.fixture(scope="module")
def reitano(shared_data):
    series = []
    for tenor in TENORS:
        lines = (shared_data / "swap" / "fred" / f"fred_DSWP{tenor}.txt").read_text(encoding="latin-1").splitlines()
        rows = [line.split() for line in lines if "2000-07" <= line[:7] <= "2010-04"]
        series.append({dt.date.fromisoformat(day): np.nan if rate == "." else float(rate) / 100 for day, rate in rows})
    dates = list(series[0])
    return moves_of_monthly_averages(dates, np.array([[rates[day] for rates in series] for day in dates]))


def test_reitanos_mean_moves(reitano):
    assert reitano.observations == 117
    assert reitano.mean / BP == pytest.approx([-5.52, -4.56, -3.79, -3.31, -2.92, -2.31], abs=0.02)


@pytest.mark.parametrize(
    ("dv01", "published"),
    [
        (PREMIUMS + BONDS, 13_777_824),
        (CLAIMS, 19_707_377),
        (PREMIUMS + BONDS - CLAIMS, 6_176_554),
        (PREMIUMS + BONDS + FORWARDS - CLAIMS, 3_195_893),
    ],
)
def test_reitanos_standard_deviations(reitano, dv01, published):
    assert surplus_moments(dv01, reitano).std_dev == pytest.approx(published, rel=0.01)


def test_reitanos_correlation(reitano):
    assert correlation(PREMIUMS + BONDS, CLAIMS, reitano) == pytest.approx(0.99449, abs=1e-4)


def test_the_leverage_formula_gives_reitanos_capital_figure_from_his_other_three():
    sheet = BalanceSheet(500e6, 420e6, 13_777_824 / 500e6, 19_707_377 / 420e6, 0.99449)
    assert sheet.capital_volatility * sheet.capital == pytest.approx(6_176_554, rel=1e-4)


def test_the_moments_are_those_of_the_sample():
    sample = np.random.default_rng(0).multivariate_normal(np.full(6, -3 * BP), BUILT_IN.covariance, 500)
    moments = surplus_moments(FORWARDS, MonthlyMoves(sample.mean(axis=0), np.cov(sample.T), 500))
    changes = sample / BP @ FORWARDS
    assert (moments.mean, moments.std_dev) == pytest.approx((changes.mean(), changes.std(ddof=1)))


def test_a_key_rates_part_is_the_effect_of_scaling_its_gap():
    def scaled(rate, by):
        return surplus_moments(FORWARDS * (1 + by * np.eye(6)[rate]), BUILT_IN).std_dev

    slopes = [(scaled(rate, 1e-5) - scaled(rate, -1e-5)) / 2e-5 for rate in range(6)]
    assert volatility_parts(FORWARDS, BUILT_IN) == pytest.approx(slopes, rel=1e-5)


def test_no_gap_has_no_volatility_and_no_correlation():
    assert not volatility_parts(np.zeros(6), BUILT_IN).any()
    assert correlation(np.zeros(6), CLAIMS, BUILT_IN) is None


def test_no_move_is_taken_across_a_missing_month():
    dates = [dt.date(2020, month, day) for month in (1, 2, 3, 6, 7) for day in (1, 2)]
    rates = np.array([[0.0], [2], [2], [np.nan], [4], [4], [50], [50], [53], [53]])
    moves = moves_of_monthly_averages(dates, rates, least=3)
    assert (moves.observations, moves.mean[0]) == (3, pytest.approx(2))


@given(st.floats(1.01, 3), st.floats(0.001, 0.2), st.floats(-0.99, 0.99))
def test_capital_is_steadiest_where_a_search_finds_it(assets, volatility, rho):
    found = minimize_scalar(
        lambda trial: BalanceSheet(assets, 1, trial, volatility, rho).capital_volatility,
        bounds=(0, 1),
        options={"xatol": 1e-9},
    )
    assert BalanceSheet(assets, 1, 0.1, volatility, rho).steadiest().asset_volatility == pytest.approx(
        found.x, abs=1e-6
    )


def test_leverage_needs_capital():
    with pytest.raises(ValuationError, match="exceed"):
        BalanceSheet(100, 100, 0.1, 0.1, 0.5)
