"""The proxy regressor against scikit-learn's LassoLarsIC, on the LSMC runs of two life portfolios.

Run it with `python -m benchmarks.insurers [FOLDER]`. The runs are `insurance_scr_data` (GPL-3.0), by Jonen, Meyhöfer
and Nikolić for the Deutsche Aktuarvereinigung. The fitting inputs are RECONSTRUCTED, not the originals: they continue
the Sobol sequence that the validation inputs begin.

Options are chosen on the fitting points alone: each is fitted to the first three quarters and scored on the rest.
Times are CPU seconds of one fit to all the points, with BLAS on one thread for every method.
"""

import argparse
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from sklearn.base import clone
from sklearn.linear_model import LassoLarsIC
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures
from threadpoolctl import threadpool_limits

from jobs.proxy_tools.table_proxy import read_runs
from monitor.inputs.options import ReadOptions
from proxies.estimator import ProxyRegressor
from proxies.types import Array

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "insurers"
TARGETS = {"portfolio1": 0.0185, "portfolio2": 0.0115}
MOST_TIME = 0.5
"""As a share of the lasso's."""
LASSO, DEFAULTS = "LassoLarsIC, degree 3", "defaults"
VARIANTS = {
    DEFAULTS: ProxyRegressor(),
    "no variance weights": ProxyRegressor(variance_weights=False),
    "BIC": ProxyRegressor(criterion="bic"),
    "up to 300 terms": ProxyRegressor(max_terms=300),
    "up to 300 terms, averaged": ProxyRegressor(max_terms=300, averaging=True),
}


@dataclass(frozen=True)
class Points:
    drivers: Array
    values: Array

    @classmethod
    def read(cls, drivers: Path, results: Path) -> Self:
        runs = read_runs(drivers, results, ReadOptions(), None)
        return cls(runs.drivers.points, runs.results.values)

    def __getitem__(self, rows: slice) -> Self:
        return type(self)(self.drivers[rows], self.values[rows])

    def fitted(self, regressor: Any) -> Any:
        return clone(regressor).fit(self.drivers, self.values)

    def mean_error(self, regressor: Any) -> float:
        return float(np.abs(regressor.predict(self.drivers) - self.values).mean())


def measure(folder: Path, target: float, count: int | None) -> None:
    fitting = Points.read(folder / "train_input_RECONSTRUCTED.csv", folder / "train_result.csv")[:count]
    validation, capital = (
        Points.read(folder / f"{name}_input.csv", folder / f"{name}_result.csv") for name in ("validation", "nested")
    )
    split = 3 * len(fitting.values) // 4
    held_out = {name: fitting[split:].mean_error(fitting[:split].fitted(each)) for name, each in VARIANTS.items()}
    chosen = min(held_out, key=held_out.__getitem__)
    lasso = make_pipeline(PolynomialFeatures(3, include_bias=False), LassoLarsIC("aic"))

    print(f"\n{folder.name}, {len(fitting.values):,} fitting points. Mean absolute errors in own funds (base = 1):")
    print(f"{'':28}{'terms':>6}{'held out':>10}{'validation':>12}{'capital':>9}{'seconds':>9}{'of lasso':>10}")
    seconds, errors = {}, {}
    for name, regressor in {LASSO: lasso, **VARIANTS}.items():
        start = time.process_time()
        fitted = fitting.fitted(regressor)
        seconds[name], errors[name] = time.process_time() - start, validation.mean_error(fitted)
        terms = np.count_nonzero(fitted[-1].coef_) + 1 if name == LASSO else len(fitted.coef_)
        score = f"{held_out[name]:.5f}" if name in held_out else ""
        print(
            f"{name:28}{terms:>6}{score:>10}{errors[name]:>12.4f}{capital.mean_error(fitted):>9.4f}"
            f"{seconds[name]:>9.2f}{seconds[name] / seconds[LASSO]:>10.2f}{'  best held out' * (name == chosen)}"
        )
    met = errors[DEFAULTS] <= target and seconds[DEFAULTS] <= MOST_TIME * seconds[LASSO]
    print(f"Target for the defaults: {target} in {MOST_TIME} of the lasso's time: {'met' if met else 'MISSED'}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=DATA, help="It holds portfolio1 and portfolio2.")
    parser.add_argument("--points", type=int, help="Fit to only the first so many points.")
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder.")
    print("The fitting inputs are reconstructed, not the insurers' originals.")
    with threadpool_limits(1, user_api="blas"):
        for name, target in TARGETS.items():
            measure(arguments.folder / name, target, arguments.points)


if __name__ == "__main__":
    main()
