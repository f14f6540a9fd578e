"""What a trade may be made of: par swaps, or bonds."""

from dataclasses import dataclass
from math import inf
from typing import Literal

import numpy as np

from valuation.assets.portfolio import Portfolio
from valuation.curves.spec import CurveSpec
from valuation.curves.tenors import tenor_years
from valuation.errors import ValuationError
from valuation.hedging.trading import TradingSettings
from valuation.types import Array


@dataclass(frozen=True)
class Instrument:
    """Figures are per unit of notional or face. To buy a swap is to receive its fixed rate."""

    name: str
    kind: Literal["swap", "bond"]
    unit: Portfolio
    cost: float
    lot: float
    quote: float
    """A swap's fixed rate, or a bond's clean price per 100."""
    most_bought: float = inf
    most_sold: float = inf


def par_swaps(spec: CurveSpec, rates: Array, trading: TradingSettings) -> list[Instrument]:
    """Swaps that start today at the curve's own rates, so that each is worth nothing."""
    curve, tenors = spec.build(rates), trading.swap_tenors or spec.key_tenors
    swaps = []
    for tenor, cost in zip(tenors, trading.swap_costs(tenors), strict=True):
        years = tenor_years(tenor)
        if years > curve.horizon:
            raise ValuationError(f"The {tenor} swap of swap_tenors outlasts the last key tenor, {spec.key_tenors[-1]}.")
        times = np.arange(years, 1e-9, -1 / spec.coupons_per_year)[::-1]
        accruals = np.diff(times, prepend=0.0)
        annuity = float(curve.discount(times) @ accruals)
        rate = float(1 - curve.discount(years)) / annuity
        unit = Portfolio.netted([0.0, *times, years], [-1.0, *(rate * accruals), 1.0])
        swaps.append(Instrument(tenor, "swap", unit, float(cost) * annuity, trading.swap_lot, rate))
    return list({swap.name: swap for swap in swaps}.values())
