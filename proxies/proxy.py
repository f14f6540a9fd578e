"""The fitted polynomial. It needs only NumPy, and calls no threaded routine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from math import comb
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from proxies.basis import legendre, products
from proxies.documents import check_format
from proxies.domain import Domain
from proxies.errors import ProxyError
from proxies.types import Array, Exponents

FORMAT, VERSION = "almwatch-proxy", 1
HIGHEST_DEGREE = 30
_POINTS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Proxy:
    """V(x) = Σₜ coefficientsₜ · Πᵢ P[exponentsₜᵢ](uᵢ), where u is x scaled by the domain and P[k] is Legendre's.

    The first term is the constant. The polynomial has a value anywhere: ask `domain.contains` whether to trust it.
    """

    domain: Domain
    exponents: Exponents
    coefficients: Array

    def __post_init__(self) -> None:
        exponents, coefficients = np.array(self.exponents), np.array(self.coefficients, dtype=float)
        if coefficients.ndim != 1 or exponents.shape != (len(coefficients), len(self.domain.names)):
            raise ProxyError("A proxy needs one coefficient for each term, and in each term an exponent per driver.")
        if exponents.dtype.kind != "i" or exponents.min() < 0 or exponents.max() > HIGHEST_DEGREE or exponents[0].any():
            raise ProxyError(f"Exponents are whole numbers from 0 to {HIGHEST_DEGREE}, and the first term's are all 0.")
        if not np.isfinite(coefficients).all():
            raise ProxyError("A proxy's coefficients must be finite.")
        for name, array in (("exponents", exponents), ("coefficients", coefficients)):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @property
    def terms(self) -> int:
        return len(self.coefficients)

    def value(self, points: ArrayLike) -> Array:
        """At points (..., D), in the shape (...)."""
        return self._partials(points, [()])[..., 0]

    def gradient(self, points: ArrayLike) -> Array:
        """∂V/∂x at points (..., D), in the same shape."""
        scaled = self._partials(points, [(driver,) for driver in range(len(self.domain.names))])
        return np.asarray(np.einsum("...i,ij->...j", scaled, self.domain.scaling))

    def hessian(self, points: ArrayLike) -> Array:
        """∂²V/∂xᵢ∂xⱼ at points (..., D), in the shape (..., D, D)."""
        count, scaling = len(self.domain.names), self.domain.scaling
        pairs = list(combinations_with_replacement(range(count), 2))
        upper = self._partials(points, pairs)
        scaled = np.empty((*upper.shape[:-1], count, count))
        rows, columns = np.array(pairs).T
        scaled[..., rows, columns] = scaled[..., columns, rows] = upper
        return np.asarray(np.einsum("...ab,ai,bj->...ij", scaled, scaling, scaling))

    def along(self, point: ArrayLike, direction: ArrayLike, order: int = 3) -> Array:
        """V(x + t·direction) and its derivatives by t at 0, (order + 1,), by Leibniz's rule over the drivers."""
        table = legendre(self.domain.scale(point)[None], int(self.exponents.max()), order)[..., 0]
        speeds = (self.domain.scaling * np.asarray(direction, dtype=float)).sum(axis=1)
        orders = np.arange(order + 1)
        total = np.where(orders[:, None] == 0, self.coefficients, 0.0)
        for driver, speed in enumerate(speeds):
            factor = table[:, driver, self.exponents[:, driver]] * (speed**orders)[:, None]
            total = np.array([sum(comb(m, k) * total[k] * factor[m - k] for k in range(m + 1)) for m in orders])
        return np.asarray(total.sum(axis=1))

    def anchored(self, point: ArrayLike, value: float) -> Self:
        """This proxy, shifted so that it has this value at this point."""
        coefficients = self.coefficients.copy()
        coefficients[0] += value - self.value(point)
        return replace(self, coefficients=coefficients)

    def _partials(self, points: ArrayLike, wanted: Sequence[tuple[int, ...]]) -> Array:
        """Derivatives by the scaled drivers in each entry of `wanted`, in the shape (..., len(wanted))."""
        scaled = self.domain.scale(points)
        flat = scaled.reshape(-1, scaled.shape[-1])
        results = np.empty((len(flat), len(wanted)))
        for start in range(0, len(flat), _POINTS_AT_ONCE):
            rows = slice(start, start + _POINTS_AT_ONCE)
            table = legendre(flat[rows], int(self.exponents.max()), max(map(len, wanted)))
            for column, by in enumerate(wanted):
                results[rows, column] = np.einsum("t,tn->n", self.coefficients, products(table, self.exponents, by))
        return results.reshape(*scaled.shape[:-1], len(wanted))

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "domain": self.domain.to_json(),
            "exponents": self.exponents.tolist(),
            "coefficients": self.coefficients.tolist(),
        }

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        check_format(stored, FORMAT, VERSION)
        try:
            return cls(Domain.from_json(stored["domain"]), stored["exponents"], stored["coefficients"])
        except ProxyError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise ProxyError(f"The stored proxy is damaged ({type(error).__name__}: {error}).") from None
