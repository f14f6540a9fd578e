"""Workspaces whose curve stops at five years, so that static control needs few scenarios."""

import numpy as np

from tests.support.workspaces import START, invented_curves, sample_workspace
from tests.valuation.hedging.static_control.problems import SHORT_SPEC, liability

FLOWS = liability(12) * 1000.0
STATIC = 'kind = "cashflows"\ncashflows = "flows-{month}.csv"\nvaluation = { kind = "static-control", scenarios = 600 }'


def csv_text(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def short_workspace(root, curves=None, liabilities=STATIC, **rest):
    """Its blocks owe FLOWS, which run for 12 years."""
    curves = curves or invented_curves()
    settings = '[curves]\nkey_tenors = ["1y", "3y", "5y"]'
    sample = sample_workspace(root, curves=curves, settings=settings, liabilities=liabilities, **rest)
    sample.write("flows-2023-04.csv", csv_text(["time", "amount"], zip(FLOWS.times, FLOWS.amounts, strict=True)))
    return sample


def short_rates(sample, date=START):
    return sample.curves[date][[0, 2, 4]]


def short_curve(sample, date=START):
    return SHORT_SPEC.build(short_rates(sample, date))


def write_returns(sample, count=300):
    """Quarterly scenarios that are not lognormal, in returns.csv. Returns their discount factors (48, count)."""
    index = np.cumprod(1.015 + 0.06 * np.random.default_rng(4).standard_t(8, (count, 48)), axis=1)
    sample.write("returns.csv", csv_text(["scenario", *FLOWS.times], [(f"s{n}", *row) for n, row in enumerate(index)]))
    return 1 / index.T
