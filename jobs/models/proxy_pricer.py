"""Valuing a block by its stored proxy, or by the full model on a day when the proxy cannot be trusted."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from jobs.models.proxy_design import market_point
from jobs.models.proxy_runs import AccurateRuns
from jobs.models.simulation import Simulation, standard_error
from monitor.liability import Market, Valuation
from proxies.documents import check_format
from proxies.proxy import Proxy
from valuation.errors import ValuationError
from valuation.types import BP, Array

FORMAT, VERSION = "almwatch-block-proxy", 1

_BUMP = 20 * BP
"""Wide, because slopes along a path jump wherever a guarantee starts to bite."""
_HESSIAN_EFFORT = 0.25


class ProxyPricer:
    """`load_simulation` is called only to fall back. It is None for a model that almwatch cannot run."""

    def __init__(self, document: dict[str, Any], load_simulation: Callable[[], Simulation] | None) -> None:
        check_format(document, FORMAT, VERSION)
        self._document = document
        self._proxy = Proxy.from_json(document["proxy"])
        self._key_rates: int = document["key_rates"]
        self._drivers = self._proxy.domain.names[self._key_rates :]
        self._parallel = (np.arange(len(self._proxy.domain.names)) < self._key_rates).astype(float)
        self._load_simulation = load_simulation and cache(load_simulation)

    def price(self, market: Market) -> Valuation:
        point = market_point(market, self._drivers)
        in_domain = bool(self._proxy.domain.contains(point))
        if simulation := self._fallback(point):
            return self._by_full_model(simulation, point, in_domain)
        value, _, second, third = map(float, self._proxy.along(point, self._parallel))
        dv01 = self._proxy.gradient(point)[: self._key_rates] * BP
        return Valuation(value, self._document["anchor"]["std_error"], dv01, second, third, "proxy", in_domain)

    def hessian(self, market: Market) -> Array:
        point, count = market_point(market, self._drivers), self._key_rates
        if not (simulation := self._fallback(point)):
            return self._proxy.hessian(point)[:count, :count]
        bumps = np.eye(len(point))[:count] * _BUMP / 4
        slopes = self._run(simulation, point + np.vstack([bumps, -bumps]), _HESSIAN_EFFORT)[1].mean(axis=0)
        hessian = (slopes[:count] - slopes[count:]) / (_BUMP / 2)
        return np.asarray(hessian + hessian.T) / 2

    def _fallback(self, point: Array) -> Simulation | None:
        """The full model, if it is needed here and can be run."""
        failure = self._document["failure"]
        if self._load_simulation:
            return self._load_simulation() if failure or not self._proxy.domain.contains(point) else None
        if failure:
            raise ValuationError(
                f"{failure} The vendor's model cannot be run in its place, so the block has no value; "
                f"import better runs for {self._document['date']}."
            )
        return None

    def _by_full_model(self, simulation: Simulation, point: Array, in_domain: bool) -> Valuation:
        """On the anchor's paths, so that the change since the opening is nearly free of noise."""
        values, slopes = self._run(simulation, point + np.outer([0, _BUMP, -_BUMP], self._parallel), 1.0)
        here, up, down = slopes.mean(axis=0).sum(axis=1)
        return Valuation(
            pvfb=float(values[:, 0].mean()),
            std_error=float(standard_error(values[:, 0])),
            dv01=slopes[:, 0].mean(axis=0) * BP,
            second_derivative=float(up - down) / (2 * _BUMP),
            third_derivative=float(up - 2 * here + down) / _BUMP**2,
            method="full model",
            in_domain=in_domain,
        )

    def _run(self, simulation: Simulation, points: Array, effort: float) -> tuple[Array, Array]:
        return AccurateRuns(points, self._drivers, self._document["seed"], effort).run(simulation)
