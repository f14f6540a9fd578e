"""A liability valued on tens of thousands of curves at once, which no full model could do."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from monitor.opening import Opening
from proxies.proxy import Proxy
from valuation.assets.portfolio import PARALLEL_STEPS, Portfolio, second_difference
from valuation.capital.economic import Valued
from valuation.curves.spec import CurveSpec
from valuation.hedging.tolerances import shares
from valuation.liabilities.cashflows import CashFlows
from valuation.types import BP, Array

_LEAST_NET_SHARE = 0.1


@dataclass(frozen=True)
class ByProxy:
    """The polynomial is never read outside its domain.

    Beyond it, the value goes on from the nearest point of the edge with the slopes there and the opening's Hessian,
    and is marked as out of the domain. Drivers besides rates stay at the centre, which is their opening level.
    """

    proxy: Proxy
    hessian: Array

    def __call__(self, rates: Array) -> Valued:
        domain, count = self.proxy.domain, rates.shape[-1]
        points = np.tile(domain.centre, (*rates.shape[:-1], 1))
        points[..., :count] = rates
        edge = domain.unscale(np.clip(domain.scale(points), -1, 1))
        beyond, slopes = (points - edge)[..., :count], self.proxy.gradient(edge)[..., :count]
        bend = beyond @ self.hessian
        value = self.proxy.value(edge) + ((slopes + bend / 2) * beyond).sum(axis=-1)
        return Valued(value, (slopes + bend) * BP, domain.contains(points))


@dataclass(frozen=True)
class ByExpansion:
    """V + g·m + ½mᵀHm + T(w·m)³/6 for a move m from `rates`, where w·m is the parallel move that is most like m."""

    rates: Array
    value: float
    dv01: Array
    hessian: Array
    third_derivative: float

    @classmethod
    def of_cash_flows(cls, flows: CashFlows, spec: CurveSpec, rates: Array) -> Self:
        held, bumps = Portfolio(flows.times, flows.amounts), np.eye(len(rates)) * BP
        hessian = (held.dv01(spec, rates + bumps) - held.dv01(spec, rates - bumps)) / (2 * BP**2)
        third = second_difference(held.dv01(spec, rates + PARALLEL_STEPS).sum(axis=0)) / BP
        return cls(
            rates, float(held.value(spec, rates)), held.dv01(spec, rates), (hessian + hessian.T) / 2, float(third)
        )

    @property
    def _weights(self) -> Array:
        """Each key rate's part of the convexity, which is exact if the value depends on one yield. Where those parts
        all but cancel, the DV01s' sizes."""
        parts = shares(self.hessian.sum(axis=0))
        return parts / parts.sum() if abs(parts.sum()) > _LEAST_NET_SHARE else np.abs(shares(self.dv01))

    def __call__(self, rates: Array) -> Valued:
        move, weights = rates - self.rates, self._weights
        bend, shift = move @ self.hessian, move @ weights
        value = self.value + ((self.dv01 / BP + bend / 2) * move).sum(axis=-1) + self.third_derivative * shift**3 / 6
        slopes = bend + self.third_derivative / 2 * shift[..., None] ** 2 * weights
        return Valued(value, self.dv01 + slopes * BP, np.ones(value.shape, dtype=bool))


def quick_liability(opening: Opening) -> ByProxy | ByExpansion:
    """By the opening's proxy, if it has one that passed validation."""
    if opening.passed and "proxy" in opening.document:
        return ByProxy(Proxy.from_json(opening.document["proxy"]), opening.hessian)
    liability = opening.valuation
    return ByExpansion(
        opening.market.rates, liability.pvfb, liability.dv01, opening.hessian, liability.third_derivative
    )
