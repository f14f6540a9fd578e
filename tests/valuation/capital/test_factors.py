import numpy as np
import pytest
from pydantic import ValidationError

from valuation.capital.factors import CapitalFactors, factor_capital, lifetime_return, run_off
from valuation.liabilities.cashflows import CashFlows

TIMES = np.arange(0, 121) / 12
PREMIUMS, CLAIMS = CashFlows(TIMES[:-1], 2e6 * np.exp(-TIMES[:-1] / 4)), CashFlows(TIMES, 1e6 * np.exp(TIMES / 8))


def test_both_tiers_by_hand():
    capital = factor_capital(CapitalFactors(), 200e6, 80e6, 40e6, 300e6)
    assert capital.charges == pytest.approx({"reserves": 10e6, "premium": 5.9e6, "claims": 9.15e6, "assets": 4.5e6})
    assert capital.held == pytest.approx(4 * 29.55e6)


def test_assets_left_unsaid_are_the_reserve_and_the_capital():
    capital = factor_capital(CapitalFactors(), 200e6, 18.8e6, 5e6)
    assert capital.bases["assets"] == pytest.approx(200e6 + capital.held)
    assert capital.held == pytest.approx(4 * (10e6 + 1.88e6 + 1.25e6 + 0.015 * capital.bases["assets"]))


def test_capital_earns_just_the_earned_rate_when_the_reserve_assumes_it():
    years = run_off(CapitalFactors(), PREMIUMS, CLAIMS, reserve_rate=0.04, earned_rate=0.04)
    assert [year.return_on_capital for year in years] == pytest.approx([0.04] * 10)
    assert lifetime_return(years) == pytest.approx(0.04)
    assert sum(year.capital.bases["claims"] for year in years) == pytest.approx(CLAIMS.amounts.sum())


def test_each_year_has_twelve_monthly_premiums():
    level = CashFlows(TIMES[:-1], np.ones(120))
    years = run_off(CapitalFactors(), level, CLAIMS, reserve_rate=0.04, earned_rate=0.05)
    assert [year.capital.bases["premium"] for year in years] == [12] * 10


def test_a_spread_on_the_reserve_adds_to_the_return():
    one_claim = CashFlows(np.array([2.0]), np.array([1.04**2 * 100]))
    first = run_off(
        CapitalFactors(), CashFlows(np.zeros(1), np.zeros(1)), one_claim, reserve_rate=0.04, earned_rate=0.05
    )[0]
    assert first.return_on_capital == pytest.approx(0.05 + 1 / first.capital.held)


def test_factors_that_capital_could_never_meet_are_refused():
    with pytest.raises(ValidationError, match="never be enough"):
        CapitalFactors(assets=0.3)
