"""The model against closed forms and identities. Each closed form is put to both the kernel and the plain version."""

import numpy as np
import pytest

from tests.valuation.liabilities.annuity.blocks import (
    DATE,
    by_kernel,
    by_numpy,
    flat_dynamics,
    policies,
    shocks,
    varied_block,
)
from valuation.liabilities.annuity import plain
from valuation.liabilities.annuity.assumptions import AnnuityAssumptions, Crediting, Lapse, Product
from valuation.liabilities.annuity.policies import Block
from valuation.liabilities.mortality import AGES, Makeham, MortalityTable

IMMORTAL = Makeham(a=0, b=0).table()
NO_LAPSE = Lapse(minimum=0, maximum=0)
TEN_YEARS = Product(guarantee_years=10, maturity_years=10, floor_share=0)


def steady_lapse(rate, **more):
    return Lapse(**{"base": (rate,), "shock": 0, "up_multiplier": 0, "down_multiplier": 0, "minimum": 0} | more)


def block_of(product=TEN_YEARS, mortality=IMMORTAL, policy=None, **changes):
    assumptions = {"products": {"only": product}, "lapse": NO_LAPSE, "withdrawal_rate": 0} | changes
    return Block.of(policies(**policy or {}), AnnuityAssumptions(**assumptions), mortality, DATE)


def with_exits(staying, paid=1.0, months=120, credited=0.04, rate=0.03):
    """A geometric series: each month a share of the fund leaves, and gets `paid` of its account value."""
    growth, stay = ((1 + credited) / (1 + rate)) ** (1 / 12), staying ** (1 / 12)
    ratio = growth * stay
    return 100 * (paid * growth * (1 - stay) * (1 - ratio**months) / (1 - ratio) + ratio**months)


@pytest.fixture(params=[by_kernel, by_numpy])
def value(request):
    return lambda block, rate=0.03: request.param(block, flat_dynamics(block, rate), shocks(block))


@pytest.mark.parametrize("rate", [-0.01, 0.0, 0.03, 0.15])
def test_with_no_exits_a_policy_is_a_zero_coupon_bond(value, rate):
    assert value(block_of(), rate) == pytest.approx(100 * (1.04 / (1 + rate)) ** 10, rel=1e-12)


def test_a_policy_matures_at_the_earlier_of_its_age_and_its_term(value):
    block = block_of(policy={"age_months": 92 * 12 + 5, "months_in_force": 17})
    assert value(block) == pytest.approx(100 * (1.04 / 1.03) ** (31 / 12), rel=1e-12)


@pytest.mark.parametrize("lapse", [0.05, 0.5, 0.9])
def test_steady_lapses(value, lapse):
    assert value(block_of(lapse=steady_lapse(lapse))) == pytest.approx(with_exits(1 - lapse), rel=1e-9)


def test_deaths_and_withdrawals_bear_no_charge_or_adjustment(value):
    product = TEN_YEARS.model_copy(update={"surrender_charges": (0.5,) * 10, "market_value_adjustment": True})
    block = block_of(product, Makeham(a=0.03, b=0).table(), withdrawal_rate=0.04)
    assert value(block) == pytest.approx(with_exits(np.exp(-0.03) * 0.96), rel=1e-12)


def test_withdrawals_stop_at_the_free_amount(value):
    assert value(block_of(withdrawal_rate=0.5)) == pytest.approx(with_exits(0.9), rel=1e-12)


def test_mortality_follows_sex_age_and_calendar_year(value):
    rates = np.stack([np.full(len(AGES), 0.9), np.where(AGES == 60, 0.1, 0.2)])
    table = MortalityTable(rates, np.full(rates.shape, 0.5), base_year=2024)
    block = block_of(Product(guarantee_years=2, maturity_years=2), table, {"female": True, "age_months": 726})
    first, second, third, fourth = 0.9, 0.8, 0.9, 0.9  # the half years: ages 60, 61, 61, 62 in 2024, 2024, 2025, 2025
    expected = 100.0
    for staying in (fourth, third, second, first):
        expected = with_exits(staying, months=6) + (expected - 100) * (staying * 1.04 / 1.03) ** 0.5
    assert value(block) == pytest.approx(expected, rel=1e-12)


def test_the_charge_spares_the_free_amount(value):
    block = block_of(TEN_YEARS.model_copy(update={"surrender_charges": (0.08,) * 10}), lapse=steady_lapse(0.1))
    assert value(block) == pytest.approx(with_exits(0.9, paid=0.1 + 0.9 * 0.92), rel=1e-9)


def test_the_floor_is_premium_at_the_nonforfeiture_rate(value):
    """With the account credited at that rate too, the floor stays at 87.5% of it."""
    product = Product(guarantee_years=10, maturity_years=10, surrender_charges=(0.5,) * 10, nonforfeiture_rate=0.04)
    block = block_of(product, policy={"months_in_force": 24, "premium": 100 / 1.04**2}, lapse=steady_lapse(0.1))
    assert value(block) == pytest.approx(with_exits(0.9, paid=0.875, months=96), rel=1e-9)


def test_an_adjustment_at_the_credited_rate_makes_surrender_neutral(value):
    changes = {"market_value_adjustment": True, "free_withdrawal": 0}
    policy = {"issue_reference_rate": 0.04}
    block = block_of(TEN_YEARS.model_copy(update=changes), policy=policy, lapse=steady_lapse(0.3))
    assert value(block, 0.07) == pytest.approx(100 * (1.04 / 1.07) ** 10, rel=1e-12)


def test_the_credited_rate_resets_toward_the_market_and_stops_at_the_guarantee(value):
    product = Product(guarantee_years=2, maturity_years=6)
    policy = {"months_in_force": 6, "guaranteed_rate": 0.0275}
    block = block_of(product, policy=policy, crediting=Crediting(spread=0.005, speed=0.5))
    growth = 1.04**1.5 * 1.0325 * 1.02875 * 1.0275**2
    assert value(block) == pytest.approx(100 * growth / 1.03**5.5, rel=1e-12)


def test_the_shock_comes_in_the_year_after_the_charge_ends(value):
    product = Product(guarantee_years=3, maturity_years=3, surrender_charges=(0.05, 0, 0))
    block = block_of(product, lapse=steady_lapse(0, shock=0.25))
    second_year = with_exits(0.75, months=12) + 75 * (1.04 / 1.03) * (1.04 / 1.03 - 1)
    assert value(block) == pytest.approx(second_year * 1.04 / 1.03, rel=1e-9)


@pytest.mark.parametrize(
    ("rate", "charge", "added"),
    [
        (0.06, 0, 0.0125 * 1.5**2.5),
        (0.045, 0, 0),
        (0.042, 0, 0),
        (0.03, 0, -0.0125),
        (0.06, 0.1, 0.0125 * 1.5**2 * (1 - 5 * 0.09)),
        (0.06, 0.3, 0),
        (0.15, 0, 0.9 - 0.05),
        (0.0, 0, 0.005 - 0.05),
    ],
)
def test_dynamic_lapse(value, rate, charge, added):
    product = TEN_YEARS.model_copy(update={"surrender_charges": (charge,) * 10})
    block = block_of(product, lapse=Lapse(base=(0.05,), shock=0))
    assert value(block, rate) == pytest.approx(with_exits(0.95 - added, 1 - 0.9 * charge, rate=rate), rel=1e-9)


def test_a_two_point_gap_after_the_charge_period_adds_3_44_points():
    """The figure for the rule's shape in the NAIC's VM-22, as reported second-hand."""
    rules = block_of(lapse=Lapse()).behaviour
    assert plain.dynamic_lapse(rules, np.array(0.03), np.array(0.05), 2.5, 1.0) == pytest.approx(0.0344, abs=5e-5)


def test_account_value_rolls_forward_to_nothing():
    block = varied_block()
    points = block.points[np.argsort(-block.points["term"], kind="stable")]
    reference = flat_dynamics(block, 0.03, volatility=0.015).paths(shocks(block)).reference
    carried = np.ones((len(points), reference.shape[1]))
    for month in plain.project(block, points, reference):
        live = len(month.opening)
        flows = (month.deaths, month.withdrawals, month.surrendered, month.maturities)
        assert all((flow >= 0).all() for flow in flows)
        np.testing.assert_allclose(month.opening, carried[:live], atol=1e-12)
        carried[:live] += month.interest - sum(flows)
    np.testing.assert_allclose(carried, 0, atol=1e-12)


def test_a_policy_that_earns_the_discount_rate_is_worth_its_account_value(value):
    block = block_of(mortality=Makeham().table(), lapse=Lapse(), withdrawal_rate=0.05)
    assert value(block, 0.04) == pytest.approx(100, rel=1e-12)
