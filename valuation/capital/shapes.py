"""Shapes in which the curve may move. An index I of shape s adds I·s(t) to the force of interest at each time t."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from valuation.curves.spec import CurveSpec
from valuation.errors import ValuationError
from valuation.types import BP, Array


@dataclass(frozen=True)
class Shape:
    """s has these `heights` (P,) at `times` (P,). It is linear between them and flat outside them."""

    times: Array
    heights: Array

    def __post_init__(self) -> None:
        if not (self.times[0] >= 0 and (np.diff(self.times) > 0).all() and np.isfinite(self.heights).all()):
            raise ValuationError("A shape needs finite heights at times that rise from 0 or later.")

    @classmethod
    def permanent(cls) -> Self:
        """s = 1, which weights present values by t."""
        return cls(np.zeros(1), np.ones(1))

    @classmethod
    def transient(cls, years: float) -> Self:
        """s = 1 − M with M = min(1, t/T), which weights present values by T·M(1 − M/2) (Milgrom 1985)."""
        if not years > 0:
            raise ValuationError("A transient change must last for a positive number of years.")
        return cls(np.array([0.0, years]), np.array([1.0, 0.0]))

    def weights(self, times: Array) -> Array:
        """∫₀ᵗ s: the fall in the log discount factor at each time, per unit of the index."""
        nodes = np.union1d(np.append(self.times, 0), times)
        heights = np.interp(nodes, self.times, self.heights)
        areas = np.append(0, np.cumsum(np.diff(nodes) * (heights[:-1] + heights[1:]) / 2))
        return areas[np.searchsorted(nodes, times)]

    def key_rate_move(self, spec: CurveSpec, rates: Array) -> Array:
        """∂r/∂I (K,): how the key rates move per unit of the index.

        It is the move under which the instruments that are quoted change in price as they do under the shape itself.
        """
        curve = spec.build(rates)
        payments = _quoted_instruments(spec, rates, curve.times)
        by_rate = spec.dv01(lambda moved: np.exp(moved.log_discounts) @ payments.T, rates) / BP
        by_index = -payments @ (np.exp(curve.log_discounts) * self.weights(curve.times))
        return np.linalg.solve(by_rate.T, by_index).astype(float)


def _quoted_instruments(spec: CurveSpec, rates: Array, nodes: Array) -> Array:
    """The payments (K, M) at the curve's nodes of each key tenor's par bond, or of its zero-coupon bond."""
    principal = np.isclose(nodes, spec.years[:, None]).astype(float)
    if spec.quotes == "zero":
        return principal
    running = (nodes > 0) & (nodes < spec.years[:, None] + 1e-9)
    return principal + running * rates[:, None] / spec.coupons_per_year
