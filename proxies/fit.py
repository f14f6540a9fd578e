"""Fitting a proxy to noisy runs of a model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from proxies import noise
from proxies.domain import Domain
from proxies.errors import ProxyError
from proxies.proxy import HIGHEST_DEGREE, Proxy
from proxies.regression import Design
from proxies.selection import Criterion, Stop, select
from proxies.types import Array

_PILOT_TERMS = 30
_RESIDUALS_KEPT = 512


@dataclass(frozen=True)
class FitOptions:
    max_terms: int = 150
    max_degree: int = 8
    """Of a term, summed over the drivers."""
    criterion: Criterion = "aic"
    variance_weights: bool = True
    """Give noisy regions less weight, where the residuals show that the noise varies."""
    averaging: bool = False
    """Average the models along the selection path by their Akaike weights, instead of taking the last."""

    def __post_init__(self) -> None:
        if self.criterion not in ("aic", "bic"):
            raise ProxyError(f'The criterion is "aic" or "bic", not "{self.criterion}".')
        if self.max_terms < 1 or not 1 <= self.max_degree <= HIGHEST_DEGREE:
            raise ProxyError(f"A proxy needs at least 1 term, and a greatest degree from 1 to {HIGHEST_DEGREE}.")


@dataclass(frozen=True)
class Observations:
    """Values (n,) at points (n, D); perhaps slopes (n, S) by the first S drivers, and inverse variances (n,)."""

    points: Array
    values: Array
    slopes: Array | None = None
    weights: Array | None = None

    def __post_init__(self) -> None:
        given = [array for array in vars(self).values() if array is not None]
        if not len(self.values) or any(len(array) != len(self.values) for array in given):
            raise ProxyError("A fit needs at least one point, and one result for each point.")
        if not all(np.isfinite(array).all() for array in given):
            raise ProxyError("A fit needs finite drivers and results.")
        if self.weights is not None and (self.weights <= 0).any():
            raise ProxyError("Weights must be positive.")


@dataclass(frozen=True)
class Fit:
    """A proxy, and how it came about. `path` (T,) is the criterion after each term."""

    proxy: Proxy
    criterion: Criterion
    path: Array
    stop: Stop
    used_slopes: bool
    used_weights: bool
    fitted: Array
    residuals: Array

    def record(self) -> dict[str, Any]:
        """As JSON, without the proxy, and with the first few hundred residuals."""
        return {
            "points": len(self.fitted),
            "criterion": self.criterion,
            "path": self.path.tolist(),
            "stop": self.stop,
            "used_slopes": self.used_slopes,
            "used_weights": self.used_weights,
            "residual_std_dev": float(np.sqrt(np.mean(self.residuals**2))),
            "fitted": self.fitted[:_RESIDUALS_KEPT].tolist(),
            "residuals": self.residuals[:_RESIDUALS_KEPT].tolist(),
        }


def fit_proxy(domain: Domain, observations: Observations, options: FitOptions | None = None) -> Fit:
    """Select terms and fit them by generalised least squares, with the noise judged from a first, small fit.

    BLAS is held to one thread, because its sums depend on how many it has.
    """
    options = options or FitOptions()
    with threadpool_limits(1, user_api="blas"):
        problem = _Problem(domain, observations, options)
        whitening = np.eye(len(problem.observed))
        weights = np.ones(len(observations.values)) if observations.weights is None else observations.weights
        if observations.slopes is not None or options.variance_weights:
            pilot = problem.solve(whitening, weights, min(_PILOT_TERMS, options.max_terms))
            residuals = problem.residuals(pilot.proxy) * np.sqrt(weights)
            whitening = noise.whitening(residuals)
            if options.variance_weights and pilot.stop != "exact fit":
                squared_errors = ((whitening @ residuals) ** 2).sum(axis=0)
                weights = weights * noise.variance_weights(problem.scaled, pilot.fitted, squared_errors)
        return problem.solve(whitening, weights, options.max_terms)


class _Problem:
    """The observations in terms of the scaled drivers."""

    def __init__(self, domain: Domain, observations: Observations, options: FitOptions) -> None:
        self.domain, self.observations, self.options = domain, observations, options
        self.scaled = domain.scale(observations.points)
        self.level = float(observations.values.mean())
        self.observed = self._stacked(observations.values - self.level, observations.slopes)

    def _stacked(self, values: Array, slopes: Array | None) -> Array:
        """Values over slopes by the scaled drivers, (1 + S, n)."""
        if slopes is None:
            return values[None]
        count = slopes.shape[1]
        if self.domain.axes[:count, count:].any():
            raise ProxyError("The drivers that have slopes must share no axis of the domain with those that have none.")
        return np.vstack([values, self.domain.half_widths[:count, None] * self.domain.axes[:count, :count] @ slopes.T])

    def residuals(self, proxy: Proxy) -> Array:
        points, slopes = self.observations.points, self.observations.slopes
        fitted_slopes = None if slopes is None else proxy.gradient(points)[:, : slopes.shape[1]]
        return self.observed - self._stacked(proxy.value(points) - self.level, fitted_slopes)

    def solve(self, whitening: Array, weights: Array, most_terms: int) -> Fit:
        options, values = self.options, self.observations.values
        design = Design(self.scaled, self.observed, whitening, weights, options.max_degree)
        selection = select(design, options.criterion, most_terms, options.max_degree)
        shares = _akaike_shares(selection.path) if options.averaging else np.ones(len(selection.path))
        coefficients = selection.regression.coefficients(shares)
        coefficients[0] += self.level
        proxy = Proxy(self.domain, selection.exponents, coefficients)
        fitted = proxy.value(self.observations.points)
        used_slopes, used_weights = len(self.observed) > 1, bool(np.ptp(weights) > 0)
        return Fit(
            proxy, options.criterion, selection.path, selection.stop, used_slopes, used_weights, fitted, values - fitted
        )


def _akaike_shares(path: Array) -> Array:
    """The weight of the models that hold each step, where a model weighs in proportion to exp(−criterion / 2)."""
    weights = np.exp((path.min() - path) / 2)
    return np.cumsum(weights[::-1])[::-1] / weights.sum()
