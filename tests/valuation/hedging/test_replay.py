import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.assets import AssetPosition
from monitor.gaps import measure_gaps
from valuation.hedging.replay import History, Rule, frontier, replay
from valuation.hedging.tolerances import Tolerances
from valuation.hedging.trading import TradingSettings

TENORS, TRADING = ("2y", "10y", "30y"), TradingSettings(ticket_cost=10, swap_cost_by_tenor={"30y": 0.00005})
TRIGGER = Tolerances(np.array([0.3, 0.2, np.inf]), 0.25, 0.03, 6)


def simulated(seed, days=45, knows_hessian=False):
    """Three zero-coupon liabilities, on continuously compounded rates."""
    times, faces = np.array([2.0, 10, 30]), np.array([-2e8, 6e8, 9e8])
    rates = 0.03 + np.cumsum(np.random.default_rng(seed).normal(0, 6e-4, (days + 1, 3)), axis=0)
    values, day = faces * np.exp(-rates * times), np.arange(1, days + 1)
    pvfb = values.sum(axis=1)
    changes, dv01 = (np.diff(rates, axis=0), np.diff(pvfb)), -values * times / 1e4
    hessian = np.tile(np.diag(values[0] * times**2) * knows_hessian, (days + 1, 1, 1))
    return History(*changes, pvfb, dv01, values @ times**2, hessian, day % 5 == 0, day % 21 == 0)


def plainly(history, rule):
    """One day at a time, with the daily run's own asset position and gaps."""

    def reset(close):
        return AssetPosition(
            dt.date.min, 0, history.dv01[close], history.second_derivative[close] * rule.match_convexity
        )

    assets, moved, rows = reset(0), np.zeros(3), []
    for day, move in enumerate(history.moves):
        breakage = history.liability_changes[day] - (assets.change(moved + move) - assets.change(moved))
        moved, held, close = moved + move, assets, day + 1
        liability = history.pvfb[close], history.dv01[close], history.second_derivative[close]
        gaps = measure_gaps(*liability, held.dv01_after(moved), held.second_derivative)
        crossed = (abs(gaps.key_rates) > TRIGGER.key_rates).any() or abs(gaps.duration) > 0.25 or gaps.mix > 0.03
        crossed |= rule.match_convexity and abs(gaps.convexity) > 6
        due = {"monthly": False, "weekly": history.week_ends[day], "daily": True, "limit": crossed}[rule.timing]
        traded, cost = due or history.month_ends[day], 0.0
        if traded:
            assets = reset(close)
            cost = abs(assets.dv01 - held.dv01_after(moved)) @ [0.25, 0.25, 0.5] + 30
            cost += abs(assets.second_derivative - held.second_derivative) * 0.01 * 0.0001
            moved = np.zeros(3)
        rows.append((breakage, traded, cost, held.second_derivative * 0.01**2 / 504))
    return np.array(rows).T


@given(st.integers(0, 1000), st.sampled_from(["monthly", "weekly", "daily", "limit"]), st.booleans())
def test_a_replay_agrees_with_the_daily_runs_arithmetic(seed, timing, match_convexity):
    history, rule = simulated(seed), Rule(timing, match_convexity, TRIGGER if timing == "limit" else None)
    result = replay(history, rule, TRADING, TENORS)
    assert np.array(list(vars(result).values())) == pytest.approx(plainly(history, rule), abs=1e-4)


def test_matching_convexity_by_key_rate_removes_the_breakage_of_twists():
    """The simulated rates move independently, so one parallel convexity leaves much of it."""

    def breakage(match_convexity, knows_hessian):
        history = simulated(1, days=10, knows_hessian=knows_hessian)
        return abs(replay(history, Rule("daily", match_convexity), TRADING, TENORS).breakage).sum()

    assert breakage(True, True) < 0.05 * breakage(False, True)
    assert breakage(True, True) < 0.2 * breakage(True, False)


@pytest.mark.parametrize(("scale", "timing"), [(1e-9, "daily"), (1e9, "monthly")])
def test_the_tightest_limits_trade_daily_and_the_loosest_monthly(scale, timing):
    triggered = replay(simulated(1), Rule("limit", trigger=TRIGGER * scale), TRADING, TENORS)
    assert triggered.breakage == pytest.approx(replay(simulated(1), Rule(timing), TRADING, TENORS).breakage)


def test_paths_replayed_together_match_each_alone():
    paths, rule = [simulated(seed) for seed in range(4)], Rule("limit", True, TRIGGER)
    names = ("moves", "liability_changes", "pvfb", "dv01", "second_derivative")
    stacked = replace(paths[0], **{name: np.stack([getattr(path, name) for path in paths], axis=1) for name in names})
    together = replay(stacked, rule, TRADING, TENORS)
    assert len(set(together.traded.sum(axis=0))) > 1
    for number, path in enumerate(paths):
        alone = replay(path, rule, TRADING, TENORS)
        assert together.breakage[:, number] == pytest.approx(alone.breakage)
        assert together.cost[:, number] == pytest.approx(alone.cost)


def test_the_frontier_keeps_ties_and_drops_what_is_beaten():
    assert frontier([(1, 9), (1, 9), (2, 9), (3, 4), (5, 5), (8, 1)]) == [True, True, False, True, False, True]
