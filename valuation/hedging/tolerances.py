"""How wide each gap between assets and liabilities may be."""

from dataclasses import dataclass, replace
from math import inf
from typing import Self

import numpy as np

from valuation.types import BP, Array


@dataclass(frozen=True)
class Tolerances:
    """One level for each gap, and infinity where there is none. Gaps are per unit of liability value."""

    key_rates: Array | float = inf
    """In years: one level for every key rate, or one each, (K,)."""
    duration: float = inf
    mix: float = inf
    convexity: float = inf
    volatility: float = inf
    """Of surplus over a month. A trade aims at it; it triggers no trade in a replay."""

    def __mul__(self, scale: float) -> Self:
        return type(self)(**{name: level * scale for name, level in vars(self).items()})

    def without_convexity(self) -> Self:
        return replace(self, convexity=inf)

    @property
    def limits_durations(self) -> bool:
        return bool(np.isfinite(self.key_rates).any()) or min(self.duration, self.mix) < inf

    def used(self, pvfb: Array, liability_dv01: Array, asset_dv01: Array, second_gap: Array) -> Array:
        """The largest share of its level that any gap takes up, (...), for DV01s (..., K).

        `second_gap` is the assets' second derivative less the liability's.
        """
        size = np.abs(pvfb)
        gaps = (liability_dv01 - asset_dv01) / (size[..., None] * BP)
        used = np.maximum((np.abs(gaps) / self.key_rates).max(axis=-1), np.abs(gaps.sum(axis=-1)) / self.duration)
        if self.mix < inf:
            mix = 0.5 * np.abs(shares(asset_dv01) - shares(liability_dv01)).sum(axis=-1)
            used = np.maximum(used, mix / self.mix)
        return np.maximum(used, np.abs(second_gap) / size / self.convexity)


def shares(dv01: Array) -> Array:
    """Each DV01 (..., K) over the sum of their sizes."""
    total = np.abs(dv01).sum(axis=-1, keepdims=True)
    return dv01 / np.where(total > 0, total, 1.0)
