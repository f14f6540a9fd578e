"""The daily value of fixed cash flows, by static control or by a curve extension."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from jobs.logs import log
from jobs.models.contract import ModelInputs
from jobs.models.long_settings import StaticControlSettings
from monitor.liability import Market, Valuation
from proxies.documents import check_format
from valuation.curves.extensions import AnyExtension
from valuation.curves.spec import CurveSpec
from valuation.curves.tail import CurveExtension
from valuation.errors import NoSolutionError
from valuation.hedging.implied import implied_hedge, implied_value
from valuation.hedging.static_control.model import StaticControl
from valuation.liabilities.cashflows import CashFlows
from valuation.scenarios.returns import ReturnScenarios
from valuation.types import BP, Array

FORMAT, VERSION = "almwatch-long-liability", 1


@dataclass(frozen=True)
class LongPricer(ABC):
    """Higher derivatives are differences of the hedge's DV01s, between solutions on bumped curves."""

    flows: CashFlows
    spec: CurveSpec

    @abstractmethod
    def first_order(self, rates: Array) -> Valuation:
        """All but the second and third derivatives, which are left at zero."""

    @abstractmethod
    def bumps(self) -> tuple[float, ...]:
        """The sizes to try, in turn, until one has a solution on both sides."""

    def price(self, market: Market) -> Valuation:
        today = self.first_order(market.rates)
        bump, up, down = self._bumped(today, market.rates, np.ones_like(market.rates))
        return replace(
            today,
            second_derivative=float((up - down).sum()) / BP / (2 * bump),
            third_derivative=float((up - 2 * today.dv01 + down).sum()) / BP / bump**2,
        )

    def hessian(self, market: Market) -> Array:
        today, directions = self.first_order(market.rates), self._directions(market.rates)
        bumped = (self._bumped(today, market.rates, direction) for direction in directions)
        hessian = np.linalg.solve(directions, [(up - down) / BP / (2 * bump) for bump, up, down in bumped])
        return (hessian + hessian.T) / 2

    def _directions(self, rates: Array) -> Array:
        """K moves of the key rates (K, K) that shift the forward rates by orthogonal amounts of equal size.

        A bump to one key rate can swing a spline's forwards many times as far as a parallel one. The first move is
        parallel, so that the Hessian sums to `price`'s second derivative.
        """
        moves = np.vstack([np.ones(len(rates)), np.eye(len(rates))[:-1]])
        forwards = moves @ self.spec.dv01(lambda curve: np.diff(curve.log_discounts), rates)
        triangle = np.linalg.qr(forwards.T).R
        return np.linalg.solve(triangle.T, moves) * triangle[0, 0]

    def _bumped(self, today: Valuation, rates: Array, direction: Array) -> tuple[float, Array, Array]:
        """A bump, and the DV01s (K,) that far up and down the direction."""
        for bump in self.bumps():
            try:
                up, down = (self.first_order(rates + move * direction).dv01 for move in (bump, -bump))
            except NoSolutionError:
                continue
            return bump, up, down
        log.warning("A move of %g bp would leave the block with no value, so its convexity is its hedge's", bump / BP)
        assert today.hedge is not None
        up, down = (today.hedge.dv01(self.spec, rates + move * direction) for move in (bump, -bump))
        return bump, up, down


@dataclass(frozen=True)
class StaticControlPricer(LongPricer):
    model: StaticControl

    def first_order(self, rates: Array) -> Valuation:
        solution = self.model.solve(self.flows, self.spec.build(rates))
        return Valuation(
            pvfb=solution.value,
            std_error=solution.std_error,
            dv01=solution.hedge.dv01(self.spec, rates),
            second_derivative=0.0,
            third_derivative=0.0,
            method="static control",
            hedge=solution.hedge,
            total_return_value=solution.total_return_value,
            hurdle=solution.hurdle,
        )

    def bumps(self) -> tuple[float, ...]:
        """The hedge changes in small jumps, so a bump must be wide enough to cross many of them."""
        return 50 * BP, 25 * BP, 10 * BP, 4 * BP


@dataclass(frozen=True)
class ExtensionPricer(LongPricer):
    extension: CurveExtension

    def first_order(self, rates: Array) -> Valuation:
        curve = self.spec.build(rates)
        value = implied_value(self.flows, curve, self.extension)
        hedge = implied_hedge(self.flows, curve, self.extension)
        return Valuation(value, 0.0, hedge.dv01(self.spec, rates), 0.0, 0.0, "curve extension", hedge=hedge)

    def bumps(self) -> tuple[float, ...]:
        return (1 * BP,)


def restore(document: dict[str, Any], inputs: ModelInputs) -> LongPricer:
    check_format(document, FORMAT, VERSION)
    flows, stored = CashFlows.from_json(document["cashflows"]), document["valuation"]
    if stored["kind"] != "static-control":
        return ExtensionPricer(flows, inputs.curve, TypeAdapter(AnyExtension).validate_python(stored))
    settings = StaticControlSettings.model_validate(stored)
    if settings.returns:
        from monitor.inputs.returns import read_returns

        scenarios = read_returns(inputs.files["returns"], inputs.reading).scenarios
    else:
        times, expected = (np.array(document["growth"][name]) for name in ("times", "expected_index"))
        scenarios = ReturnScenarios.lognormal(
            times, expected, settings.volatility, settings.scenarios, document["seed"]
        )
    return StaticControlPricer(flows, inputs.curve, StaticControl(scenarios, settings.cte, settings.strategy))
