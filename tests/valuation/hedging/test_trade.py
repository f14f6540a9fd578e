import itertools
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from monitor.gaps import measure_gaps
from valuation.capital.surplus import surplus_moments
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.errors import ValuationError
from valuation.hedging.exposure import Exposure
from valuation.hedging.instruments import par_swaps
from valuation.hedging.tolerances import Tolerances
from valuation.hedging.trade import cheapest_trade
from valuation.hedging.trade_programme import TIDINESS
from valuation.hedging.trading import TradingSettings

SPEC = CurveSpec()
RATES = np.array([0.5, 0.7, 0.9, 1.1, 1.4, 1.8, 2.3, 3.1]) / 100
LIABILITY = np.array([-20, 90, 0, 250, 300, -700, -350, -10]) * 1e3
SECOND = 3e10
MOVES = MonthlyMoves.built_in(SPEC.years)
WARNING = Tolerances(key_rates=0.25, duration=0.25, mix=0.1)


def exposure(gaps, convexity_gap=0.0):
    return Exposure(1e9, LIABILITY, SECOND, LIABILITY - np.array(gaps) * 1e5, SECOND + convexity_gap * 1e9)


def trade_for(before, warning=WARNING, margin=0.1, instruments=None, **settings):
    trading = TradingSettings(**settings)
    instruments = instruments or par_swaps(SPEC, RATES, trading)
    trade = cheapest_trade(before, instruments, SPEC, RATES, MOVES, warning, warning * 2, trading, margin)
    return trade, measure_gaps(**vars(trade.after))


def test_a_par_swap_is_worth_nothing_and_moves_only_with_its_own_key_rate():
    for place, swap in enumerate(par_swaps(SPEC, RATES, TradingSettings())):
        dv01 = swap.unit.dv01(SPEC, RATES)
        assert swap.quote == pytest.approx(RATES[place])
        assert swap.unit.value(SPEC, RATES) == pytest.approx(0, abs=1e-14)
        assert np.delete(dv01, place) == pytest.approx(0, abs=1e-12)
        assert swap.cost == pytest.approx(-0.25 * dv01[place])


def test_a_swap_past_the_curve_is_refused():
    with pytest.raises(ValuationError, match="50y"):
        par_swaps(SPEC, RATES, TradingSettings(swap_tenors=("50y",)))


def test_assets_that_are_too_long_pay_fixed_just_enough():
    trade, after = trade_for(exposure([0, 0, 0, 0, 0, 0, 0.6, 0]))
    (leg,) = trade.legs
    per_lot = abs(leg.dv01.sum() / leg.amount)
    assert (leg.instrument.name, leg.amount < 0, leg.amount % 100_000) == ("10y", True, 0)
    assert 0.125 - 1.1 * per_lot < after.duration <= 0.125
    assert trade.cost == pytest.approx(0.25 * 0.475e5, rel=0.003)
    assert trade.portfolio.dv01(SPEC, RATES) == pytest.approx(leg.dv01, abs=1e-3)


@pytest.mark.parametrize("gap", [-2.3, -2.71, 3.14])
def test_a_tiny_leg_is_dealt_where_a_limit_needs_it_and_not_to_save_a_few_cents(gap):
    trade, _ = trade_for(exposure([0] * 7 + [gap]), Tolerances(duration=0.2))
    assert [leg.instrument.name for leg in trade.legs] == ["30y"]
    trade, _ = trade_for(exposure([0.101] + [0] * 6 + [gap]), Tolerances(key_rates=0.2))
    assert [leg.instrument.name for leg in trade.legs] == ["1y", "30y"]


def test_gaps_within_the_aim_need_no_trade():
    assert trade_for(exposure([0.1, 0, -0.1, 0, 0, 0, 0.05, 0]))[0].legs == []


@given(st.lists(st.floats(-4, 4), min_size=8, max_size=8), st.sampled_from([0, 500]), st.sampled_from([1, -1]))
@settings(max_examples=15)
def test_swaps_bring_any_gaps_within_the_aim(gaps, ticket_cost, sign):
    warning = replace(WARNING, mix=0.02)
    _, after = trade_for(replace(exposure(gaps), pvfb=sign * 1e9), warning, ticket_cost=ticket_cost)
    assert max(*abs(after.key_rates), abs(after.duration)) <= 0.125
    assert after.mix <= 0.01


@pytest.mark.parametrize("seed", range(8))
def test_no_combination_of_lots_is_cheaper(seed):
    spec, rates, random = CurveSpec(key_tenors=("2y", "5y", "10y")), RATES[[1, 4, 6]], np.random.default_rng(seed)
    liability = np.array([30e3, -20e3 * (seed % 2), -150e3])
    before = Exposure(1e9, liability, 0.0, liability + random.uniform(-45e3, 45e3, 3), 0.0)
    costs = dict(zip(("2y", "5y", "7y", "10y"), random.uniform(1e-5, 6e-5, 4), strict=True))
    trading = TradingSettings(swap_tenors=tuple(costs), swap_cost_by_tenor=costs, swap_lot=25e6, ticket_cost=400 * seed)
    swaps, warning = par_swaps(spec, rates, trading), Tolerances(0.4, 0.3, 0.16)
    trade = cheapest_trade(before, swaps, spec, rates, MonthlyMoves.built_in(spec.years), warning, warning * 2, trading)

    amounts = 25e6 * np.array(list(itertools.product(range(-12, 13), range(-7, 8), range(-6, 7), range(-5, 6))))
    assets = before.asset_dv01 + amounts @ np.array([swap.unit.dv01(spec, rates) for swap in swaps])
    gaps = (liability - assets) / 1e5
    mix = 0.5 * abs(assets / abs(assets).sum(axis=1, keepdims=True) - liability / abs(liability).sum()).sum(axis=1)
    allowed = (abs(gaps).max(axis=1) <= 0.2) & (abs(gaps.sum(axis=1)) <= 0.15) & (mix <= 0.08)
    cheapest = (abs(amounts) @ [swap.cost for swap in swaps] + trading.ticket_cost * (amounts != 0).sum(axis=1))[
        allowed
    ].min()
    tie_break = TIDINESS * 2 * 0.6 * min(costs.values()) * 1e9
    assert cheapest - 1e-6 <= trade.cost <= cheapest * 1.001 + tie_break
    assert trade.proven_cheapest


def test_a_shortlist_of_many_swaps_gives_the_trade_that_the_whole_list_does(monkeypatch):
    tenors = [f"{years}y" for years in range(1, 31)]
    costs = dict(zip(tenors, np.random.default_rng(0).uniform(1e-5, 6e-5, 30), strict=True))
    before, dealing = exposure([0, 0.5, 0, -0.4, 0.3, 0, 0.9, -1]), {"swap_tenors": tenors, "swap_cost_by_tenor": costs}
    assert trade_for(exposure([0] * 8), **dealing)[0].legs == []
    shortlisted, after = trade_for(before, **dealing)
    monkeypatch.setattr("valuation.hedging.trade.SHORTLIST", 30)
    assert shortlisted.cost == pytest.approx(trade_for(before, **dealing)[0].cost, rel=0.002)
    assert abs(after.key_rates).max() <= 0.125


def test_a_limit_on_duration_alone_is_met_where_the_gap_is():
    trade, _ = trade_for(exposure([0, 0, 0, 0, 0, 0, 0, -3]), Tolerances(duration=1))
    assert max(trade.legs, key=lambda leg: leg.cost).instrument.name == "30y"
    assert max(leg.cost for leg in trade.legs) > 0.99 * trade.cost


def volatility(exposure):
    return surplus_moments(exposure.asset_dv01 - exposure.liability_dv01, MOVES).std_dev / exposure.pvfb


def test_of_trades_that_cost_the_same_the_one_that_steadies_the_surplus_is_taken():
    """A long liability's gaps on a spline alternate in sign, and a swap at any positive one would close the total."""
    before, limit = exposure([0, 0, 0.3, -1, 2, -3.6, 3.6, 1.5]), Tolerances(duration=4)
    trade, _ = trade_for(before, limit)
    short, _ = trade_for(before, limit, swap_tenors=("3y", "5y"))
    assert trade.cost == pytest.approx(short.cost, rel=0.01)
    assert volatility(trade.after) < 0.98 * volatility(short.after)


@pytest.mark.parametrize("seed", range(4))
def test_a_limit_on_volatility_is_met_at_the_cost_that_a_smooth_solver_finds(seed):
    before, aim = exposure(np.random.default_rng(seed).uniform(-0.3, 0.8, 8)), 0.0005
    trade, _ = trade_for(before, Tolerances(volatility=2 * aim))
    gaps = measure_gaps(**vars(before)).key_rates

    def slack(bought_and_sold):
        left = gaps + bought_and_sold[:8] - bought_and_sold[8:]
        return 1 - left @ MOVES.covariance @ left / aim**2

    start = np.maximum([*-gaps, *gaps], 0)
    years_dealt = minimize(np.sum, start, bounds=[(0, None)] * 16, constraints={"type": "ineq", "fun": slack}).fun
    assert volatility(trade.after) <= aim
    assert trade.cost == pytest.approx(0.25e5 * years_dealt, rel=0.02)


@pytest.mark.parametrize("variance", [0.0, 9e-6])
def test_a_singular_covariance_adds_no_needless_legs(variance):
    moves, trading = MonthlyMoves(np.zeros(8), np.full((8, 8), variance), 300), TradingSettings()
    swaps, warning = par_swaps(SPEC, RATES, trading), Tolerances(0.4, 0.5, 0.15, 200, 0.002)
    trade = cheapest_trade(exposure([0] * 6 + [1, 0]), swaps, SPEC, RATES, moves, warning, warning * 2, trading)
    assert [leg.instrument.name for leg in trade.legs] == ["10y"]


def test_assets_held_in_cash_do_not_pass_for_a_matched_mix():
    before = replace(exposure([0] * 8), asset_dv01=np.zeros(8))
    assert trade_for(before, Tolerances(mix=0.1))[1].mix <= 0.05


def test_a_gap_out_of_reach_does_not_keep_the_others_from_their_aim():
    _, after = trade_for(exposure([0, 0.9, 0, 0, 0, 0, -0.8, 1]), Tolerances(0.25), swap_tenors=("2y", "10y"))
    assert after.key_rates[[1, 6, 7]] == pytest.approx([0.125, -0.125, 1], abs=0.002)


def test_nothing_is_sold_that_is_not_held():
    held = [replace(swap, most_sold=20e6) for swap in par_swaps(SPEC, RATES, TradingSettings(swap_tenors=("10y",)))]
    trade, _ = trade_for(exposure([0, 0, 0, 0, 0, 0, 0.9, 0]), instruments=held)
    assert [leg.amount for leg in trade.legs] == [-20e6]


def test_convexity_is_bought_where_the_swaps_can_reach_it():
    trade, after = trade_for(exposure([0] * 8, -11), replace(WARNING, key_rates=0.5, convexity=10))
    assert abs(after.convexity) <= 5
    assert trade.nearest_convexity is None
    assert {leg.instrument.name: leg.amount > 0 for leg in trade.legs}["30y"]


def test_convexity_short_of_the_aim_is_still_brought_clear_of_its_alert():
    trade, after = trade_for(exposure([0] * 8, -41), replace(WARNING, convexity=40))
    assert 20 < trade.nearest_convexity <= abs(after.convexity) <= 36


@pytest.mark.parametrize("convexity_gap", [-500, -30])
def test_nothing_is_spent_on_convexity_that_is_out_of_reach_or_raises_no_alert(convexity_gap):
    before = exposure([0, 0, 0, 0, 0, 0, -0.6, 0], convexity_gap)
    trade, _ = trade_for(before, replace(WARNING, convexity=40))
    assert trade.cost == trade_for(before, replace(WARNING, convexity=inf))[0].cost
    assert (trade.nearest_convexity or 0) > 480 if convexity_gap == -500 else trade.nearest_convexity is None
