"""Values and key-rate DV01s of 10,000 bonds on a new curve, against bumping and repricing them in QuantLib.

Run it with `python -m benchmarks.bonds`. The bonds are simulated, and each has a spread of its own. Both sides build
their bonds first, untimed. QuantLib is handed its curves ready-made and bumps one way only, which is the least work
that gives it DV01s; our time includes building the curves, and bumping both ways.
"""

import argparse
import datetime as dt
import time
from collections.abc import Callable

import numpy as np
import QuantLib as ql

from tests.support import quantlib
from valuation.assets.holdings import PAR, Bond
from valuation.assets.ledger import Ledger
from valuation.assets.terms import DAY_COUNTS, BondTerms
from valuation.curves.spec import CurveSpec
from valuation.types import BP, Array

SPEC, TODAY = CurveSpec(), dt.date(2023, 5, 31)
RATES = np.array([3.0, 3.1, 3.2, 3.3, 3.4, 3.55, 3.7, 3.9]) / 100
NEW_RATES = RATES + np.linspace(10, 45, len(RATES)) * BP
BUMP = 0.001 * BP
TARGET = 20


def simulated_terms(count: int) -> list[BondTerms]:
    """Semiannual bonds that mature on any day of the next 30 years."""
    random = np.random.default_rng(1)
    return [
        BondTerms(
            maturity=TODAY + dt.timedelta(int(random.integers(30, 30 * 365))),
            coupon=int(random.integers(4, 56)) / 800,
            day_count=DAY_COUNTS[random.integers(len(DAY_COUNTS))],
            issue=TODAY - dt.timedelta(int(random.integers(1, 5 * 365))),
        )
        for _ in range(count)
    ]


def _best_of(tries: int, work: Callable[[], tuple[Array, Array]]) -> tuple[float, Array, Array]:
    """The least CPU time, and the values (H,) and DV01s (H, K) that the work gives."""
    seconds = []
    for _ in range(tries):
        start = time.process_time()
        values, dv01 = work()
        seconds.append(time.process_time() - start)
    return min(seconds), values, dv01


def compare(count: int, tries: int) -> None:
    terms, spreads = simulated_terms(count), np.random.default_rng(2).uniform(0, 300 * BP, count)
    handle = ql.RelinkableYieldTermStructureHandle(quantlib.term_structure(SPEC.build(RATES), TODAY))
    theirs = [
        quantlib.bond(each, quantlib.with_spread(handle, spread)) for each, spread in zip(terms, spreads, strict=True)
    ]
    prices, curve, start = [bond.cleanPrice() for bond in theirs], SPEC.build(RATES), time.process_time()
    ledger = Ledger([Bond(PAR, each, price).flows(TODAY, curve) for each, price in zip(terms, prices, strict=True)])
    loading = time.process_time() - start
    bumps = BUMP * np.vstack([np.zeros(len(RATES)), np.eye(len(RATES))])
    bumped = [quantlib.term_structure(SPEC.build(NEW_RATES + bump), TODAY) for bump in bumps]

    def bump_and_reprice() -> tuple[Array, Array]:
        values = np.empty((count, len(bumped)))
        for place, structure in enumerate(bumped):
            handle.linkTo(structure)
            values[:, place] = [bond.NPV() for bond in theirs]
        return values[:, 0], (values[:, 1:] - values[:, :1]) * BP / BUMP

    slow, their_values, their_dv01 = _best_of(tries, bump_and_reprice)
    fast, values, dv01 = _best_of(tries, lambda: (ledger.values(SPEC, NEW_RATES), ledger.dv01(SPEC, NEW_RATES)))
    print(f"{count:,} bonds, {len(RATES)} key rates. CPU seconds, the best of {tries}.")
    print(f"QuantLib, {len(bumped)} repricings   {slow:10.4f}")
    print(f"almwatch                 {fast:10.4f}   {slow / fast:,.0f} times as fast; the target is {TARGET}")
    print(f"Schedules and spreads    {loading:10.4f}   once, when the holdings are imported")
    errors = (abs(ours - other).max() / PAR for ours, other in ((values, their_values), (dv01, their_dv01)))
    print("Largest difference, as a share of face: value {:.1e}, DV01 {:.1e}; the target is 1e-8".format(*errors))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bonds", type=int, default=10_000)
    parser.add_argument("--tries", type=int, default=3)
    arguments = parser.parse_args()
    with quantlib.evaluated_on(TODAY):
        compare(arguments.bonds, arguments.tries)


if __name__ == "__main__":
    main()
