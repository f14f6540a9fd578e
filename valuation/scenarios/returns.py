"""Scenarios of the total-return asset, and cash flows that depend on them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from valuation.errors import ValuationError
from valuation.types import Array

QUARTER = 0.25
SAME_TIME = 1e-6
"""Times this close, in years, differ only by how they were written."""


def quarters(years: float) -> Array:
    """0 and each quarter's end, far enough to cover `years`."""
    return np.arange(np.ceil(years / QUARTER - SAME_TIME) + 1) * QUARTER


@dataclass(frozen=True)
class ScenarioFlows:
    """Amounts (T, N) at `times` (T,) on each of N scenarios. An outflow is positive."""

    times: Array
    amounts: Array

    @classmethod
    def of_payments(cls, times: Array, amounts: Array, scenarios: NDArray[np.intp], count: int) -> Self:
        """From a list of payments (R,), each on one of `count` scenarios. Any other is zero."""
        distinct, row = np.unique(times, return_inverse=True)
        laid_out = np.zeros((len(distinct), count))
        np.add.at(laid_out, (row, scenarios), amounts)
        return cls(distinct, laid_out)


@dataclass(frozen=True)
class ReturnScenarios:
    """Discount factors vₙ(t) = 1 / index (T, N), at rising `times` (T,) that start at 0. They are linear in between."""

    times: Array
    discounts: Array

    @classmethod
    def lognormal(cls, times: Array, expected: Array, volatility: float, count: int, seed: int) -> Self:
        """index(t) = expected(t)·exp(σW(t) − σ²t/2), on independent paths.

        Later times leave the earlier ones as they were. The draws are RandomState's, which NumPy promises never to
        change, so a stored seed gives the same scenarios under any version.
        """
        logs = np.zeros((len(times), count))
        random = np.random.RandomState(np.random.MT19937(seed))
        for step, length in enumerate(np.diff(times)):
            logs[step + 1] = logs[step] - volatility * np.sqrt(length) * random.standard_normal(count)
        logs += (volatility**2 * times / 2 - np.log(expected))[:, None]
        return cls(times, np.exp(logs, out=logs))

    @property
    def count(self) -> int:
        return self.discounts.shape[1]

    def at(self, times: Array) -> Array:
        """Discount factors (U, N) at any times (U,) that the scenarios cover."""
        left, share = self._between(times)
        return self.discounts[left] * (1 - share[:, None]) + self.discounts[left + 1] * share[:, None]

    def on_grid(self, times: Array, amounts: Array) -> Array:
        """Amounts (U, ...) shared between the scenario times on either side of them, (T, ...), with the same value."""
        left, share = self._between(times)
        share = share.reshape(-1, *[1] * (amounts.ndim - 1))
        spread = np.zeros((len(self.times), *amounts.shape[1:]))
        np.add.at(spread, left, amounts * (1 - share))
        np.add.at(spread, left + 1, amounts * share)
        return spread

    def present_values(self, flows: ScenarioFlows) -> Array:
        """Σₜ vₙ(t)·aₙ(t) on each scenario, (N,)."""
        if flows.amounts.shape != (len(flows.times), self.count):
            raise ValuationError(f"Cash flows that vary need an amount at each time on all {self.count:,} scenarios.")
        return np.einsum("tn,tn->n", self.at(flows.times), flows.amounts)

    def _between(self, times: Array) -> tuple[NDArray[np.intp], Array]:
        """The index of the scenario time before each of `times`, and the share of the way to the next one."""
        if len(times) and times.max() > self.times[-1] + SAME_TIME:
            raise ValuationError(
                f"The return scenarios end at {self.times[-1]:g} years, but there is a payment at {times.max():g} "
                "years. Give scenarios that reach the last payment."
            )
        left = np.minimum(np.searchsorted(self.times, times, side="right") - 1, len(self.times) - 2)
        return left, (times - self.times[left]) / (self.times[left + 1] - self.times[left])
