"""A discount curve, or thousands of them with the same nodes."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from valuation.errors import ValuationError
from valuation.types import Array


class Extension(Protocol):
    """A rule for discounting past a curve's last node, the horizon."""

    def log_discount(self, curve: "Curve", years_past: Array) -> Array:
        """ln(Z(horizon + u) / Z(horizon)) for each u of `years_past` (U,), in the shape (..., U)."""


@dataclass(frozen=True)
class Curve:
    """Log discount factors (..., M) at `times` (M,), which start at 0. They are linear between nodes.

    Past the horizon the curve follows the extension it is given, or else keeps its last zero rate.
    """

    times: Array
    log_discounts: Array

    @property
    def horizon(self) -> float:
        return float(self.times[-1])

    def log_discount(self, times: ArrayLike, extension: Extension | None = None) -> Array:
        """Log discount factors in the shape (..., *times.shape)."""
        wanted = np.asarray(times, dtype=float)
        flat = wanted.ravel()
        if (flat < 0).any():
            raise ValuationError("A curve cannot discount from before its own date.")
        within = np.minimum(flat, self.horizon)
        left = np.minimum(np.searchsorted(self.times, within, side="right") - 1, len(self.times) - 2)
        share = (within - self.times[left]) / (self.times[left + 1] - self.times[left])
        logs = self.log_discounts[..., left] * (1 - share) + self.log_discounts[..., left + 1] * share
        past = flat > self.horizon
        if past.any():
            years_past = flat[past] - self.horizon
            if extension is None:
                logs[..., past] += self.log_discounts[..., -1:] * years_past / self.horizon
            else:
                logs[..., past] += extension.log_discount(self, years_past)
        return logs.reshape(self.log_discounts.shape[:-1] + wanted.shape)

    def discount(self, times: ArrayLike, extension: Extension | None = None) -> Array:
        """Discount factors in the shape (..., *times.shape)."""
        return np.exp(self.log_discount(times, extension))
