"""The kinds of holding. Each turns its terms and its price into cash flows that the curve alone discounts."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from valuation.assets.portfolio import Portfolio
from valuation.assets.schedules import accrual_periods, bond_payments
from valuation.assets.terms import DAYS_IN_YEAR, BondTerms, Payments
from valuation.curves.curve import Curve
from valuation.errors import ValuationError
from valuation.types import Array

PAR = 100.0
_CREDIBLE_PRICES = (0.025, 2.5)
"""The range of a price, as a multiple of the value with no spread, outside which its units must be wrong."""
_MOST_STEPS = 100


@dataclass(frozen=True)
class Flows:
    """`amounts` (P,) in currency, so many `days` (P,) from the valuation date, with the spread already taken off."""

    days: NDArray[np.int64]
    amounts: Array
    spread: float | None = None
    """The spread implied from the price, where there is one."""

    @property
    def portfolio(self) -> Portfolio:
        return Portfolio.netted(self.days / DAYS_IN_YEAR, self.amounts)


@dataclass(frozen=True)
class Cash:
    amount: float

    def flows(self, date: dt.date, curve: Curve) -> Flows:
        return Flows(np.zeros(1, dtype=np.int64), np.array([self.amount]))


@dataclass(frozen=True)
class Bond:
    """A zero-coupon or fixed-rate bond, at a clean `price` per 100 of face. A negative `face` is a short position."""

    face: float
    terms: BondTerms
    price: float

    def flows(self, date: dt.date, curve: Curve) -> Flows:
        payments = bond_payments(self.terms, date)
        spread = implied_spread(payments, self.price, curve)
        return Flows(payments.days, self.face * payments.amounts * np.exp(-spread * payments.times), spread)


@dataclass(frozen=True)
class BondForward:
    """An agreement to buy `bond` on `delivery` at the clean `forward_price`, plus the interest accrued by then.

    It is worth the bond's payments after delivery, at the bond's spread, less the invoice discounted on the curve.
    """

    bond: Bond
    delivery: dt.date
    forward_price: float

    def flows(self, date: dt.date, curve: Curve) -> Flows:
        terms = self.bond.terms
        if not date < self.delivery < terms.maturity:
            raise ValuationError(
                f"The delivery, {self.delivery}, is not between {date} and the bond's maturity, {terms.maturity}."
            )
        if not 0.1 < self.forward_price / self.bond.price < 10:
            raise ValuationError(
                f"The forward price, {self.forward_price:g}, is far from the bond's, {self.bond.price:g}. "
                "Give both per 100 of face."
            )
        spot, wait = self.bond.flows(date, curve), (self.delivery - date).days
        invoice = self.bond.face * (self.forward_price / PAR + bond_payments(terms, self.delivery).accrued)
        later = spot.days > wait
        return Flows(np.append(wait, spot.days[later]), np.append(-invoice, spot.amounts[later]), spot.spread)


@dataclass(frozen=True)
class Swap:
    """Fixed against floating, spot or forward-starting. A positive `notional` receives fixed.

    `fixed.issue` is the start. The floating leg counts days as ACT/360, and is both projected and discounted on the
    curve, so with a notional at maturity it is worth par at its next reset. With a `price`, which is the holder's
    value per 100 of notional with accrued interest, the floating leg carries the spread that explains it.
    """

    notional: float
    fixed: BondTerms
    floating_frequency: int = 4
    fixing: float | None = None
    """The floating rate of the period under way."""
    price: float | None = None

    def flows(self, date: dt.date, curve: Curve) -> Flows:
        fixed = bond_payments(self.fixed, date)
        terms = replace(self.fixed, frequency=self.floating_frequency, day_count="ACT/360", first_coupon=None)
        floating = accrual_periods(terms, date)
        if floating.start <= 0 and self.fixing is not None:
            reset, owed = int(floating.ends[0]), 1 + self.fixing * float(floating.fractions[0])
        elif floating.start >= 0:
            reset, owed = floating.start, 1.0
        else:
            began = date + dt.timedelta(floating.start)
            raise ValuationError(f"The swap needs a fixing: the floating rate that was set for {began}.")
        days, amounts = np.append(fixed.days, reset), self.notional * np.append(fixed.amounts, -owed)
        if self.price is None:
            return Flows(days, amounts)
        unexplained = float(curve.discount(days / DAYS_IN_YEAR) @ amounts) - abs(self.notional) * self.price / PAR
        if abs(unexplained) > 0.25 * abs(self.notional):
            raise ValuationError(
                f"The price, {self.price:g}, is {abs(unexplained / self.notional) * PAR:.1f} points from the swap's "
                "value on the curve. Give its value to the holder per 100 of notional, which is 0 at par."
            )
        margins = self.notional * floating.fractions
        spread = unexplained / float(curve.discount(floating.ends / DAYS_IN_YEAR) @ margins)
        return Flows(np.append(days, floating.ends), np.append(amounts, -spread * margins), spread)


Holding = Cash | Bond | BondForward | Swap


def implied_spread(payments: Payments, clean_price: float, curve: Curve) -> float:
    """The s, compounded continuously, for which Σ payment·Z(t)·exp(−s·t) is the full price.

    Newton's method on the logarithm of that sum, which is convex and falling in s, converges from any start.
    """
    times = payments.times
    present, full_price = payments.amounts * curve.discount(times), clean_price / PAR + payments.accrued
    at_no_spread = (float(present.sum()) - payments.accrued) * PAR
    if not _CREDIBLE_PRICES[0] * at_no_spread < clean_price < _CREDIBLE_PRICES[1] * at_no_spread or full_price <= 0:
        raise ValuationError(
            f"The price, {clean_price:g}, is far from the bond's value on the curve, {at_no_spread:.2f}. "
            "Give the clean price per 100 of face, and check the coupon."
        )
    spread = 0.0
    for _ in range(_MOST_STEPS):
        values = present * np.exp(-spread * times)
        value = float(values.sum())
        if abs(value - full_price) < 1e-13 * full_price:
            return spread
        spread += float(np.log(value / full_price)) * value / float(values @ times)
    raise ValuationError(f"No spread gives the price {clean_price:g}.")
