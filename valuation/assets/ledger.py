"""Many holdings at once: one sparse matrix of their cash flows, revalued by a single product."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from valuation.assets.holdings import Flows
from valuation.assets.portfolio import PARALLEL_STEPS, Portfolio, second_difference
from valuation.assets.terms import DAYS_IN_YEAR
from valuation.curves.spec import CurveSpec
from valuation.types import Array


class Ledger:
    """The cash flows of H holdings on their T distinct dates."""

    def __init__(self, holdings: Sequence[Flows]) -> None:
        days, columns = np.unique(np.concatenate([each.days for each in holdings]), return_inverse=True)
        starts = np.cumsum([0, *(len(each.days) for each in holdings)])
        amounts = np.concatenate([each.amounts for each in holdings])
        self._times = days / DAYS_IN_YEAR
        self._amounts = csr_array((amounts, columns, starts), shape=(len(holdings), len(days)))

    @property
    def portfolio(self) -> Portfolio:
        return Portfolio(self._times, self._amounts.sum(axis=0))

    def values(self, spec: CurveSpec, rates: ArrayLike) -> Array:
        """Each holding's value: (H,) on key rates (K,), or (C, H) on key rates (C, K)."""
        return (self._amounts @ spec.build(rates).discount(self._times).T).T

    def dv01(self, spec: CurveSpec, rates: Array) -> Array:
        """(H, K)"""
        return self._amounts @ spec.dv01(lambda curve: curve.discount(self._times), rates).T

    def second_derivatives(self, spec: CurveSpec, rates: Array) -> Array:
        """(H,), for a parallel move."""
        return second_difference(self.values(spec, rates + PARALLEL_STEPS))
