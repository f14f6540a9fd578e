"""Time and memory to calibrate and validate the proxy of a large annuity block, with the default settings.

Run it with `python -m benchmarks.large_block`. The policies are simulated. Each size runs in a process of its own, so
that its peak memory is its own. A calibration's time includes reading the policy file and importing its libraries. The
unit is one valuation of the first block on 1,024 paths, already loaded and without slopes.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks.annuity_block import MARKET, load_model, write_policies
from jobs.models.contract import Resources
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec

UNIT_PATHS = 1024


def full_valuation(path: Path) -> float:
    model = load_model(path)
    model.value(MARKET, paths=1)
    start = time.perf_counter()
    model.value(MARKET, paths=UNIT_PATHS)
    return time.perf_counter() - start


def calibration(path: Path) -> tuple[float, float, float, bool, list[dict[str, Any]]]:
    """Seconds, CPU seconds, peak MiB, whether it passed, and the validation's checks."""
    start, cpu_start = time.perf_counter(), time.process_time()
    result = load_model(path).calibrate(MonthlyMoves.built_in(CurveSpec().years), Resources())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    seconds = time.perf_counter() - start, time.process_time() - cpu_start
    return *seconds, peak, result.passed, result.validation["checks"]


def _apart(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, nargs="+", default=[100_000, 1_000_000])
    sizes = parser.parse_args().policies
    print("Targets: 100,000 policies in 10 full valuations and 1,024 MiB; a million in 11 times as long and 2,048 MiB.")
    unit = first = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "policies.csv"
        for count in sizes:
            _apart(write_policies, path, count)
            if not unit:
                unit = _apart(full_valuation, path)
                print(f"One valuation of {count:,} policies on {UNIT_PATHS:,} paths takes {unit:.1f} s.", flush=True)
            seconds, cpu, peak, passed, checks = _apart(calibration, path)
            cost = f"{seconds / first:.1f} times the first block" if first else f"{seconds / unit:.2f} full valuations"
            first = first or seconds
            print(f"\n{count:,} policies: {seconds:.1f} s ({cpu:.0f} s of CPU), {cost}, peak {peak:,.0f} MiB.")
            print(f"It {'passed' if passed else 'FAILED'} validation against every policy:")
            for check in checks:
                figures = f"{check['error']:.2f} ± {check['noise']:.2f} {check['unit']}"
                print(f"  {check['name']:40}{figures:18}tolerance {check['tolerance']:g}", flush=True)


if __name__ == "__main__":
    main()
