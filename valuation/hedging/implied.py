"""The value and the hedge that a curve extension implies for fixed cash flows."""

import numpy as np

from valuation.curves.curve import Curve
from valuation.curves.tail import CurveExtension
from valuation.curves.zero_bonds import ZeroBonds
from valuation.errors import NoSolutionError
from valuation.liabilities.cashflows import CashFlows

_MOST_DISCOUNT_FACTOR = 1e3
"""What a rate of −3.5% gives over 200 years."""


def implied_value(flows: CashFlows, curve: Curve, extension: CurveExtension) -> float:
    """Raises NoSolutionError where the extension's convexity runs away, as a high volatility makes it do."""
    logs = curve.log_discount(flows.times, extension)
    if (runaway := logs > np.log(_MOST_DISCOUNT_FACTOR)).any():
        raise NoSolutionError(
            f"The curve extension's discount factor passes {_MOST_DISCOUNT_FACTOR:,.0f} by "
            f"{flows.times[runaway][0]:.4g} years. Lower its volatilities, or choose another extension."
        )
    return float(np.exp(logs) @ flows.amounts)


def implied_hedge(flows: CashFlows, curve: Curve, extension: CurveExtension) -> ZeroBonds:
    """∂V/∂Z: a bond for each payment up to the horizon, and the extension's bonds for those after it."""
    within, tail = flows.split(curve.horizon)
    for_tail = extension.tail_hedge(curve, tail.times, tail.amounts)
    bonds = within + CashFlows(for_tail.times, for_tail.faces)
    return ZeroBonds(bonds.times, bonds.amounts)
