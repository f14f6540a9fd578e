"""Small dedication problems with invented numbers."""

import numpy as np

from valuation.hedging.dedication.bonds import BondList
from valuation.liabilities.cashflows import CashFlows


def flows(pairs):
    return CashFlows(np.array(list(pairs), dtype=float), np.array(list(pairs.values()), dtype=float))


def bond_list(**bonds):
    """Each bond as (price, {time: amount})."""
    return BondList.of(list(bonds), [price for price, _ in bonds.values()], [flows(paid) for _, paid in bonds.values()])


def zeros(rate, *maturities):
    return bond_list(**{f"z{years}": ((1 + rate) ** -years, {years: 1}) for years in maturities})


def from_matrix(times, payments, prices):
    """From payments (T, B)."""
    ids = [f"b{number}" for number in range(len(prices))]
    return BondList.of(ids, prices, [CashFlows(times, column) for column in payments.T])


def random_problem(seed, periods, count=6):
    """Times of unequal spacing, liabilities of both signs with gaps, and coupon bonds that skip dates."""
    random = np.random.default_rng(seed)
    times = np.cumsum(random.uniform(0.1, 1.5, periods))
    liabilities = random.uniform(-20, 100, periods) * (random.random(periods) < 0.8)
    payments = np.zeros((periods, count))
    for bond, last in enumerate([0, *random.integers(0, periods, count - 1)]):
        payments[last::-2, bond] = random.uniform(0, 8)
        payments[last, bond] += 100
    prices = (1.04**-times) @ payments * random.uniform(0.97, 1.03, count)
    return times, liabilities, payments, prices
