"""Annuity blocks for tests."""

import datetime as dt
import tomllib

import numpy as np

from jobs.examples.annuity import example
from jobs.models.annuity import AnnuitySettings
from jobs.models.contract import ModelInputs
from monitor.inputs.options import ReadOptions
from monitor.liability import Market
from valuation.curves.spec import CurveSpec

DATE = dt.date(2023, 4, 28)
MARKET = Market(np.array([2.0, 2.2, 2.4, 2.55, 2.7, 2.9, 3.1, 3.4]) / 100)

QUICK = """
[blocks.liabilities.proxy]
curves = 256
paths_per_curve = 32
policies_per_path = 8
max_terms = 50
validation_curves = 4
tolerances = { value_bp = 50, change_bp = 25, parallel_dv01_percent = 15, key_rate_dv01_percent = 25 }
far_tolerances = { value_bp = 80, change_bp = 80, parallel_dv01_percent = 30, key_rate_dv01_percent = 50 }
"""


def quick(settings_text):
    """The example's settings, or a whole almwatch.toml, changed so that a small block calibrates in half a second."""
    text = settings_text.replace('kind = "annuity"\n', 'kind = "annuity"\npaths = 256\n')
    return text.replace("[blocks.liabilities.hull_white]", f"{QUICK}\n[blocks.liabilities.hull_white]")


def quick_workspace(root, policies=40, **options):
    """A `sample_workspace` whose one block, "annuity", is a quick example."""
    from tests.support.workspaces import START, sample_workspace

    block = example(START, MARKET, policies)
    liabilities = quick(block.settings).removeprefix("[blocks.liabilities]\n")
    sample = sample_workspace(root, names=("annuity",), liabilities=liabilities, **options)
    (root / "inputs" / "annuity").mkdir(parents=True)
    for name, text in block.files.items():
        sample.write(name, text)
    return sample


def example_model(folder, policies=40, market=MARKET, date=DATE, edit=quick, **changes):
    block = example(date, market, policies)
    path = folder / "policies.csv"
    path.write_text(*block.files.values())
    settings = AnnuitySettings(**tomllib.loads(edit(block.settings))["blocks"]["liabilities"] | changes)
    return settings.load_model(ModelInputs(date, market, CurveSpec(), {"policies": path}, ReadOptions(), 1))
