"""A stand-in for a vendor's model: it discounts the sample cash flows on the exported zero curves."""

import io

import numpy as np
import pandas as pd

from tests.support.workspaces import CASH_FLOWS, START, TENORS
from valuation.curves.spec import CurveSpec

FLOWS = pd.read_csv(io.StringIO(CASH_FLOWS))


def vendor_block(proxy="curves = 256", extra=""):
    """The lines of a `[blocks.liabilities]` table."""
    return f'kind = "vendor"\n{extra}\nproxy = {{ max_terms = 60, {proxy} }}'


def exact(rates):
    """The value (n,) and DV01s (n, K) of the cash flows, by central differences."""

    def value(shifted):
        return CurveSpec().build(shifted).discount(FLOWS.time) @ FLOWS.amount.to_numpy()

    return value(rates), np.column_stack([value(rates + step) - value(rates - step) for step in np.eye(8) * 5e-5])


def run_vendor(sample, date=START, dv01=False, noise=0.0):
    """Export and value the curves. A fitting run is out by a share that has this deviation and depends on its seed."""
    files = sample("proxy", "export", "--date", date, "--step-months", 12, "--years", 40, "--json").json["files"]
    curves, zeros = (pd.read_csv(path, index_col="id") for path in files[:2])
    draws = np.array([np.random.default_rng(seed).normal() for seed in curves.seed])
    factors = (1 + noise * draws * (curves.purpose == "fitting")) * curves.get("index", 1.0)
    results = pd.DataFrame({"pvfb": np.exp(-zeros * FLOWS.time.to_numpy()) @ FLOWS.amount.to_numpy() * factors})
    if dv01:
        slopes = exact(curves[list(TENORS)].to_numpy())[1] * factors.to_numpy()[:, None]
        results[[f"dv01_{tenor}" for tenor in TENORS]] = slopes
    return results


def import_runs(sample, results, *options, date=START, expect=0):
    path = sample.write("results.csv", results.to_csv())
    return sample("proxy", "import", path, "--date", date, *options, expect=expect)
