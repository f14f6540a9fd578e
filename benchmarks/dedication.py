"""Time and memory of risk control on 360 monthly periods with 2,000 bonds, and on a tenth of that.

Run it with `python -m benchmarks.dedication`. Each case runs in a process of its own, so that its peak memory, the
solver's included, is its own. The bonds and liabilities are simulated.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from valuation.hedging.dedication.bonds import BondList
from valuation.hedging.dedication.bounds import RateBounds
from valuation.hedging.dedication.funding import cash_match, ledger, risk_control
from valuation.liabilities.cashflows import CashFlows

BOUNDS = RateBounds.constant(0.02, 0.08)
CASES = [
    ("a tenth of both", 36, 200, False),
    ("a tenth of the bonds", 360, 200, False),
    ("full size", 360, 2000, False),
    ("full size, coupons on any day", 360, 2000, True),
]


def problem(periods: int, count: int, any_day: bool = False) -> tuple[CashFlows, BondList]:
    """Uneven monthly benefits, and semiannual bonds whose yields scatter about a rising curve."""
    random = np.random.default_rng(1)
    months = np.arange(1, periods + 1)
    liabilities = CashFlows(months / 12, 5e6 * np.exp(-months / 240) * random.uniform(0.5, 1.5, periods))
    maturities = np.append(1, random.integers(1, periods + 1, count - 1)) / 12
    if any_day:
        maturities -= random.integers(0, 30, count) / 360
    prices, payments = [], []
    for maturity in maturities:
        times = np.arange(maturity, 1e-9, -0.5)[::-1]
        amounts = np.full(len(times), random.uniform(0, 4))
        amounts[-1] += 100
        prices.append(amounts @ (1.05 - 0.02 * np.exp(-times / 5) + random.normal(0, 0.001)) ** -times)
        payments.append(CashFlows(times, amounts))
    return liabilities, BondList.of([f"B{number}" for number in range(count)], prices, payments)


def _peak_mib() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _measure(periods: int, count: int, any_day: bool) -> str:
    liabilities, bonds = problem(periods, count, any_day)
    before, start = _peak_mib(), time.perf_counter()
    purchase = risk_control(liabilities, bonds, BOUNDS)
    seconds, peak = time.perf_counter() - start, _peak_mib()
    worst = ledger(liabilities, purchase, BOUNDS)
    saving = 1 - purchase.cost / cash_match(liabilities, bonds, BOUNDS).cost
    return (
        f"{periods:>8}{count:>7,}{len(worst.times):>8,}{seconds:>9.3f}{peak:>10.0f}{peak - before:>11.0f}"
        f"{worst.balances[-1] / purchase.cost:>15.1e}{saving:>9.3%}"
    )


def main() -> None:
    print("Target: the full size solves, with a worst final balance of 0. The saving is against cash matching.")
    print(f"{'':30} periods  bonds   dates  seconds  peak MiB  added MiB  balance / cost   saving")
    for name, *size in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            print(f"{name:30}{process.submit(_measure, *size).result()}")


if __name__ == "__main__":
    main()
