import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.valuation.hedging.dedication.problems import bond_list, flows, from_matrix, zeros
from valuation.capital.bond_prices import Arbitrage, value_from_prices
from valuation.liabilities.cashflows import CashFlows


@given(st.integers(0, 10_000), st.integers(1, 15))
def test_a_square_market_values_by_the_inverse_of_its_payment_matrix(seed, count):
    random, times = np.random.default_rng(seed), np.arange(1.0, count + 1)
    payments = np.triu(np.ones((count, count))) * random.uniform(0, 8, count) + 100 * np.eye(count)
    prices = np.cumprod(random.uniform(0.9, 1.01, count)) @ payments
    stream = random.uniform(-1e6, 1e6, count)

    found = value_from_prices(CashFlows(times, stream), from_matrix(times, payments, prices))

    assert found.value == pytest.approx(prices @ np.linalg.inv(payments) @ stream)
    assert payments @ found.units == pytest.approx(stream)


def test_prices_that_contradict_each_other_give_a_trade_that_pays_today_and_never_costs():
    bonds = bond_list(one=(95, {1: 100}), two=(90, {2: 100}), coupon=(101, {1: 5, 2: 105}))
    found = value_from_prices(flows({1: 1}), bonds)
    assert isinstance(found, Arbitrage)
    assert np.array([[100, 0, 5], [0, 100, 105]]) @ found.units == pytest.approx([0, 0], abs=1e-12)
    assert found.profit == pytest.approx(-bonds.prices @ found.units) == pytest.approx(1.75 / 200.25)


def test_prices_that_need_a_negative_discount_factor_are_an_arbitrage():
    found = value_from_prices(flows({1: 1}), bond_list(short=(95, {1: 100}), more=(90, {1: 100, 2: 5})))
    assert found.units[0] < 0 < found.units[1]


def test_rounded_prices_are_no_arbitrage_unless_the_tolerance_is_nil():
    bonds = bond_list(one=(95, {1: 100}), two=(90, {2: 100}), coupon=(99.254, {1: 5, 2: 105}))
    assert value_from_prices(flows({2: 100}), bonds).value == pytest.approx(90, abs=0.005)
    assert isinstance(value_from_prices(flows({2: 100}), bonds, 0), Arbitrage)


def test_a_stream_that_the_bonds_do_not_span_has_a_range_and_no_value():
    found = value_from_prices(flows({1: 100}), bond_list(annuity=(180, {1: 100, 2: 100})))
    assert (found.value, found.least, found.greatest) == (None, pytest.approx(0), pytest.approx(180))


def test_a_date_that_no_bond_reaches_has_no_greatest_value():
    found = value_from_prices(flows({1: 105, 9: 1}), zeros(0.05, 1))
    assert (found.value, found.least, found.greatest) == (None, pytest.approx(100), None)


def test_what_is_due_today_is_worth_its_amount():
    assert value_from_prices(flows({0: 7, 1: 105}), zeros(0.05, 1)).value == pytest.approx(107)
