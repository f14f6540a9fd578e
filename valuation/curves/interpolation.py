"""Rates between quoted tenors."""

from functools import lru_cache
from typing import Literal

import numpy as np

from valuation.types import Array

Interpolation = Literal["spline", "linear", "monotone"]


def interpolate(tenors: Array, rates: Array, times: Array, method: Interpolation) -> Array:
    """Rates (..., K) at `tenors` (K,), read at `times` (T,), in the shape (..., T). Flat outside the tenors."""
    times = np.clip(times, tenors[0], tenors[-1])
    if len(tenors) == 1:
        return np.repeat(rates, len(times), axis=-1)
    if method == "monotone":
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(tenors, rates, axis=-1)(times)
    return rates @ _weights(tuple(tenors), tuple(times), method == "spline").T


@lru_cache(maxsize=64)
def _weights(tenors: tuple[float, ...], times: tuple[float, ...], spline: bool) -> Array:
    """The (T, K) matrix of linear or natural cubic spline interpolation.

    Written out because importing scipy.interpolate would double the time of a daily run. Tests hold it to SciPy's.
    """
    knots, at = np.array(tenors), np.array(times)
    identity, widths = np.eye(len(knots)), np.diff(knots)
    left = np.minimum(np.searchsorted(knots, at, side="right") - 1, len(knots) - 2)
    after = ((at - knots[left]) / widths[left])[:, None]
    before = 1 - after
    weights = before * identity[left] + after * identity[left + 1]
    if spline and len(knots) > 2:
        system = np.diag(2 * (widths[:-1] + widths[1:])) + np.diag(widths[1:-1], 1) + np.diag(widths[1:-1], -1)
        bends = np.zeros_like(identity)
        bends[1:-1] = np.linalg.solve(system, 6 * np.diff(np.diff(identity, axis=0) / widths[:, None], axis=0))
        cubic = (before**3 - before) * bends[left] + (after**3 - after) * bends[left + 1]
        weights += cubic * widths[left, None] ** 2 / 6
    return weights
