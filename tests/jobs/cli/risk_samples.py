"""Workspaces for the risk and capital commands, with two years of invented curves."""

import datetime as dt

from tests.support.workspaces import invented_curves, sample_workspace

PROXIED = 'kind = "python"\nfile = "model.py"\nproxy = { curves = 128, max_degree = 3 }'
MODEL = "def pvfb(rates):\n    move = rates[4] - 0.027\n    return 1e8 * (1 - 4 * move + 100 * move**2)\n"
"""Its second derivative is 2e10, all at five years."""


def run_through_may(root, **settings):
    sample = sample_workspace(root, curves=invented_curves(after=dt.date(2021, 4, 1), drift_bp=0), **settings)
    sample.write("model.py", MODEL)
    sample("run", "--through", "2023-05-12")
    return sample
