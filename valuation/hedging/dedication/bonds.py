"""The bonds on offer, and a portfolio bought from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from valuation.errors import ValuationError
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array

CASH = "cash"


@dataclass(frozen=True)
class BondList:
    """The `ids` and `prices` (B,) of bonds, and all their payments: bond `payers[p]` pays `amounts[p]` at `times[p]`.

    Prices include accrued interest. Prices and payments are for one unit.
    """

    ids: tuple[str, ...]
    prices: Array
    payers: NDArray[np.intp]
    times: Array
    amounts: Array

    def __post_init__(self) -> None:
        if not self.ids or len(set(self.ids)) < len(self.ids):
            raise ValuationError("Give at least one bond, and each bond an id of its own.")
        if not all(np.isfinite(values).all() for values in (self.prices, self.times, self.amounts)):
            raise ValuationError("A bond's price, payments and payment times must be finite numbers.")
        if (self.prices <= 0).any() or (self.amounts <= 0).any() or (self.times < 0).any():
            raise ValuationError("A bond's price and payments must be positive, and no payment may be in the past.")
        if len(np.unique(self.payers)) < len(self.ids):
            raise ValuationError("Every bond must have at least one payment.")

    @classmethod
    def of(cls, ids: Sequence[str], prices: Sequence[float], payments: Sequence[CashFlows]) -> Self:
        """From each bond's own payments. Payments of 0 are left out."""
        payers = np.repeat(np.arange(len(ids)), [len(flows.times) for flows in payments])
        times = np.concatenate([np.empty(0), *(flows.times for flows in payments)])
        amounts = np.concatenate([np.empty(0), *(flows.amounts for flows in payments)])
        paid = amounts != 0
        return cls(tuple(ids), np.array(prices, dtype=float), payers[paid], times[paid], amounts[paid])

    def with_cash(self) -> "BondList":
        """These bonds and `cash`, which costs 1 and pays 1 at once."""
        if CASH in self.ids:
            raise ValuationError(f'A bond already has the id "{CASH}"; rename it to hold cash as well.')
        return BondList(
            (*self.ids, CASH),
            np.append(self.prices, 1.0),
            np.append(self.payers, len(self.ids)),
            np.append(self.times, 0.0),
            np.append(self.amounts, 1.0),
        )

    def weighted(self, weights: Array) -> Array:
        """Each bond's sum (B,) of payment × weight, for weights (P,) such as discount factors."""
        return np.bincount(self.payers, self.amounts * weights, len(self.ids)).astype(float)


@dataclass(frozen=True)
class Purchase:
    """The `units` (B,) bought of each bond."""

    bonds: BondList
    units: Array

    @property
    def cost(self) -> float:
        return float(self.bonds.prices @ self.units)

    @property
    def holdings(self) -> dict[str, float]:
        return {bond: float(units) for bond, units in zip(self.bonds.ids, self.units, strict=True) if units > 0}
