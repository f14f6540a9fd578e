import numpy as np
import pytest
from scipy.stats import norm

from tests.valuation.hedging.dedication.problems import flows
from valuation.capital.adequacy import EQUITY_SHARES, Returns, assets_needed, reserves, shortfall_probability
from valuation.capital.tail import measure_tail
from valuation.errors import ValuationError

CARE = flows({1: -30, 2: -10, 3.5: 40, 5: 80, 9: 60})


def test_reitanos_returns_by_equity_share():
    """Reitano 2010."""
    mixes = [Returns.illustrative(share) for share in EQUITY_SHARES]
    assert [100 * mix.mean for mix in mixes] == pytest.approx([3.0, 4.3, 5.7, 7.2, 8.8, 10.6])
    assert [100 * mix.volatility for mix in mixes] == pytest.approx([0, 3.6, 7.2, 10.8, 14.4, 18])


def test_a_riskless_fund_needs_the_present_value_and_no_more():
    needed = assets_needed(CARE, Returns(0.03, 0), paths=5, seed=1)
    value = CARE.amounts @ np.exp(-0.03 * CARE.times)
    assert needed == pytest.approx(value)
    assert (shortfall_probability(needed, value).value, shortfall_probability(needed, value - 0.01).value) == (0, 1)


def test_one_payment_has_the_lognormal_var_cte_and_ruin_probability():
    needed = assets_needed(flows({10: 100}), Returns(0.06, 0.12), paths=100_000, seed=1)
    centre, spread = np.log(100) - (0.06 - 0.12**2 / 2) * 10, 0.12 * np.sqrt(10)
    tail, ruin = measure_tail(needed, 0.95), shortfall_probability(needed, 80)
    assert tail.var == pytest.approx(np.exp(centre + spread * norm.ppf(0.95)), abs=3 * tail.var_std_error)
    cte = np.exp(centre + spread**2 / 2) * norm.cdf(spread - norm.ppf(0.95)) / 0.05
    assert tail.cte == pytest.approx(cte, abs=3 * tail.cte_std_error)
    assert ruin.value == pytest.approx(norm.sf(np.log(80), centre, spread), abs=3 * ruin.std_error)


@pytest.mark.parametrize("reserve_rate", [None, 0.04])
def test_ruin_agrees_with_rolling_the_fund_forward(reserve_rate):
    random, fund, ruined, before = np.random.default_rng(2), np.full(100_000, 115.0), False, 0
    for time, amount in zip(CARE.times, CARE.amounts, strict=True):
        years, later, before = time - before, time < CARE.times, time
        fund = fund * np.exp(random.normal((0.05 - 0.005) * years, 0.1 * np.sqrt(years), len(fund))) - amount
        ruined |= fund < (CARE.amounts[later] @ 1.04 ** (time - CARE.times[later]) if reserve_rate else 0)
    needed = assets_needed(CARE, Returns(0.05, 0.1), reserve_rate=reserve_rate, paths=100_000, seed=3)
    found = shortfall_probability(needed, 115)
    assert found.value == pytest.approx(ruined.mean(), abs=4.5 * found.std_error)
    assert 0.1 < found.value < 0.9


def test_a_reserve_is_what_is_still_to_come_and_never_negative():
    assert reserves(flows({1: -200, 2: 110}), 0.1, np.array([0, 1, 2])) == pytest.approx([0, 100, 0])


def test_standard_errors_match_the_scatter_of_repeated_runs():
    tails = [measure_tail(sample, 0.95) for sample in np.random.default_rng(0).lognormal(0, 0.5, (400, 4000))]
    for measure in ("var", "cte"):
        scatter = np.std([getattr(tail, measure) for tail in tails])
        assert np.mean([getattr(tail, f"{measure}_std_error") for tail in tails]) == pytest.approx(scatter, rel=0.1)


def test_var_and_cte_of_the_numbers_to_a_thousand():
    tail = measure_tail(np.arange(1.0, 1001), 0.99)
    assert (tail.var, tail.cte) == pytest.approx((990, 995.5))


def test_a_tail_too_thin_to_measure_is_refused():
    with pytest.raises(ValuationError, match="at least 10,000"):
        measure_tail(np.arange(1000.0), 0.999)
