"""A month of daily static-control solves, against solving each day from cold with `scipy.optimize.linprog`.

Run it with `python -m benchmarks.static_control`. There are 120 bonds and 60 years of cash flows; the curves and the
liability are simulated. Each size runs in a process of its own, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.optimize import linprog

from jobs.examples.curves import simulated_curves
from jobs.models.long_pricer import StaticControlPricer
from monitor.liability import Market
from valuation.curves.spec import CurveSpec
from valuation.hedging.static_control.model import StaticControl
from valuation.hedging.static_control.settings import StaticControlAssumptions
from valuation.liabilities.cashflows import CashFlows
from valuation.scenarios.returns import ReturnScenarios
from valuation.types import BP, Array

SPEC, MONTH, YEARS, BONDS = CurveSpec(), "2025-09", 60, 120


def problem(scenarios: int, days: int | None) -> tuple[StaticControlPricer, Array, list[Array]]:
    """Premiums and then a hump of claims; the opening key rates; and those of each day of a sell-off."""
    history = {str(day): SPEC.key_rates(quotes)[0] for day, quotes in simulated_curves(MONTH).items()}
    opening = history[max(day for day in history if day < MONTH)]
    settings = StaticControlAssumptions()
    times, expected = settings.expected_index(SPEC.build(opening), YEARS)
    flows = CashFlows(times[1:], 8e6 * np.exp(-(((times[1:] - 30) / 15) ** 2)) - 4e6 * np.exp(-times[1:] / 12))
    model = StaticControl(ReturnScenarios.lognormal(times, expected, settings.volatility, scenarios, 1), settings.cte)
    return StaticControlPricer(flows, SPEC, model), opening, [history[day] for day in history if day > MONTH][:days]


def cold_value(pricer: StaticControlPricer, rates: Array) -> float:
    """The whole dual, handed to linprog."""
    scenarios = pricer.model.scenarios
    losses = pricer.flows.amounts @ scenarios.discounts[1:]
    scale, prices = np.abs(losses).mean(), SPEC.build(rates).discount(scenarios.times[: BONDS + 1])
    most = 1 / ((1 - pricer.model.level) * scenarios.count)
    return -scale * linprog(-losses / scale, A_eq=scenarios.discounts[: BONDS + 1], b_eq=prices, bounds=(0, most)).fun


def _timed(value: Callable[[Array], float], days: Sequence[Array]) -> tuple[Array, float]:
    start = time.process_time()
    return np.array([value(rates) for rates in days]), time.process_time() - start


def _peak_mib() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _measure(scenarios: int, count: int | None, against_cold: bool) -> str:
    before = _peak_mib()
    pricer, opening, days = problem(scenarios, count)
    values, seconds = _timed(lambda rates: pricer.first_order(rates).pvfb, days)
    lines = [
        f"{scenarios:,} scenarios, {len(days)} days, in CPU seconds",
        f"  daily solves          {seconds:7.2f}   peak {_peak_mib():,.0f} MiB, of which imports {before:,.0f}",
    ]
    if against_cold:
        with_convexity = _timed(lambda rates: pricer.price(Market(rates)).pvfb, days)[1]
        expected, cold = _timed(lambda rates: cold_value(pricer, rates), days)
        lines += [
            f"  cold linprog          {cold:7.2f}   {cold / seconds:.1f} times as long (target: at least 3)",
            f"  with two more solves  {with_convexity:7.2f}   for convexity, as in the daily run; linprog's one "
            f"solve takes {cold / with_convexity:.1f} times as long",
            f"  the values differ by at most {np.abs(values / expected - 1).max():.1e} of themselves",
        ]
    hedged = -pricer.first_order(opening).dv01.sum() / BP
    for shock in (1, 50):
        down, up = (pricer.first_order(opening + move * BP).pvfb for move in (-shock, shock))
        solved = (down - up) / (2 * shock * BP)
        lines.append(f"  dollar duration {hedged:,.0f}; at ±{shock} bp {solved:,.0f} ({hedged / solved - 1:+.3%})")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, help="fewer than the month's 21")
    days = parser.parse_args().days
    for scenarios, against_cold in ((5_000, True), (50_000, False)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            print(process.submit(_measure, scenarios, days, against_cold).result(), flush=True)


if __name__ == "__main__":
    main()
