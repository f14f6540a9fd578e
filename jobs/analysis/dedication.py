"""A dedicated portfolio, as the document that `hedge dedicate` prints."""

from typing import Any

import numpy as np

from jobs.models.contract import Progress
from valuation.errors import NoSolutionError
from valuation.hedging.dedication.bonds import BondList, Purchase
from valuation.hedging.dedication.bounds import RateBounds
from valuation.hedging.dedication.funding import Ledger, cash_match, ledger, risk_control
from valuation.hedging.dedication.immunization import RateMoments, both_sides, immunize
from valuation.liabilities.cashflows import CashFlows

WIDTH_FACTORS = (0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0)


def horizon(liabilities: CashFlows, bonds: BondList) -> float:
    return float(max(liabilities.times[-1], bonds.times.max()))


def cash_matched(liabilities: CashFlows, bonds: BondList, bounds: RateBounds) -> dict[str, Any]:
    purchase = cash_match(liabilities, bonds, bounds)
    lending = RateBounds(bounds.ends, bounds.low, bounds.low)
    return _portfolio("cash-match", purchase, ledger(liabilities, purchase, lending)) | {
        "min_rate": bounds.average(liabilities.times[-1])[0]
    }


def immunized(liabilities: CashFlows, bonds: BondList, rate: float) -> dict[str, Any]:
    purchase = immunize(liabilities, bonds, rate)
    held, owed = both_sides(liabilities, purchase, rate)
    flows = ledger(liabilities, purchase, RateBounds.constant(rate, rate))
    return _portfolio("immunize", purchase, flows) | {
        "rate": rate,
        "assets": _moments(held),
        "liabilities": _moments(owed),
    }


def risk_controlled(
    liabilities: CashFlows, bonds: BondList, bounds: RateBounds, *, widths: bool, progress: Progress
) -> dict[str, Any]:
    """With `widths`, the problem is solved again with the bounds drawn together and apart."""
    purchase = risk_control(liabilities, bonds, bounds)

    def at_width(factor: float) -> dict[str, float] | None:
        """None for a width at which rates compound too far to solve."""
        progress("Solving at other widths", WIDTH_FACTORS.index(factor), len(WIDTH_FACTORS))
        low, high = bounds.widened(factor).average(liabilities.times[-1])
        try:
            cost = purchase.cost if factor == 1 else risk_control(liabilities, bonds, bounds.widened(factor)).cost
        except NoSolutionError:
            return None
        return {"factor": factor, "min_rate": low, "max_rate": high, "width": high - low, "cost": cost}

    low, high = bounds.average(liabilities.times[-1])
    return _portfolio("risk-control", purchase, ledger(liabilities, purchase, bounds)) | {
        "min_rate": low,
        "max_rate": high,
        "bounds": _records(time=bounds.ends, min_rate=bounds.low, max_rate=bounds.high),
        "cost_by_width": [row for factor in WIDTH_FACTORS if widths and (row := at_width(factor))],
    }


def _portfolio(method: str, purchase: Purchase, flows: Ledger) -> dict[str, Any]:
    prices = dict(zip(purchase.bonds.ids, purchase.bonds.prices.tolist(), strict=True))
    active = (flows.income != 0) | (flows.liabilities != 0)
    return {
        "method": method,
        "cost": purchase.cost,
        "holdings": purchase.holdings,
        "prices": {bond: prices[bond] for bond in purchase.holdings},
        "cash_flows": _records(
            time=flows.times[active],
            income=flows.income[active],
            liability=flows.liabilities[active],
            balance=flows.balances[active],
        ),
    }


def _moments(moments: RateMoments) -> dict[str, float]:
    return {name: getattr(moments, name) for name in ("value", "first_derivative", "second_derivative")}


def _records(**columns: np.ndarray) -> list[dict[str, float]]:
    return [dict(zip(columns, row, strict=True)) for row in np.column_stack(list(columns.values())).tolist()]
