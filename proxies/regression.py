"""Least squares that grows a term at a time, with no refitting."""

import numpy as np

from proxies.basis import legendre
from proxies.types import Array, Term

_BLOCK = 64
_LOOKAHEAD = 12
_COLLINEAR = 1e-9


class Design:
    """Weighted observations at scaled points (n, D): a value, and perhaps slopes by the first S scaled drivers.

    `observed` is (1 + S, n). `whitening` (1 + S, 1 + S) makes one point's errors uncorrelated and of equal size,
    and `weights` (n,) are the inverse variances of the points.
    """

    def __init__(self, scaled: Array, observed: Array, whitening: Array, weights: Array, degree: int) -> None:
        self.drivers = scaled.shape[1]
        self._table = legendre(scaled, degree, order=min(len(observed) - 1, 1))
        self._whitening = whitening
        self._roots = np.sqrt(weights / weights.mean())
        self.target = (whitening @ observed * self._roots).ravel()

    def column(self, term: Term) -> Array:
        """What the term adds to each weighted observation, ((1 + S)·n,)."""
        present = [driver for driver, degree in enumerate(term) if degree]
        if len(self._whitening) == 1:
            return self._product(term, present, None) * self._whitening[0, 0]
        sloped = [driver for driver in present if driver < len(self._whitening) - 1]
        parts = np.array([self._product(term, present, by) for by in (None, *sloped)])
        return np.asarray(self._whitening[:, [0, *(1 + driver for driver in sloped)]] @ parts).ravel()

    def _product(self, term: Term, present: list[int], by: int | None) -> Array:
        product = self._roots
        for driver in present:
            product = product * self._table[int(driver == by), driver, term[driver]]
        return product


class Regression:
    """The fit to the chosen terms, with every candidate kept orthogonal to them.

    The orthonormal vectors q are never formed. Each candidate c keeps its coordinates q·c, the squared length of what
    is left of it, and that remainder's product with the target. Choosing a term takes its products with all the
    candidates, which is bound by memory, so the likeliest next choices share that pass.
    """

    def __init__(self, design: Design, most_terms: int) -> None:
        self._design = design
        self.candidates: list[Term] = []
        self.chosen: list[int] = []
        self.squared_error = float(design.target @ design.target)
        self._columns = _Rows(len(design.target))
        self._coordinates = np.zeros((most_terms, 0))
        self._inverse = np.zeros((most_terms, most_terms))
        """q = inverse · (chosen columns)."""
        self._fitted = np.zeros(most_terms)
        """q · target."""
        self._lengths = self._left = self._overlaps = np.zeros(0)
        self._watched: list[int] = []
        """The candidates that are chosen or likely to be, whose products with every candidate are kept."""
        self._watched_columns = _Rows(len(design.target))
        self._products = np.zeros((0, 0))

    def offer(self, terms: list[Term]) -> None:
        """Add candidates."""
        if not terms:
            return
        count = len(self.chosen)
        columns = np.array([self._design.column(term) for term in terms])
        products = self._watched_columns.times(columns)
        coordinates = np.zeros((len(self._coordinates), len(terms)))
        coordinates[:count] = self._inverse[:count, :count] @ products[[self._watched.index(c) for c in self.chosen]]
        lengths = np.einsum("ij,ij->i", columns, columns)
        self.candidates += terms
        self._columns.extend(columns)
        self._products = np.hstack([self._products, products])
        self._coordinates = np.hstack([self._coordinates, coordinates])
        self._lengths = np.append(self._lengths, lengths)
        self._left = np.append(self._left, lengths - (coordinates**2).sum(axis=0))
        self._overlaps = np.append(self._overlaps, columns @ self._design.target - self._fitted @ coordinates)

    def gains(self) -> Array:
        """How far each candidate would lower the squared error; 0 if the chosen terms already span it."""
        independent = self._left > _COLLINEAR * self._lengths
        return np.divide(self._overlaps**2, self._left, out=np.zeros_like(self._left), where=independent)

    def choose(self, candidate: int) -> None:
        if candidate not in self._watched:
            likeliest = [int(other) for other in np.argsort(-self.gains(), kind="stable") if other != candidate]
            self._watch([candidate, *[other for other in likeliest if other not in self._watched][:_LOOKAHEAD]])
        step, length = len(self.chosen), np.sqrt(self._left[candidate])
        known = self._coordinates[:step, candidate]
        along = (self._products[self._watched.index(candidate)] - known @ self._coordinates[:step]) / length
        self._inverse[step] = -known @ self._inverse[:step] / length
        self._inverse[step, step] = 1 / length
        self._coordinates[step] = along
        self._fitted[step] = self._overlaps[candidate] / length
        self._left = self._left - along**2
        self._left[candidate] = 0
        self._overlaps = self._overlaps - along * self._fitted[step]
        self.squared_error = max(self.squared_error - self._fitted[step] ** 2, 0.0)
        self.chosen.append(candidate)

    def coefficients(self, shares: Array) -> Array:
        """Of the chosen terms, where each step's improvement counts by its share (T,). Ones give least squares."""
        count = len(self.chosen)
        return (shares * self._fitted[:count]) @ self._inverse[:count, :count]

    def _watch(self, candidates: list[int]) -> None:
        columns = np.array([self._columns[candidate] for candidate in candidates])
        self._products = np.vstack([self._products, self._columns.times(columns).T])
        self._watched += candidates
        self._watched_columns.extend(columns)


class _Rows:
    """A matrix that grows by rows without being copied."""

    def __init__(self, width: int) -> None:
        self._width, self._count = width, 0
        self._blocks: list[Array] = []

    def __getitem__(self, row: int) -> Array:
        return np.asarray(self._blocks[row // _BLOCK][row % _BLOCK])

    def extend(self, rows: Array) -> None:
        for row in rows:
            if self._count % _BLOCK == 0:
                self._blocks.append(np.empty((_BLOCK, self._width)))
            self._blocks[-1][self._count % _BLOCK] = row
            self._count += 1

    def times(self, others: Array) -> Array:
        """Each row's product with each of the others (m, width), in the shape (rows, m)."""
        parts = [block[: self._count - number * _BLOCK] @ others.T for number, block in enumerate(self._blocks)]
        return np.vstack([np.zeros((0, len(others))), *parts])
