"""The hedge that a curve extension implies for fixed cash flows."""

from valuation.curves.curve import Curve
from valuation.curves.tail import CurveExtension
from valuation.curves.zero_bonds import ZeroBonds
from valuation.liabilities.cashflows import CashFlows


def implied_hedge(flows: CashFlows, curve: Curve, extension: CurveExtension) -> ZeroBonds:
    """∂V/∂Z: a bond for each payment up to the horizon, and the extension's bonds for those after it."""
    within, tail = flows.split(curve.horizon)
    for_tail = extension.tail_hedge(curve, tail.times, tail.amounts)
    bonds = within + CashFlows(for_tail.times, for_tail.faces)
    return ZeroBonds(bonds.times, bonds.amounts)
