from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm
from threadpoolctl import threadpool_limits

from tests.valuation.hedging.static_control.problems import (
    CURVE,
    RATES,
    SHORT_CURVE,
    SHORT_RATES,
    SHORT_SPEC,
    SPEC,
    liability,
    model_on,
    primal,
)
from valuation.curves.curve import Curve
from valuation.errors import NoSolutionError, ValuationError
from valuation.hedging.static_control.instruments import Option
from valuation.hedging.static_control.settings import StaticControlAssumptions
from valuation.liabilities.cashflows import CashFlows
from valuation.scenarios.returns import ScenarioFlows
from valuation.types import BP

FLOWS, SMALL = liability(12), model_on(SHORT_CURVE, 12, 600)
QUARTERS = np.arange(21) / 4
SEEDS = st.integers(0, 10**6)


def value(flows=FLOWS, curve=SHORT_CURVE, **changes):
    return replace(SMALL, **changes).solve(flows, curve).value


def random_flows(seed):
    random = np.random.default_rng(seed)
    return CashFlows(random.uniform(0, 12, 9), random.normal(50, 100, 9))


def black_scholes(kind, expiry, strike):
    bond, spread = strike * float(SHORT_CURVE.discount(expiry)), 0.16 * np.sqrt(expiry)
    high = -np.log(bond) / spread + spread / 2
    call = norm.cdf(high) - bond * norm.cdf(high - spread)
    price = call if kind == "call" else call - 1 + bond
    return Option(f"{kind} {strike}", kind, expiry, strike, price).on(SMALL.scenarios)


@pytest.fixture(scope="module")
def full_size():
    """5,000 scenarios, 120 bonds and 60 years."""
    return model_on(CURVE, 60, 5000).solve(liability(60), CURVE)


@pytest.mark.parametrize(("curve", "years", "count"), [(SHORT_CURVE, 12, 600), (CURVE, 60, 1000)], ids=["20", "120"])
@pytest.mark.parametrize("level", [0.6, 0.95])
def test_the_value_and_the_hedge_are_those_of_the_primal(curve, years, count, level):
    model, flows, bonds = model_on(curve, years, count, level), liability(years), round(4 * curve.horizon)
    discounts = model.scenarios.discounts[1:]
    expected = primal(flows.amounts @ discounts, discounts[:bonds], curve.discount(flows.times[:bonds]), level)
    solution = model.solve(flows, curve)
    assert solution.value == pytest.approx(expected.fun, rel=1e-7)
    assert solution.hedge.faces == pytest.approx(expected.x[:bonds], rel=1e-5, abs=1e-2)


def test_the_marginal_cost_curve_reprices_the_market_and_the_liability(full_size):
    flows, weights = liability(60), full_size.weights
    weighted = full_size.model.scenarios.discounts[1:] @ weights
    assert weighted[:120] == pytest.approx(CURVE.discount(flows.times[:120]), rel=1e-7)
    assert full_size.marginal_discount(flows.times) == pytest.approx(weighted, rel=1e-12)
    assert weighted @ flows.amounts == pytest.approx(full_size.value, rel=1e-7)
    assert weights.sum() == pytest.approx(1)
    assert 0 <= weights.min() < weights.max() <= 1 / 2000


@pytest.mark.parametrize("shock", [1 * BP, 5 * BP, 50 * BP])
def test_the_hedge_has_the_dollar_duration_of_solving_again(full_size, shock):
    down, up = (full_size.model.solve(liability(60), SPEC.build(RATES + move)).value for move in (-shock, shock))
    assert -full_size.hedge.dv01(SPEC, RATES).sum() / BP == pytest.approx((down - up) / (2 * shock), rel=0.01)


def test_no_digit_depends_on_the_number_of_threads(full_size):
    with threadpool_limits(1):
        again = full_size.model.solve(liability(60), CURVE)
    assert again.value == full_size.value
    assert np.array_equal(again.hedge.faces, full_size.hedge.faces)


def test_each_face_is_the_derivative_of_the_value_in_that_bonds_price():
    prices, step = SHORT_CURVE.discount(QUARTERS), 1e-7
    bumped = [
        [value(curve=Curve(QUARTERS, np.log(prices + move))) for move in (bump, -bump)]
        for bump in step * np.eye(21)[1:]
    ]
    slopes = -np.diff(bumped).ravel() / (2 * step)
    assert SMALL.solve(FLOWS, SHORT_CURVE).hedge.faces == pytest.approx(slopes, rel=1e-4, abs=0.05)


@settings(max_examples=15)
@given(SEEDS)
def test_the_value_is_concave_in_bond_prices(seed):
    moves = np.random.default_rng(seed).normal(0, 30 * BP, (2, 3))
    one, other = SHORT_SPEC.build(SHORT_RATES + moves).discount(QUARTERS)
    first, middle, last = (value(curve=Curve(QUARTERS, np.log(each))) for each in (one, (one + other) / 2, other))
    assert middle >= (first + last) / 2 - 1e-7


@settings(max_examples=15)
@given(SEEDS)
def test_the_value_is_sub_additive_and_scales(seed):
    one, other = random_flows(seed), random_flows(seed + 1)
    assert value(one + other) <= value(one) + value(other) + 1e-7
    assert value(one * 1e9) == pytest.approx(1e9 * value(one), rel=1e-9)


def test_the_value_rises_with_the_level_and_capital_is_the_rise():
    values = [value(level=level) for level in (0.4, 0.6, 0.8, 0.95)]
    assert (np.diff(values) > 0).all()
    assert SMALL.capital(FLOWS, SMALL.solve(FLOWS, SHORT_CURVE), 0.8) == pytest.approx(values[2] - values[1])
    assert [StaticControlAssumptions(cte=cte).capital_level for cte in (0.4, 0.6, 0.9)] == [0.6, 0.8, 0.95]


def test_the_simpler_strategies_are_a_plain_cte():
    def cte(rows):
        return np.sort(FLOWS.amounts[rows] @ SMALL.scenarios.discounts[1:][rows])[-240:].mean()

    matched = FLOWS.amounts[:20] @ SHORT_CURVE.discount(FLOWS.times[:20])
    assert value(strategy="no-bonds") == pytest.approx(cte(slice(None)), rel=1e-12)
    assert value(strategy="match") == pytest.approx(matched + cte(slice(20, None)), rel=1e-12)
    assert value() < min(value(strategy="match"), value(strategy="no-bonds"))


@settings(max_examples=15)
@given(SEEDS)
def test_the_optimal_strategy_never_costs_more_than_the_others(seed):
    flows = random_flows(seed)
    assert value(flows) <= min(value(flows, strategy="match"), value(flows, strategy="no-bonds")) + 1e-7


def test_more_instruments_never_raise_the_value():
    options = [black_scholes("put", 5, 0.9), black_scholes("call", 3, 1.3), black_scholes("put", 4, 1.1)]
    values = [value(instruments=options[:count]) for count in range(4)]
    assert (np.diff(values) <= 1e-7).all()
    assert values[-1] < values[0] - 0.01


def test_a_replicable_liability_gets_its_market_price():
    early = CashFlows(np.array([0.0, 0.1, 2.0, 4.9, 5.0]), np.array([5.0, -3.0, 7.0, 2.0, 1.0]))
    solution = SMALL.solve(early, SHORT_CURVE)
    assert solution.value == pytest.approx(early.present_value(SHORT_CURVE), rel=1e-12)
    assert (solution.std_error, solution.hurdle) == (0, None)

    put = black_scholes("put", 5, 1.0)
    solution = replace(SMALL, instruments=[put]).solve(
        replace(put.payments, amounts=put.payments.amounts * 70), SHORT_CURVE
    )
    assert solution.value == pytest.approx(70 * put.price, rel=1e-7)
    assert solution.units == pytest.approx([70])


def test_cash_flows_that_vary_by_scenario_and_options_agree_with_the_primal():
    discounts, put = SMALL.scenarios.discounts[1:], black_scholes("put", 5, 0.9)
    flows = ScenarioFlows(FLOWS.times, FLOWS.amounts[:, None] * np.maximum(discounts**-0.3, 1))
    payoffs = np.vstack([discounts[:20], np.maximum(0.9 * discounts[19] - 1, 0)])
    prices = np.append(SHORT_CURVE.discount(QUARTERS[1:]), put.price)
    expected = primal((flows.amounts * discounts).sum(axis=0), payoffs, prices, 0.6)
    assert value(flows, instruments=[put]) == pytest.approx(expected.fun, rel=1e-7)


def test_contracts_are_allocated_their_marginal_cost():
    parts = [FLOWS, random_flows(1), random_flows(2)]
    whole = parts[0] + parts[1] + parts[2]
    solution = SMALL.solve(whole, SHORT_CURVE)
    assert sum(map(solution.allocate, parts)) == pytest.approx(solution.value, rel=1e-9)
    marginal = (value(whole + parts[1] * 1e-4) - solution.value) / 1e-4
    assert solution.allocate(parts[1]) == pytest.approx(marginal, rel=1e-5)


def test_earning_the_hurdle_keeps_up_with_the_liability_in_an_unchanged_market():
    solution, step = SMALL.solve(FLOWS, SHORT_CURVE), 0.25
    owed = FLOWS.amounts @ solution.marginal_discount(FLOWS.times - step)
    bonds = solution.hedge.faces @ SHORT_CURVE.discount(solution.hedge.times - step)
    assert bonds + solution.total_return_value * (1 + solution.hurdle * step) == pytest.approx(owed, rel=1e-9)


def test_a_negative_hurdle_is_what_solving_again_a_quarter_later_finds(full_size):
    flows, hedge = liability(60), full_size.hedge
    later = full_size.model.solve(CashFlows(flows.times - 0.25, flows.amounts), CURVE).value
    needed = later - hedge.faces @ CURVE.discount(hedge.times - 0.25)
    assert full_size.hurdle == pytest.approx(4 * (needed / full_size.total_return_value - 1), abs=0.002)
    assert full_size.hurdle < 0


def test_the_var_and_its_level_count_scenarios():
    solution = SMALL.solve(FLOWS, SHORT_CURVE)
    left = (FLOWS.amounts - np.pad(solution.hedge.faces, (0, 28))) @ SMALL.scenarios.discounts[1:]
    needed = np.sort(solution.hedge_value + left)
    assert solution.var == pytest.approx(needed[359])
    assert solution.var_level == (needed <= solution.value).mean() > 0.6


def test_the_standard_error_is_the_spread_between_seeds():
    solutions = [model_on(SHORT_CURVE, 12, 1000, seed=seed).solve(FLOWS, SHORT_CURVE) for seed in range(80)]
    spread = np.std([each.value for each in solutions], ddof=1)
    assert np.mean([each.std_error for each in solutions]) == pytest.approx(spread, rel=0.2)


@pytest.mark.parametrize("model", [replace(SMALL, level=0.05), model_on(SHORT_CURVE, 12, 15)], ids=["level", "count"])
def test_an_unbounded_value_says_what_to_change(model):
    with pytest.raises(NoSolutionError, match=r"unbounded.*Raise the CTE level or the number of scenarios"):
        model.solve(FLOWS, SHORT_CURVE)


def test_scenarios_must_reach_the_last_payment():
    with pytest.raises(ValuationError, match="end at 12 years, but there is a payment at 13"):
        value(liability(13))
