"""The example annuity block at any size, for the benchmarks. Its policies are simulated."""

import datetime as dt
import tomllib
from pathlib import Path

import numpy as np

from jobs.examples.annuity import SETTINGS, example
from jobs.models.annuity import AnnuitySettings
from jobs.models.annuity_model import AnnuityModel
from jobs.models.contract import ModelInputs
from monitor.inputs.options import ReadOptions
from monitor.liability import Market
from valuation.curves.spec import CurveSpec

DATE = dt.date(2013, 5, 31)
MARKET = Market(np.array([0.35, 0.5, 0.7, 0.95, 1.25, 1.75, 2.3, 3.2]) / 100)
"""Round figures, near the dollar swap rates of that time."""


def write_policies(path: Path, count: int) -> None:
    path.write_text(*example(DATE, MARKET, count).files.values())


def load_model(path: Path) -> AnnuityModel:
    """With the default settings."""
    settings = AnnuitySettings(**tomllib.loads(SETTINGS)["blocks"]["liabilities"])
    return settings.load_model(ModelInputs(DATE, MARKET, CurveSpec(), {"policies": path}, ReadOptions(), seed=1))
