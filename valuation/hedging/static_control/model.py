"""The static-control valuation (Manistre 2009): V = min over b of [b·Z + CTEₓ(Σₜ vₙ(t)·(a(t) − b(t)))]."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from valuation.curves.curve import Curve
from valuation.curves.zero_bonds import ZeroBonds
from valuation.errors import NoSolutionError, ValuationError
from valuation.hedging.static_control.instruments import Instrument
from valuation.hedging.static_control.programme import optimise, tail_weights
from valuation.hedging.static_control.settings import Strategy
from valuation.liabilities.cashflows import CashFlows
from valuation.scenarios.returns import QUARTER, SAME_TIME, ReturnScenarios, ScenarioFlows
from valuation.types import Array

Flows = CashFlows | ScenarioFlows

_NO_FLOWS = CashFlows(np.empty(0), np.empty(0))
_ROUNDING = 1e-9


@dataclass(frozen=True)
class StaticControl:
    """Values liabilities at a CTE `level`, on fixed scenarios and any curve.

    What is due within the horizon is bought as a zero-coupon bond of its own date, so it costs its market price
    whether or not that date is a quarter's end. The optimal strategy then trades quarterly bonds against the rest.
    """

    scenarios: ReturnScenarios
    level: float
    strategy: Strategy = "optimal"
    instruments: Sequence[Instrument] = ()

    def __post_init__(self) -> None:
        if not 0 <= self.level < 1:
            raise ValuationError(f"The CTE level is a decimal from 0 to below 1, such as 0.6, not {self.level:g}.")
        if self.instruments and self.strategy != "optimal":
            raise ValuationError(f'The "{self.strategy}" strategy holds no extra instruments; only "optimal" does.')

    def bond_rows(self, horizon: float) -> NDArray[np.intp]:
        """Where in the scenarios' times the traded bonds mature: at the time nearest each quarter's end.

        A bond between two scenario times would look like a riskless mix of its neighbours, and so like an arbitrage.
        """
        rows = np.flatnonzero(self.scenarios.times <= horizon + SAME_TIME)[1:]
        if self.strategy != "optimal" or not len(rows):
            return rows[:0]
        ends = np.arange(QUARTER, horizon + SAME_TIME, QUARTER)
        return np.unique(rows[np.abs(self.scenarios.times[rows] - ends[:, None]).argmin(axis=1)])

    def solve(self, liability: Flows, curve: Curve) -> "Solution":
        """Raises NoSolutionError if the value is unbounded."""
        with threadpool_limits(1, "blas"):  # so that no digit depends on the number of threads
            matched, rest = self.matched(liability, curve.horizon)
            losses = self.present_values(rest)
            rows = self.bond_rows(curve.horizon)
            times = self.scenarios.times[rows]
            prices = np.concatenate([curve.discount(times), [each.price for each in self.instruments]])
            payoffs = np.vstack(
                [self.scenarios.discounts[rows], *(self.present_values(each.payments) for each in self.instruments)]
            )
            holdings, weights = self._optimum(losses, payoffs, prices)
            traded = CashFlows(times, holdings[: len(rows)])
            return Solution(
                self, curve, matched, traded, holdings[len(rows) :], rest, losses - holdings @ payoffs, weights
            )

    def capital(self, liability: Flows, solution: "Solution", level: float) -> float:
        """Capital for parameter risk: the value at a higher CTE level, less this one."""
        return replace(self, level=level).solve(liability, solution.curve).value - solution.value

    def matched(self, flows: Flows, horizon: float) -> tuple[CashFlows, Flows]:
        """The part bought at market, which for varying flows is their mean up to the horizon, and the rest."""
        if self.strategy == "no-bonds":
            return _NO_FLOWS, flows
        if isinstance(flows, CashFlows):
            return flows.split(horizon + SAME_TIME)
        early = flows.times <= horizon + SAME_TIME
        mean = flows.amounts.mean(axis=1) * early
        return CashFlows(flows.times[early], mean[early]), ScenarioFlows(flows.times, flows.amounts - mean[:, None])

    def present_values(self, flows: Flows) -> Array:
        """On each scenario, (N,)."""
        if isinstance(flows, CashFlows):
            return self.scenarios.on_grid(flows.times, flows.amounts) @ self.scenarios.discounts
        return self.scenarios.present_values(flows)

    def _optimum(self, losses: Array, payoffs: Array, prices: Array) -> tuple[Array, Array]:
        if not len(prices):
            return np.empty(0), tail_weights(losses, self.level)
        optimum = optimise(losses, payoffs, prices, self.level)
        if optimum is None:
            prices_too = " Check the instruments' prices too, against the curve and one another."
            raise NoSolutionError(
                f"The static-control value is unbounded at CTE {100 * self.level:g}% on {self.scenarios.count:,} "
                "scenarios: no weighting of them reprices the market, so borrowing against the total-return asset "
                "looks riskless. Raise the CTE level or the number of scenarios, or bring the asset's expected growth "
                "nearer to the curve, with a risk premium in place of a fixed growth or with a smaller premium."
                + (prices_too if self.instruments else "")
            )
        return optimum.holdings, optimum.weights


@dataclass(frozen=True)
class Solution:
    model: StaticControl
    curve: Curve
    matched: CashFlows
    """The bonds that match what is due within the horizon."""
    traded: CashFlows
    """The quarterly bonds held against the rest."""
    units: Array
    """Of each extra instrument, (I,)."""
    unmatched: Flows
    shortfalls: Array
    """The present value on each scenario (N,) of what the hedge leaves to the total-return asset."""
    weights: Array
    """w (N,), the weights on the scenarios that give the marginal cost of any cash flow."""

    @property
    def hedge(self) -> ZeroBonds:
        bonds = self.matched + self.traded
        return ZeroBonds(bonds.times, bonds.amounts)

    @property
    def hedge_value(self) -> float:
        """Of the bonds."""
        return float((self.matched + self.traded).present_value(self.curve))

    @property
    def instruments_value(self) -> float:
        return float(self.units @ [each.price for each in self.model.instruments])

    @property
    def total_return_value(self) -> float:
        """The CTE of the shortfalls, which is held in the total-return asset."""
        return float((self.weights * self.shortfalls).sum())

    @property
    def value(self) -> float:
        return self.hedge_value + self.instruments_value + self.total_return_value

    @property
    def _shortfall_var(self) -> float:
        return float(np.quantile(self.shortfalls, self.model.level, method="inverted_cdf"))

    @property
    def var(self) -> float:
        """What the same hedge needs in all to suffice on the best x of the scenarios."""
        return self.value - self.total_return_value + self._shortfall_var

    @property
    def var_level(self) -> float:
        """The level at which VaR equals the value: the share of scenarios on which the value suffices."""
        return float((self.shortfalls <= self.total_return_value + _ROUNDING * abs(self.value)).mean())

    @property
    def std_error(self) -> float:
        """√([Var(tail) + x(CTE − VaR)²] / ((1 − x)N))"""
        level, cte = self.model.level, self.total_return_value
        variance = (self.weights * (self.shortfalls - cte) ** 2).sum() + level * (cte - self._shortfall_var) ** 2
        return float(np.sqrt(variance / ((1 - level) * len(self.weights))))

    @cached_property
    def _weighted_discounts(self) -> Array:
        return np.einsum("tn,n->t", self.model.scenarios.discounts, self.weights)

    def _weighted_discount(self, times: Array) -> Array:
        return np.interp(times, self.model.scenarios.times, self._weighted_discounts)

    def _weighted_value(self, flows: Flows) -> float:
        if isinstance(flows, CashFlows):
            return float(self._weighted_discount(flows.times) @ flows.amounts)
        return float((self.weights * self.model.present_values(flows)).sum())

    def marginal_discount(self, times: Array) -> Array:
        """The marginal cost curve M(t) = Σₙ wₙvₙ(t), and the market price where a payment would only be matched."""
        horizon, model = self.curve.horizon, self.model
        at_market = (times <= horizon + SAME_TIME) & ~np.isin(times, self.traded.times) & (model.strategy != "no-bonds")
        return np.where(at_market, self.curve.discount(times), self._weighted_discount(times))

    def allocate(self, part: Flows) -> float:
        """The marginal cost of part of the liability, such as one contract. The parts add up to the value."""
        matched, rest = self.model.matched(part, self.curve.horizon)
        return float(matched.present_value(self.curve)) + self._weighted_value(rest)

    @property
    def hurdle(self) -> float | None:
        """The simple annual rate that the total-return part must earn over the scenarios' first period, Δ.

        With the market unchanged, each payment that it funds moves Δ along the marginal cost curve, and so grows by
        M(t − Δ) / M(t). It is None if there is no such part.
        """
        if abs(self.total_return_value) <= _ROUNDING * abs(self.value):
            return None
        period = float(self.model.scenarios.times[1])
        per_unit = [self._growth(each.payments, period) for each in self.model.instruments]
        growth = self._growth(self.unmatched, period) - self._growth(self.traded, period) - self.units @ per_unit
        return float(growth / self.total_return_value / period)

    def _growth(self, flows: Flows, period: float) -> float:
        ratio = self._weighted_discount(flows.times - period) / self._weighted_discount(flows.times) - 1
        return self._weighted_value(replace(flows, amounts=(flows.amounts.T * ratio).T))
