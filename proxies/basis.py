"""Products of Legendre polynomials, and their derivatives."""

from collections.abc import Iterator, Sequence

import numpy as np

from proxies.types import Array, Exponents, Term


def legendre(scaled: Array, degree: int, order: int = 0) -> Array:
    """Pₖ and its derivatives up to `order` at points (n, D), in the shape (order + 1, D, degree + 1, n).

    (k + 1)·Pₖ₊₁ = (2k + 1)·u·Pₖ − k·Pₖ₋₁, and P′ₖ₊₁ = P′ₖ₋₁ + (2k + 1)·Pₖ.
    """
    u = np.ascontiguousarray(scaled.T)
    table = np.zeros((order + 1, len(u), degree + 1, u.shape[1]))
    table[0, :, 0] = 1
    for k in range(degree):
        before = table[:, :, k - 1] if k else np.zeros_like(table[:, :, 0])
        table[0, :, k + 1] = ((2 * k + 1) * u * table[0, :, k] - k * before[0]) / (k + 1)
        table[1:, :, k + 1] = before[1:] + (2 * k + 1) * table[:-1, :, k]
    return table


def products(table: Array, exponents: Exponents, by: Sequence[int] = ()) -> Array:
    """Each term at each point of a `legendre` table, (T, n), differentiated once by each scaled driver in `by`."""
    result = np.ones((len(exponents), table.shape[-1]))
    for driver, degrees in enumerate(exponents.T):
        order = by.count(driver)
        rows = slice(None) if order else np.flatnonzero(degrees)
        result[rows] *= table[order, driver, degrees[rows]]
    return result


def neighbours(term: Term, step: int) -> Iterator[Term]:
    """The terms one degree above this one (a step of 1) or below it (−1)."""
    for driver, degree in enumerate(term):
        if degree + step >= 0:
            yield (*term[:driver], degree + step, *term[driver + 1 :])


def term_label(term: Sequence[int], names: Sequence[str]) -> str:
    """Such as `P2(level)·P1(slope)`."""
    return "·".join(f"P{degree}({name})" for degree, name in zip(term, names, strict=True) if degree) or "constant"
