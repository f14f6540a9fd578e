"""Time to read and check a million policies, against `pandas.read_csv` on the same file, and the peak memory.

Run it with `python -m benchmarks.reading`. The policies are simulated. Each reading runs in a process of its own, so
that its peak memory is its own; the best of three counts, and imports are not timed.
"""

import argparse
import datetime as dt
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from monitor.inputs.options import ReadOptions
from monitor.inputs.policies import read_policies
from valuation.liabilities.annuity.assumptions import Product

DATE = dt.date(2024, 12, 31)
PRODUCTS = {f"MYGA{years}": Product(guarantee_years=years) for years in (3, 5, 7)}
TARGET = 3.0
SAVINGS: dict[str, dict[str, Any]] = {
    "plain CSV": {},
    "every cell quoted": {"quoting": 1},
    "semicolons, decimal commas": {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y"},
}


def write_policies(path: Path, count: int, saving: dict[str, Any]) -> None:
    import pandas as pd

    random = np.random.default_rng(1)
    premium = random.lognormal(11, 0.8, count).round(2)
    columns = {
        "policy_id": [f"A{number:08}" for number in random.permutation(count)],
        "product": random.choice(list(PRODUCTS), count),
        "issue_date": np.datetime64(DATE) - random.integers(1, 3000, count),
        "issue_age": random.integers(45, 80, count),
        "sex": random.choice(["M", "F"], count),
        "premium": premium,
        "account_value": (premium * random.uniform(1, 1.3, count)).round(2),
        "credited_rate": random.integers(200, 550, count) / 10_000,
        "guaranteed_rate": random.choice([0.01, 0.015, 0.02], count),
        "issue_reference_rate": random.integers(100, 500, count) / 10_000,
    }
    pd.DataFrame(columns).to_csv(path, index=False, **saving)


def _ours(path: Path, saving: dict[str, Any]) -> tuple[float, float]:
    return _measured(lambda: read_policies(path, PRODUCTS, DATE, ReadOptions()))


def _pandas(path: Path, saving: dict[str, Any]) -> tuple[float, float]:
    import pandas as pd

    return _measured(lambda: pd.read_csv(path, sep=saving.get("sep", ","), decimal=saving.get("decimal", ".")))


def _measured(read: Callable[[], object]) -> tuple[float, float]:
    """CPU seconds, and the process's peak MiB."""
    start = time.process_time()
    read()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.process_time() - start, peak


def _apart(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=1_000_000)
    count = parser.parse_args().policies
    print(f"{count:,} simulated policies. Target: at most {TARGET:g} times the CPU time of pandas.read_csv.")
    print(f"{'':28} file MiB  pandas s  almwatch s  ratio  pandas MiB  almwatch MiB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "policies.csv"
        for name, saving in SAVINGS.items():
            _apart(write_policies, path, count, saving)
            runs = [[_apart(reader, path, saving) for reader in (_pandas, _ours)] for _ in range(3)]
            (theirs, their_peak), (ours, our_peak) = np.min(runs, axis=0)
            print(
                f"{name:28}{path.stat().st_size / 2**20:>9.0f}{theirs:>10.2f}{ours:>12.2f}{ours / theirs:>7.2f}"
                f"{their_peak:>12.0f}{our_peak:>14.0f}  {'met' if ours <= TARGET * theirs else 'NOT met'}"
            )


if __name__ == "__main__":
    main()
