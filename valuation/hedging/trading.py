"""What may be traded, in what sizes, and at what cost."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from valuation.curves.tenors import tenor_label, tenor_years
from valuation.types import BP, Array, Assumptions


def _in_decimals(cost: float) -> float:
    if cost > 50 * BP:
        raise ValueError(f"this cost is a decimal rate (0.25 bp is 0.000025); {cost:g} is too high")
    return cost


Tenor = Annotated[str, AfterValidator(lambda label: tenor_label(tenor_years(label)))]
RateCost = Annotated[float, Field(gt=0), AfterValidator(_in_decimals)]


class TradingSettings(Assumptions):
    """A `[blocks.trading]` table. The default costs are illustrative."""

    aim: float = Field(default=0.5, gt=0, lt=1)
    """The share of each warning level that a trade aims within."""
    ticket_cost: float = Field(default=0.0, ge=0)
    """A fixed cost for each instrument dealt, in currency."""

    swap_tenors: tuple[Tenor, ...] | None = Field(default=None, min_length=1)
    """The par swaps that may be dealt; by default, one at each key tenor."""
    swap_cost: RateCost = 0.25 * BP
    """The distance from the mid rate to the rate dealt."""
    swap_cost_by_tenor: dict[Tenor, RateCost] = Field(default_factory=dict)
    swap_lot: float = Field(default=100_000.0, gt=0)

    bonds: str | None = None
    """A file of bonds to deal in place of swaps. `{month}` stands for the month of the trade, as YYYY-MM."""
    bond_cost: float = Field(default=0.001, gt=0, le=0.1)
    """The distance from the mid price to the price dealt, as a share of face, where the file gives none."""
    bond_lot: float = Field(default=100_000.0, gt=0)

    volatility: float = Field(default=0.01, gt=0, le=0.1)
    """The annual normal volatility of rates at which a replay buys and sells convexity."""
    volatility_cost: RateCost = 1 * BP
    """The distance from that volatility to the one dealt."""

    def swap_costs(self, tenors: tuple[str, ...]) -> Array:
        return np.array([self.swap_cost_by_tenor.get(tenor, self.swap_cost) for tenor in tenors])
