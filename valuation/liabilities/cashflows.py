"""Fixed cash flows."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from valuation.curves.curve import Curve, Extension
from valuation.errors import ValuationError
from valuation.types import Array

_YIELDS_SEARCHED = np.linspace(-0.25, 1.0, 501)


@dataclass(frozen=True)
class CashFlows:
    """Amounts (T,) at `times` (T,), in years from the valuation date. An outflow is positive.

    Payments may be given in any order. They are kept in order of time, and those at the same time are added up.
    """

    times: Array
    amounts: Array

    def __post_init__(self) -> None:
        times, amounts = np.asarray(self.times, dtype=float), np.asarray(self.amounts, dtype=float)
        if times.ndim != 1 or times.shape != amounts.shape:
            raise ValuationError("Cash flows need one amount for each time.")
        if not (np.isfinite(times).all() and np.isfinite(amounts).all()):
            raise ValuationError("The times and amounts of cash flows must be finite numbers.")
        if (times < 0).any():
            raise ValuationError(f"A cash flow at {times.min():g} years is before the valuation date.")
        distinct, position = np.unique(times, return_inverse=True)
        object.__setattr__(self, "times", distinct)
        object.__setattr__(self, "amounts", np.bincount(position, amounts, len(distinct)).astype(float))

    def __add__(self, other: "CashFlows") -> "CashFlows":
        return CashFlows(np.concatenate([self.times, other.times]), np.concatenate([self.amounts, other.amounts]))

    def __mul__(self, factor: float) -> "CashFlows":
        return CashFlows(self.times, self.amounts * factor)

    def __sub__(self, other: "CashFlows") -> "CashFlows":
        return self + other * -1.0

    def split(self, horizon: float) -> tuple["CashFlows", "CashFlows"]:
        """Those up to and including the horizon, and those after it."""
        early = self.times <= horizon
        return CashFlows(self.times[early], self.amounts[early]), CashFlows(self.times[~early], self.amounts[~early])

    def present_value(self, curve: Curve, extension: Extension | None = None) -> Array:
        """The value on each of a batch of curves, in the batch's shape."""
        return curve.discount(self.times, extension) @ self.amounts

    def irr(self, value: float) -> float | None:
        """The flat annual rate at which the cash flows are worth `value`.

        Cash flows of mixed sign can have several, and this is the one nearest zero; or none from −25% to 100%.
        """
        from scipy.optimize import brentq

        def excess(rate: float) -> float:
            return float((1 + rate) ** -self.times @ self.amounts) - value

        signs = np.sign([excess(rate) for rate in _YIELDS_SEARCHED])
        crossings = np.flatnonzero(signs[:-1] != signs[1:])
        roots = [brentq(excess, *_YIELDS_SEARCHED[index : index + 2], xtol=1e-14) for index in crossings]
        return min(roots, key=abs, default=None)

    def to_json(self) -> dict[str, list[float]]:
        return {"times": self.times.tolist(), "amounts": self.amounts.tolist()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(np.array(stored["times"]), np.array(stored["amounts"]))
