"""The markets on which a block's model is run. A point is the key rates, then each driver besides rates."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from jobs.models.contract import ModelInputs
from jobs.models.proxy_settings import ProxySettings
from monitor.liability import Market
from proxies.domain import Domain
from valuation.curves.moves import MonthlyMoves
from valuation.errors import ValuationError
from valuation.types import BP, Array

_DRIVER_DEVIATIONS = 3.0
"""An ordinary move of a driver has a standard deviation of its half-width over this."""
_DRIVER_STEP = 0.01
"""As a share of the driver's half-width."""


class Stream(IntEnum):
    """The uses of random numbers, which must not share any."""

    FITTING_CURVES = 1
    FITTING_PATHS = 2
    ORDINARY_CURVES = 3
    FAR_CURVES = 4
    VALIDATION_PATHS = 5

    def seed(self, block_seed: int, part: int = 0) -> int:
        return int(np.random.SeedSequence([block_seed, self, part]).generate_state(1)[0] >> 1)


@dataclass(frozen=True)
class Design:
    """The domain, and points (n, D) in it. Its centre is the opening market, and is the first validation point."""

    domain: Domain
    key_rates: int
    fitting: Array
    validation: Array
    far: NDArray[np.bool_]
    """Which validation points are spread over the whole domain. The others are ordinary monthly moves."""


def market_point(market: Market, drivers: Sequence[str]) -> Array:
    if missing := [name for name in drivers if name not in market.drivers]:
        raise ValuationError(f"The market has no level for the driver {', '.join(missing)}; see the drivers file.")
    return np.array([*market.rates, *(market.drivers[name] for name in drivers)])


def design_for(settings: ProxySettings, inputs: ModelInputs, moves: MonthlyMoves) -> Design:
    """Points whose key rates make no sound curve are passed over."""
    domain, key_rates = _domain(settings, inputs, moves), len(inputs.opening.rates)

    def sound(points: Array) -> NDArray[np.bool_]:
        return inputs.curve.is_sound(points[:, :key_rates])

    far_count = settings.validation_curves // 2
    ordinary_count = settings.validation_curves - far_count
    ordinary = _ordinary_moves(domain, moves, 8 * ordinary_count, Stream.ORDINARY_CURVES.seed(inputs.seed))
    far = domain.sample(far_count, Stream.FAR_CURVES.seed(inputs.seed), sound)
    validation = np.vstack([domain.centre, ordinary[sound(ordinary)][:ordinary_count], far])
    fitting = domain.sample(settings.curves, Stream.FITTING_CURVES.seed(inputs.seed), sound)
    return Design(domain, key_rates, fitting, validation, np.arange(len(validation)) >= len(validation) - far_count)


def bump_steps(design: Design, points: Array) -> Array:
    """One-sided bumps (n, D), up or down at random so that their bias cancels. None takes a driver out of its range."""
    domain, drivers = design.domain, slice(design.key_rates, None)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], points.shape)
    scaled = domain.scale(points)[:, drivers]
    inward = np.where(np.abs(scaled) > 1 - _DRIVER_STEP, -np.sign(scaled), signs[:, drivers])
    return np.hstack([signs[:, : design.key_rates] * BP, inward * _DRIVER_STEP * domain.half_widths[drivers]])


def _domain(settings: ProxySettings, inputs: ModelInputs, moves: MonthlyMoves) -> Domain:
    tenors, rates = inputs.curve.key_tenors, inputs.opening.rates
    if settings.domain == "box":
        domain = Domain.box(tenors, rates, settings.box_bp * BP)
    else:
        floor = settings.floor_bp * BP
        domain = Domain.along_components(tenors, rates, *moves.components(), width=settings.width, floor=floor)
    levels = market_point(inputs.opening, list(settings.drivers))[len(rates) :]
    for (name, half_width), level in zip(settings.drivers.items(), levels, strict=True):
        domain = domain.with_driver(name, level, half_width)
    return domain


def _ordinary_moves(domain: Domain, moves: MonthlyMoves, count: int, seed: int) -> Array:
    """Normal moves with a month's covariance. One that would leave the domain stops at its edge."""
    from scipy.special import ndtri

    deviations, shapes = moves.components()
    key_rates = len(deviations)
    draws = ndtri(Domain.box(domain.names, np.full(len(domain.names), 0.5), 0.4999).sample(count, seed))
    rate_moves = np.einsum("ni,ij->nj", draws[:, :key_rates] * deviations, shapes)
    driver_moves = draws[:, key_rates:] * domain.half_widths[key_rates:] / _DRIVER_DEVIATIONS
    scaled = domain.scale(domain.centre + np.hstack([rate_moves, driver_moves]))
    return domain.unscale(scaled / np.maximum(np.abs(scaled).max(axis=1, keepdims=True), 1))
