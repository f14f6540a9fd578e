"""A long liability, its market, and the primal programme written from its definition."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from valuation.curves.spec import CurveSpec
from valuation.hedging.static_control.model import StaticControl
from valuation.hedging.static_control.settings import StaticControlAssumptions
from valuation.liabilities.cashflows import CashFlows
from valuation.scenarios.returns import ReturnScenarios

SPEC = CurveSpec()
RATES = np.array([2.9, 3.1, 3.3, 3.5, 3.7, 4.0, 4.3, 4.6]) / 100
CURVE = SPEC.build(RATES)
SHORT_SPEC = CurveSpec(key_tenors=("1y", "3y", "5y"))
SHORT_RATES = np.array([0.03, 0.034, 0.037])
SHORT_CURVE = SHORT_SPEC.build(SHORT_RATES)
"""With 20 bonds, a few hundred scenarios are enough."""


def liability(years):
    """Premiums, and then a hump of claims."""
    times = np.arange(1, 4 * years + 1) / 4
    age = times / years
    return CashFlows(times, 1000 * np.exp(-(((age - 0.5) / 0.25) ** 2)) - 400 * np.exp(-5 * age))


def model_on(curve, years, scenarios, level=0.6, seed=1, **assumptions):
    times, expected = StaticControlAssumptions(**assumptions).expected_index(curve, years)
    return StaticControl(ReturnScenarios.lognormal(times, expected, 0.16, scenarios, seed), level)


def primal(losses, payoffs, prices, level):
    """min over b, q and s ≥ 0 of b·Z + q + Σs / ((1 − x)N), with sₙ ≥ Lₙ − b·Pₙ − q (Rockafellar and Uryasev)."""
    count, free = len(losses), len(prices) + 1
    return linprog(
        np.concatenate([prices, [1], np.full(count, 1 / ((1 - level) * count))]),
        A_ub=-sparse.hstack([payoffs.T, np.ones((count, 1)), sparse.eye(count)]),
        b_ub=-losses,
        bounds=[(None, None)] * free + [(0, None)] * count,
    )
