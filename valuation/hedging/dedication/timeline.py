"""Bond payments and liabilities on one list of dates."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from valuation.hedging.dedication.bonds import BondList
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array

SAME_DAY = 0.4 / 365
"""Times this close, in years, are one date: one file's 0.0833 is another's 0.083333."""


@dataclass(frozen=True)
class Timeline:
    """Every date (T,) on which anything is paid, the `liabilities` (T,) due, and one unit's `payments` (T, B)."""

    times: Array
    liabilities: Array
    payments: sparse.csc_array

    @classmethod
    def of(cls, liabilities: CashFlows, bonds: BondList) -> Self:
        paid_at = _snapped(bonds.times.round(12), liabilities.times)
        times, date = np.unique(np.concatenate([paid_at, liabilities.times]), return_inverse=True)
        paid, due = np.split(date, [len(paid_at)])
        return cls(
            times,
            np.bincount(due, liabilities.amounts, len(times)).astype(float),
            sparse.csc_array((bonds.amounts, (paid, bonds.payers)), shape=(len(times), len(bonds.ids))),
        )


def _snapped(times: Array, dates: Array) -> Array:
    """`times`, each moved to the nearest of the sorted `dates` if that is the same day."""
    nearest = dates[np.searchsorted((dates[:-1] + dates[1:]) / 2, times)]
    return np.where(np.abs(times - nearest) < SAME_DAY, nearest, times)
