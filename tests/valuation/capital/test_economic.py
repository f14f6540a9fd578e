import numpy as np
import pytest
from scipy.stats import chi2

from valuation.capital.economic import Resampling, ShortHistoryError, Valued, economic_capital
from valuation.capital.history import month_paths, simulated_history
from valuation.curves.moves import MonthlyMoves
from valuation.hedging.replay import Rule
from valuation.hedging.tolerances import Tolerances
from valuation.types import BP

RATE, SECOND, MONTHLY = np.array([0.03]), 2e11, 30 * BP
MOVES = MonthlyMoves(np.zeros(1), np.array([[MONTHLY**2]]), 0)
YEARLY_MEAN = 12 * 0.5 * SECOND * MONTHLY**2


def quadratic(rates, reach=1.0):
    move = rates - RATE
    pvfb = 1e9 - 4e9 * move + 0.5 * SECOND * move**2
    return Valued(pvfb[..., 0], (SECOND * move - 4e9) * BP, np.abs(move[..., 0]) <= reach)


def capital(rule, days=20_000, history_seed=1, liability=quadratic, **resampling):
    history = simulated_history(MOVES, days, history_seed)
    return economic_capital(liability, RATE, history, ["5y"], rule, Resampling(**{"years": 20_000} | resampling))


@pytest.mark.parametrize(("timing", "rebalancings"), [("monthly", 12), ("weekly", 48), ("daily", 252)])
def test_a_quadratic_liability_on_a_normal_walk_has_chi_squared_breakage(timing, rebalancings):
    found = capital(Rule(timing), days=100_000, level=0.99)
    noise = 3 * np.sqrt(2 / (rebalancings * 100_000 / 252))  # three standard errors of the history's variance
    var = chi2.ppf(0.99, rebalancings)
    assert found.breakage.mean() == pytest.approx(YEARLY_MEAN, rel=noise + 0.005)
    assert found.tail.var == pytest.approx(YEARLY_MEAN * var / rebalancings, rel=noise + 0.005)
    assert found.tail.cte == pytest.approx(YEARLY_MEAN * chi2.sf(var, rebalancings + 2) / 0.01, rel=noise + 0.005)


def test_matching_convexity_leaves_a_quadratic_liability_no_breakage():
    assert abs(capital(Rule("monthly", match_convexity=True)).tail.cte) < 1e-6 * YEARLY_MEAN


def test_a_limit_lies_between_the_daily_and_monthly_rules():
    limit = Rule("limit", trigger=Tolerances(duration=0.4))
    daily, limited, monthly = (capital(rule).tail.cte for rule in (Rule("daily"), limit, Rule("monthly")))
    assert 1.05 * daily < limited < 0.95 * monthly


def test_months_outside_the_domain_are_counted_and_fill_the_tail():
    found = capital(Rule("monthly"), liability=lambda rates: quadratic(rates, reach=2.576 * MONTHLY))
    assert found.months_outside / found.months == pytest.approx(0.01, abs=0.004)
    assert found.tail_outside > 0.7
    assert capital(Rule("monthly")).tail_outside == 0


def test_the_history_error_is_near_the_scatter_between_histories():
    runs = [capital(Rule("monthly"), 2500, seed, years=4000, level=0.95) for seed in range(40)]
    scatter = np.std([run.tail.cte for run in runs])
    assert np.mean([run.cte_history_error for run in runs]) == pytest.approx(scatter, rel=0.3)
    assert scatter > 5 * runs[0].tail.cte_std_error


def test_drawing_runs_of_months_keeps_a_crisis_together():
    steps = np.diff(simulated_history(MOVES, 2500, 1), axis=0)
    steps[1000:1130] *= 4
    alone, together = (
        economic_capital(quadratic, RATE, steps.cumsum(axis=0), ["5y"], Rule("daily"), Resampling(run_months=months))
        for months in (1, 6)
    )
    assert together.tail.cte > 1.5 * alone.tail.cte


def test_a_missing_day_repeats_the_one_before_and_a_gap_is_no_move():
    history = np.arange(80.0)[:, None]
    history[[3, *range(30, 50)]] = np.nan
    paths = month_paths(history)[..., 0]
    assert paths[0, :5].tolist() == [0, 1, 2, 2, 4]
    assert np.flatnonzero(np.isfinite(paths[:, -1])).tolist() == [0, 1, 2, *range(4, 9), *range(50, 59)]


@pytest.mark.parametrize("days", [0, 10, 300])
def test_a_short_history_is_refused(days):
    with pytest.raises(ShortHistoryError, match="313"):
        capital(Rule("monthly"), days)
