from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from benchmarks.dedication import problem
from tests.valuation.hedging.dedication.problems import bond_list, flows, from_matrix, random_problem, zeros
from valuation.errors import NoSolutionError, ValuationError
from valuation.hedging.dedication.bounds import RateBounds
from valuation.hedging.dedication.funding import cash_match, ledger, risk_control
from valuation.liabilities.cashflows import CashFlows

BOUNDS = RateBounds.constant(0.02, 0.08)
seeds = st.integers(0, 10_000)


def corner_weights(times, low, high):
    """What 1 at each date grows to by the last, on each of the 2^(T−1) paths that keep to the bounds' corners."""
    steps = [
        ((1 + lo) ** years, (1 + hi) ** years) for lo, hi, years in zip(low[1:], high[1:], np.diff(times), strict=True)
    ]
    return np.array([[np.prod(path[date:]) for date in range(len(times))] for path in product(*steps)])


@pytest.mark.parametrize("periods", range(1, 13))
@pytest.mark.parametrize("seed", range(3))
def test_risk_control_equals_brute_force_over_every_corner_path(periods, seed):
    times, due, payments, prices = random_problem(100 * seed + periods, periods)
    random = np.random.default_rng(seed)
    low, high = random.uniform(-0.01, 0.03, periods), random.uniform(0.045, 0.12, periods)
    weights = corner_weights(times, low, high)
    brute = linprog(prices, A_ub=-weights @ payments, b_ub=-weights @ due)

    purchase = risk_control(CashFlows(times, due), from_matrix(times, payments, prices), RateBounds(times, low, high))

    assert len(weights) == 2 ** (periods - 1)
    assert purchase.cost == pytest.approx(brute.fun, rel=1e-8, abs=1e-9)
    assert (weights @ (payments @ purchase.units - due)).min() >= -1e-8


@given(seeds, st.integers(1, 30), st.floats(-0.02, 0.04))
def test_forbidding_borrowing_gives_textbook_cash_matching(seed, periods, rate):
    times, due, payments, prices = random_problem(seed, periods)
    accumulation = np.tril((1 + rate) ** (times[:, None] - times))
    textbook = linprog(prices, A_ub=-accumulation @ payments, b_ub=-accumulation @ due).fun
    given_ = CashFlows(times, due), from_matrix(times, payments, prices)

    costs = [
        cash_match(*given_, RateBounds.constant(rate, rate)).cost,
        risk_control(*given_, RateBounds.constant(rate, 0.08), may_borrow=False).cost,
    ]

    assert costs == pytest.approx([textbook] * 2, rel=1e-8, abs=1e-9)
    assert risk_control(*given_, RateBounds.constant(rate, 0.08)).cost <= textbook + 1e-7


def test_prohibitive_borrowing_gives_cash_matching():
    times, due, payments, prices = random_problem(5, 10)
    given_ = CashFlows(times, due), from_matrix(times, payments, prices)
    matched = cash_match(*given_, BOUNDS).cost
    assert risk_control(*given_, RateBounds.constant(0.02, 0.04)).cost < matched - 0.1
    assert risk_control(*given_, RateBounds.constant(0.02, 50.0)).cost == pytest.approx(matched, abs=0.01)


@given(seeds, st.integers(2, 20))
def test_cost_rises_with_the_width_of_the_bounds(seed, periods):
    times, due, payments, prices = random_problem(seed, periods)
    given_ = CashFlows(times, due), from_matrix(times, payments, prices)
    costs = [risk_control(*given_, BOUNDS.widened(factor)).cost for factor in (0, 0.5, 1, 2)]
    assert (np.diff(costs) >= -1e-7).all()


@pytest.mark.parametrize("currency", [1e-6, 1e12])
def test_the_answer_does_not_depend_on_the_currency(currency):
    times, due, payments, prices = random_problem(1, 25)
    bonds = from_matrix(times, payments, prices)
    scaled = risk_control(CashFlows(times, due * currency), bonds, BOUNDS)
    assert scaled.cost / currency == pytest.approx(risk_control(CashFlows(times, due), bonds, BOUNDS).cost, rel=1e-9)


def test_a_payment_between_liabilities_earns_interest_for_the_time_that_it_waits():
    assert cash_match(flows({2: 100}), zeros(0.05, 0.75), BOUNDS).holdings == pytest.approx({"z0.75": 100 / 1.02**1.25})


def test_a_payment_after_the_last_liability_repays_a_loan_but_matches_no_cash():
    bonds = bond_list(b=(100, {1: 10, 3.5: 110}))
    assert cash_match(flows({1: 100}), bonds, BOUNDS).holdings == pytest.approx({"b": 10})
    assert risk_control(flows({1: 100}), bonds, BOUNDS).holdings == pytest.approx({"b": 100 / (10 + 110 / 1.08**2.5)})


def test_times_rounded_differently_are_one_date_but_the_next_day_is_not():
    assert cash_match(flows({0.0833: 100}), zeros(0, 1 / 12), BOUNDS).cost == pytest.approx(100)
    with pytest.raises(NoSolutionError):
        cash_match(flows({30 / 365: 100}), zeros(0, 31 / 365), BOUNDS)


def test_an_infeasible_match_names_the_date_the_shortfall_and_the_first_bond():
    with pytest.raises(NoSolutionError, match=r"time 1 cannot be met: the shortfall is 49\.00.*time 2 \(z2\)"):
        cash_match(flows({0: -50, 1: 100, 3: 100}), zeros(0.05, 3, 2), BOUNDS)


def test_cash_meets_what_no_bond_can():
    purchase = cash_match(flows({0: 10, 1: 102, 2: 100}), zeros(0.05, 2).with_cash(), BOUNDS)
    assert purchase.holdings == pytest.approx({"cash": 110, "z2": 100})


def test_premiums_that_cover_the_claims_need_no_bonds():
    assert cash_match(flows({1: -100, 2: 101}), zeros(0.05, 3), BOUNDS).holdings == {}


def test_the_ledger_lends_low_and_borrows_high():
    liabilities = flows({2: 150, 3: -60})
    purchase = risk_control(liabilities, zeros(0.05, 1), BOUNDS)
    assert ledger(liabilities, purchase, BOUNDS).balances == pytest.approx([(150 - 60 / 1.08) / 1.02, -60 / 1.08, 0])


def test_360_periods_with_2000_bonds():
    liabilities, bonds = problem(360, 2000)
    controlled, matched = risk_control(liabilities, bonds, BOUNDS), cash_match(liabilities, bonds, BOUNDS)

    net = -liabilities.amounts.copy()
    np.add.at(net, np.rint(bonds.times * 12).astype(int) - 1, bonds.amounts * controlled.units[bonds.payers])
    rates = np.random.default_rng(0).choice([0.02, 0.08], (500, 360))
    balances = np.zeros(500)
    for month in range(360):
        balances = balances * (1 + rates[:, month]) ** (1 / 12) + net[month]
    assert balances.min() >= 0
    assert ledger(liabilities, controlled, BOUNDS).balances[-1] == pytest.approx(0, abs=0.01)
    assert controlled.cost < matched.cost


@pytest.mark.parametrize("bond", [(0, {1: 1}), (1, {1: -1}), (1, {1: 0}), (np.nan, {1: 1})])
def test_an_impossible_bond_is_refused(bond):
    with pytest.raises(ValuationError):
        bond_list(b=bond)
