"""What a liability is worth in one day's market, whichever model says so."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from valuation.curves.zero_bonds import ZeroBonds
from valuation.types import BP, Array

PROXIED_METHODS = ("proxy", "full model")
"""The methods that value a block that has a proxy."""


@dataclass(frozen=True)
class Market:
    """Key rates (K,), and the level of each driver besides rates."""

    rates: Array
    drivers: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Valuation:
    """PVFB and its sensitivities to the key rates."""

    pvfb: float
    std_error: float
    """The Monte Carlo standard error of PVFB; 0 for a model with no simulation."""
    dv01: Array
    second_derivative: float
    """∂²V/∂y² for a parallel move y of the key rates, in decimals."""
    third_derivative: float
    method: str
    """`proxy`, `full model`, `static control` or `curve extension`."""
    in_domain: bool = True
    hedge: ZeroBonds | None = None
    """The model's own static hedge. Without one, the hedge is the key-tenor bonds that match the DV01s."""
    total_return_value: float | None = None
    """The part of PVFB that static control holds in the total-return asset."""
    hurdle: float | None = None
    """The annual return that the total-return part must earn over the next period."""

    @property
    def duration(self) -> float:
        return -float(self.dv01.sum()) / self.pvfb / BP

    @property
    def convexity(self) -> float:
        return self.second_derivative / self.pvfb

    @property
    def third_order(self) -> float:
        return self.third_derivative / self.pvfb

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"dv01": self.dv01.tolist(), "hedge": self.hedge and self.hedge.to_json()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        hedge = None if stored["hedge"] is None else ZeroBonds.from_json(stored["hedge"])
        values: dict[str, Any] = stored | {"dv01": np.array(stored["dv01"]), "hedge": hedge}
        return cls(**values)
