"""One liability's value and hedge by each way of valuing what outlasts the curve."""

from dataclasses import dataclass

import numpy as np

from valuation.curves.spec import CurveSpec
from valuation.curves.tail import CurveExtension
from valuation.curves.zero_bonds import ZeroBonds
from valuation.hedging.implied import implied_hedge, implied_value
from valuation.hedging.static_control.model import StaticControl
from valuation.liabilities.cashflows import CashFlows
from valuation.types import BP, Array


@dataclass(frozen=True)
class Appraisal:
    value: float
    std_error: float
    irr: float | None
    capital: float | None
    hedge: ZeroBonds
    tail_hedge: ZeroBonds
    """The part of the hedge that is held for the payments after the horizon."""
    dv01: Array
    discounts: Array
    """At the comparison's `years`."""

    @property
    def tail_faces(self) -> tuple[float, float]:
        """The face of the tail hedge's last bond, and that of all its shorter ones."""
        return float(self.tail_hedge.faces[-1:].sum()), float(self.tail_hedge.faces[:-1].sum())

    @property
    def duration(self) -> float | None:
        return -float(self.dv01.sum()) / BP / self.value if self.value else None


@dataclass(frozen=True)
class Comparison:
    flows: CashFlows
    spec: CurveSpec
    rates: Array

    @property
    def years(self) -> Array:
        """0 and each whole year, as far as both the curve and the cash flows are known."""
        return np.arange(int(max(self.flows.times[-1], self.spec.years[-1])) + 1.0)

    def by_extension(self, extension: CurveExtension) -> Appraisal:
        flows, curve = self.flows, self.spec.build(self.rates)
        tail = flows.split(curve.horizon)[1]
        value, hedge = implied_value(flows, curve, extension), implied_hedge(flows, curve, extension)
        return Appraisal(
            value=value,
            std_error=0.0,
            irr=flows.irr(value),
            capital=extension.capital(curve, tail.times, tail.amounts),
            hedge=hedge,
            tail_hedge=extension.tail_hedge(curve, tail.times, tail.amounts),
            dv01=hedge.dv01(self.spec, self.rates),
            discounts=curve.discount(self.years, extension),
        )

    def by_static_control(self, model: StaticControl, capital_level: float) -> Appraisal:
        solution = model.solve(self.flows, self.spec.build(self.rates))
        return Appraisal(
            value=solution.value,
            std_error=solution.std_error,
            irr=self.flows.irr(solution.value),
            capital=model.capital(self.flows, solution, capital_level),
            hedge=solution.hedge,
            tail_hedge=ZeroBonds(solution.traded.times, solution.traded.amounts),
            dv01=solution.hedge.dv01(self.spec, self.rates),
            discounts=solution.marginal_discount(self.years),
        )
