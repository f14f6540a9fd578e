"""A portfolio of zero-coupon bonds, the form that every static hedge takes."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from valuation.curves.spec import CurveSpec
from valuation.types import Array


@dataclass(frozen=True)
class ZeroBonds:
    """Face amounts (B,) that mature at `times` (B,), in years. A negative face is a short position."""

    times: Array
    faces: Array

    @classmethod
    def matching(cls, dv01: Array, spec: CurveSpec, rates: Array) -> Self:
        """The bonds at the key tenors that have these key-rate DV01s on this curve."""
        per_unit = spec.dv01(lambda curve: curve.discount(spec.years), rates)
        return cls(spec.years, np.linalg.solve(per_unit, dv01).astype(float))

    def value(self, spec: CurveSpec, rates: Array) -> float:
        return float(spec.build(rates).discount(self.times) @ self.faces)

    def dv01(self, spec: CurveSpec, rates: Array) -> Array:
        return spec.dv01(lambda curve: curve.discount(self.times) @ self.faces, rates)

    def to_json(self) -> list[dict[str, float]]:
        return [{"time": float(time), "face": float(face)} for time, face in zip(self.times, self.faces, strict=True)]

    @classmethod
    def from_json(cls, stored: list[dict[str, Any]]) -> Self:
        return cls(np.array([bond["time"] for bond in stored]), np.array([bond["face"] for bond in stored]))
