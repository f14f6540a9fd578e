"""The compiled annuity kernel against the plain NumPy version, and what its machine code is made of.

Run it with `python -m benchmarks.kernel`. Both sides start from the same shocks, make their own paths, and project the
example's simulated policies. NumPy uses one core. The best of a few runs counts, and compilation is timed apart.
"""

import argparse
import re
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numba
import numpy as np

from benchmarks.annuity_block import MARKET, load_model, write_policies
from valuation.liabilities.annuity import kernel, plain
from valuation.liabilities.annuity.lanes import LANES, PAIRS
from valuation.liabilities.annuity.policies import Block
from valuation.scenarios.hull_white import MONTH, Dynamics
from valuation.types import Array

TARGET, AIM = 25, 60
_X86 = re.compile(r"^\s+v?(?:add|sub|mul|div|sqrt|min|max|fn?m(?:add|sub)\d+)([ps])d\s", re.MULTILINE)
_ARM = re.compile(r"^\s+f(?:add|sub|mul|div|sqrt|ml[as]|n?madd|n?msub)(\.2d\s|\s+[vd])", re.MULTILINE)


def by_numpy(block: Block, dynamics: Dynamics, normals: Array) -> float:
    return float(plain.present_values(block, dynamics.paths(np.hstack(list(normals)))).mean())


def by_kernel(block: Block, dynamics: Dynamics, normals: Array, threads: int, slopes: bool = False) -> float:
    members, first = np.arange(len(block.points))[None], np.zeros(1, dtype=np.int64)

    def run(shocks: Array) -> float:
        batch = kernel.Batches(members, block.account_values[None], shocks[None], first)
        return float(kernel.project(block, dynamics, batch, first if slopes else None).values.sum())

    with ThreadPoolExecutor(threads) as pool:
        return sum(pool.map(run, normals)) / (len(normals) * LANES)


def best_of(repeats: int, run: Callable[[], float]) -> tuple[float, float]:
    """The least seconds, and the result."""
    seconds = []
    for _ in range(repeats):
        start, result = time.perf_counter(), run()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def machine_code() -> str:
    """Cached code cannot be inspected, so this compiles it afresh."""
    options = {name: value for name, value in kernel.compiled.targetoptions.items() if name != "nopython"}
    fresh, signature = numba.njit(**options)(kernel.compiled.py_func), kernel.compiled.signatures[0]
    start = time.perf_counter()
    fresh.compile(signature)
    seconds, code = time.perf_counter() - start, fresh.inspect_asm(signature)
    kinds = Counter(kind.strip() in ("p", "v", ".2d") for kind in _X86.findall(code) or _ARM.findall(code))
    bits = 512 if "%zmm" in code else 256 if "%ymm" in code else 128
    return (
        f"Compiling takes {seconds:.1f} s. Of the floating-point arithmetic instructions, {kinds[True]:,} are on "
        f"{bits}-bit vectors and {kinds[False]:,} on single numbers."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=1000)
    parser.add_argument("--paths", type=int, default=512, help=f"a multiple of {LANES}")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write_policies(Path(folder) / "policies.csv", options.policies)
        valuer = load_model(Path(folder) / "policies.csv").simulation.valuer
    block, tenor, cores = valuer.block, valuer.reference_months, numba.config.NUMBA_NUM_THREADS
    curve = valuer.curve.build(MARKET.rates[None]).log_discount(np.arange(1 + block.months + tenor) * MONTH)
    normals = np.random.default_rng(1).standard_normal((options.paths // LANES, block.months, PAIRS))
    arguments = block, valuer.hull_white.fitted(curve, tenor), normals
    by_kernel(*arguments[:2], normals[:1], threads=1)
    print(machine_code())

    work = int(block.points["term"].sum()) * len(normals) * LANES
    print(f"{options.policies:,} policies on {len(normals) * LANES:,} paths: {work:,} policy-path-months.")
    print(f"Target: {TARGET} times NumPy, aiming at {AIM}, with values that differ by less than 1e-9.")
    print(f"{'':36} seconds  millions a second  times NumPy  difference")
    baseline, expected = best_of(options.repeats, partial(by_numpy, *arguments))
    print(f"{'NumPy':36}{baseline:>8.3f}{work / baseline / 1e6:>19,.0f}")
    for slopes in (False, True):
        for threads in sorted({1, cores}):
            seconds, value = best_of(2 * options.repeats, partial(by_kernel, *arguments, threads, slopes))
            name = f"kernel, {threads} of {cores} cores" + ", with slopes" * slopes
            print(
                f"{name:36}{seconds:>8.3f}{work / seconds / 1e6:>19,.0f}{baseline / seconds:>13.1f}"
                f"{abs(value / expected - 1):>12.0e}"
            )
    print(f"Slopes by two-sided bumps would take {1 + 2 * len(MARKET.rates)} runs without slopes.")


if __name__ == "__main__":
    main()
