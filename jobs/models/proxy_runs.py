"""Runs of a simulated model at points (n, D), with the slopes that it does not give found by bumping."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jobs.models.contract import FullValue
from jobs.models.proxy_design import market_point
from jobs.models.simulation import Batches, Sample, Simulation, standard_error
from monitor.liability import Market
from valuation.errors import ValuationError
from valuation.types import BP, Array


@dataclass(frozen=True)
class FittingRuns:
    """`steps` (n, D) are the bumps for slopes, on the same paths. Without them the runs give values alone."""

    points: Array
    drivers: Sequence[str]
    seed: int
    steps: Array | None

    def run(self, simulation: Simulation) -> tuple[Array, Array | None]:
        """Values (n,) and slopes (n, D)."""
        base = self._sample(simulation, self.points)
        if self.steps is None:
            return base.values, None
        slopes = [] if base.slopes is None else list(base.slopes.T)
        for column in range(len(slopes), self.points.shape[1]):
            bumped = self.points.copy()
            bumped[:, column] += self.steps[:, column]
            slopes.append((self._sample(simulation, bumped).values - base.values) / self.steps[:, column])
        return base.values, np.column_stack(slopes)

    def _sample(self, simulation: Simulation, points: Array) -> Sample:
        sample = simulation.sample(*_split(points, self.drivers), self.seed)
        _refuse_non_finite(sample)
        return sample


@dataclass(frozen=True)
class AccurateRuns:
    points: Array
    drivers: Sequence[str]
    seed: int
    effort: float

    def run(self, simulation: Simulation) -> tuple[Array, Array]:
        """Batches of values (B, n) and of slopes by the key rates (B, n, K)."""
        base = self.batches(simulation, self.points)
        if base.slopes is not None:
            return base.values, base.slopes
        count, width = self.points.shape
        bumps = BP * np.eye(width)[: width - len(self.drivers)]
        up, down = (
            self.batches(simulation, (self.points[:, None] + sign * bumps).reshape(-1, width)).values
            for sign in (1, -1)
        )
        return base.values, ((up - down) / (2 * BP)).reshape(-1, count, len(bumps))

    def batches(self, simulation: Simulation, points: Array) -> Batches:
        batches = simulation.accurate(*_split(points, self.drivers), self.seed, self.effort)
        _refuse_non_finite(batches)
        return batches


def full_value(
    simulation: Simulation, market: Market, seed: int, effort: float = 1.0, key_rates: bool = False
) -> FullValue:
    """With the block's seed and an effort of 1, the figure to which the proxy is anchored."""
    drivers = list(market.drivers)
    runs = AccurateRuns(market_point(market, drivers)[None], drivers, seed, effort)
    if not key_rates:
        values = runs.batches(simulation, runs.points).values[:, 0]
        return FullValue(float(values.mean()), float(standard_error(values)))
    values, slopes = (batches[:, 0] for batches in runs.run(simulation))
    return FullValue(
        float(values.mean()), float(standard_error(values)), slopes.mean(axis=0) * BP, standard_error(slopes) * BP
    )


def _split(points: Array, drivers: Sequence[str]) -> tuple[Array, dict[str, Array]]:
    key_rates = points.shape[1] - len(drivers)
    return points[:, :key_rates].copy(), dict(zip(drivers, points[:, key_rates:].T.copy(), strict=True))


def _refuse_non_finite(result: Sample | Batches) -> None:
    if not np.isfinite(result.values).all() or (result.slopes is not None and not np.isfinite(result.slopes).all()):
        raise ValuationError(
            "The model gave a figure that is not finite; check its assumptions and the proxy's domain."
        )
