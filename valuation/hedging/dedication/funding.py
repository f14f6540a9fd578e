"""Cash matching and risk control: portfolios whose cash balance survives the worst interest rates.

The worst path lends a positive balance at the lower bound and borrows a negative one at the upper bound, so

    lend(t) − borrow(t) = A(t)·x − L(t) + (1 + low)·lend(t−1) − (1 + high)·borrow(t−1),

with x, lend and borrow non-negative. Risk control has no debt on the last date; cash matching has none on any date.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from valuation.errors import NoSolutionError
from valuation.hedging.dedication.bonds import BondList, Purchase
from valuation.hedging.dedication.bounds import RateBounds
from valuation.hedging.dedication.programme import cheapest
from valuation.hedging.dedication.timeline import Timeline
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array

_ROUNDING = 1e-7
"""The share of all liabilities by which a balance may fall short."""


@dataclass(frozen=True)
class Ledger:
    """On each date (T,): what the bonds pay, what is due, and the cash balance after both on the worst path."""

    times: Array
    income: Array
    liabilities: Array
    balances: Array


def cash_match(liabilities: CashFlows, bonds: BondList, bounds: RateBounds) -> Purchase:
    """The cheapest bonds whose balance, reinvested at the lower bound, is never negative."""
    return _fund(Timeline.of(liabilities, bonds), bonds, bounds, may_borrow=False)


def risk_control(liabilities: CashFlows, bonds: BondList, bounds: RateBounds, *, may_borrow: bool = True) -> Purchase:
    """The cheapest bonds whose final balance is not negative on any path of rates within the bounds."""
    return _fund(Timeline.of(liabilities, bonds), bonds, bounds, may_borrow)


def ledger(liabilities: CashFlows, purchase: Purchase, bounds: RateBounds) -> Ledger:
    return _ledger(Timeline.of(liabilities, purchase.bonds), purchase.units, bounds)


def _ledger(timeline: Timeline, units: Array, bounds: RateBounds) -> Ledger:
    income = timeline.payments @ units
    balances, balance = np.empty_like(income), 0.0
    for date, (net, low, high) in enumerate(
        zip(income - timeline.liabilities, *bounds.growth(timeline.times), strict=True)
    ):
        balances[date] = balance = net + balance * (low if balance >= 0 else high)
    return Ledger(timeline.times, income, timeline.liabilities, balances)


def _fund(timeline: Timeline, bonds: BondList, bounds: RateBounds, may_borrow: bool) -> Purchase:
    if not may_borrow:
        _refuse_early_liabilities(timeline, bonds, bounds)
    low, high = bounds.growth(timeline.times)
    columns = [timeline.payments / bonds.prices, _carry(low)]
    if may_borrow:
        columns.append(-_carry(high)[:, :-1])
    matrix = sparse.hstack(columns, format="csc")
    costs = np.zeros(matrix.shape[1])
    costs[: len(bonds.ids)] = 1
    spent = cheapest(costs, matrix, timeline.liabilities)
    if spent is not None:
        units = spent[: len(bonds.ids)] / bonds.prices
        if _survives(_ledger(timeline, units, bounds), high, may_borrow):
            return Purchase(bonds, units)
    raise NoSolutionError("These rates compound too far for an accurate answer; bring the bounds closer to zero.")


def _carry(growth: Array) -> sparse.csc_array:
    """(T, T): a deposit takes 1 from its own date, and gives the next period's growth to the next date."""
    return sparse.diags_array([-np.ones_like(growth), growth[1:]], offsets=[0, -1], shape=(len(growth),) * 2).tocsc()


def _survives(ledger: Ledger, high: Array, may_borrow: bool) -> bool:
    """Whether the solver's portfolio does what is claimed, by plain arithmetic. Rounding errors earn interest too."""
    allowed = _ROUNDING * np.abs(ledger.liabilities).sum() * np.maximum.accumulate(np.cumprod(np.maximum(high, 1)))
    sound = ledger.balances >= -allowed
    return bool(sound[-1] if may_borrow else sound.all())


def _refuse_early_liabilities(timeline: Timeline, bonds: BondList, bounds: RateBounds) -> None:
    """Enough of the first bond to pay meets everything after it, so only what falls due earlier can be impossible."""
    first = int(timeline.payments.indices.min())
    lending = RateBounds(bounds.ends, bounds.low, bounds.low)
    balances = _ledger(timeline, np.zeros(len(bonds.ids)), lending).balances[:first]
    short = np.flatnonzero(balances < -1e-12 * np.abs(timeline.liabilities).sum())
    if not short.size:
        return
    more = f" By time {timeline.times[short[-1]]:.4g} it is {-balances[short[-1]]:,.2f}." if short.size > 1 else ""
    raise NoSolutionError(
        f"The liability at time {timeline.times[short[0]]:.4g} cannot be met: the shortfall is"
        f" {-balances[short[0]]:,.2f}.{more} No bond pays anything before time {timeline.times[first]:.4g}"
        f" ({bonds.ids[bonds.payers[bonds.times.argmin()]]}), so the problem is infeasible."
        " Add a shorter bond, allow cash to be held, or use risk control, which may borrow."
    )
