"""Holdings, reduced to the one stream of cash flows that has their value on every curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from valuation.curves.curve import Curve
from valuation.curves.spec import CurveSpec
from valuation.errors import ValuationError
from valuation.types import BP, Array

FORMAT, VERSION = "almwatch-portfolio", 1
PARALLEL_STEPS = np.array([[-BP], [0.0], [BP]])


def second_difference(values: Array) -> Array:
    """∂²V/∂y² from values (3, ...) on the curves of `rates + PARALLEL_STEPS`."""
    return (values[0] - 2 * values[1] + values[2]) / BP**2


@dataclass(frozen=True)
class Portfolio:
    """V = Σ amount · Z(time), for `amounts` (T,) at `times` (T,) in years.

    A payment c of a bond with spread s is held as c·exp(−s·t), so each spread stays as it was implied. Times stay as
    at the position's date, so a change in value is a pure rate effect.
    """

    times: Array
    amounts: Array

    @classmethod
    def netted(cls, times: ArrayLike, amounts: ArrayLike) -> Self:
        """With one amount for each distinct time."""
        distinct, place = np.unique(np.asarray(times, dtype=float), return_inverse=True)
        return cls(distinct, np.bincount(place, np.asarray(amounts, dtype=float), len(distinct)).astype(float))

    @classmethod
    def cash(cls, amount: float) -> Self:
        return cls.netted([0.0], [amount])

    def __add__(self, other: "Portfolio") -> Self:
        return self.netted(np.concatenate([self.times, other.times]), np.concatenate([self.amounts, other.amounts]))

    def __mul__(self, units: float) -> Self:
        return type(self)(self.times, self.amounts * units)

    def value_on(self, curve: Curve) -> Array:
        return curve.discount(self.times) @ self.amounts

    def value(self, spec: CurveSpec, rates: ArrayLike) -> Array:
        """The value on key rates (..., K), in the shape (...)."""
        return self.value_on(spec.build(rates))

    def dv01(self, spec: CurveSpec, rates: ArrayLike) -> Array:
        return spec.dv01(self.value_on, rates)

    def second_derivative(self, spec: CurveSpec, rates: Array) -> float:
        """∂²V/∂y² for a parallel move y of the key rates (K,), in decimals."""
        return float(second_difference(self.value(spec, rates + PARALLEL_STEPS)))

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, "version": VERSION, "times": self.times.tolist(), "amounts": self.amounts.tolist()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        if stored.get("format") != FORMAT:
            raise ValuationError("This document is not a stored portfolio.")
        if stored["version"] > VERSION:
            raise ValuationError(
                f"This portfolio is stored in version {stored['version']} of its format, and this program reads "
                f"version {VERSION}. Upgrade almwatch."
            )
        return cls(np.array(stored["times"], dtype=float), np.array(stored["amounts"], dtype=float))
