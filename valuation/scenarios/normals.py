"""Normal shocks for monthly paths, spread evenly in the directions that matter most."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from valuation.types import Array

DIRECTIONS = 16
_BITS = 32
_POINTS = 2**16


def sobol_shifts(random: np.random.Generator, count: int) -> NDArray[np.uint32]:
    """Random digital shifts (count, DIRECTIONS). Points that share one balance each other; others are independent."""
    return random.integers(2**_BITS, size=(count, DIRECTIONS), dtype=np.uint32)


def balanced_normals(
    random: np.random.Generator, months: int, points: NDArray[np.intp], shifts: NDArray[np.uint32]
) -> Array:
    """Standard normals (..., months, P), independent from month to month.

    Along the leading principal components of Brownian motion, each path takes the Sobol point that `points` (..., P)
    numbers, under its shift (..., P, DIRECTIONS). The rest is pseudo-random. An average over such paths is unbiased,
    and far less noisy than plain Monte Carlo.
    """
    shapes = _brownian_shapes(months)
    uniforms = ((_sobol_points()[points % _POINTS] ^ shifts) + 0.5) / 2**_BITS
    leading = np.swapaxes(ndtri(uniforms[..., : len(shapes)]), -1, -2)
    normals = random.standard_normal((*points.shape[:-1], months, points.shape[-1]))
    normals += shapes.T @ (leading - shapes @ normals)
    return normals


@cache
def _brownian_shapes(months: int) -> Array:
    """The increments of a random walk's principal components, as orthonormal rows."""
    orders = np.arange(min(DIRECTIONS, months))[:, None] + 0.5
    return np.cos(np.pi * orders * (np.arange(months) + 0.5) / (months + 0.5)) * np.sqrt(2 / (months + 0.5))


@cache
def _sobol_points() -> NDArray[np.uint32]:
    from scipy.stats import qmc

    return (qmc.Sobol(DIRECTIONS, bits=_BITS, rng=0).random(_POINTS) * 2**_BITS).astype(np.uint32)
