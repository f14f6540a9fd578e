"""A simulated model with a closed form: V = 1e9 · E[exp(w·r + σZ·(s·r + 0.3))] = 1e9 · exp(w·r + σ²(s·r + 0.3)²/2)."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from jobs.models.contract import ModelInputs, Resources
from jobs.models.proxied import calibrate_proxy
from jobs.models.proxy_settings import ProxySettings
from jobs.models.simulation import Batches, Sample
from monitor.inputs.options import ReadOptions
from monitor.liability import Market
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec

SPEC = CurveSpec(key_tenors=("2y", "10y", "30y"))
RATES = np.array([0.02, 0.03, 0.035])
MOVES = MonthlyMoves.built_in(SPEC.years)
WEIGHTS, SHAPE = np.array([-1.0, -4, -2]), np.array([0.0, 3, 1])
VOLATILITY = 0.1


def exact(rates, volatility=VOLATILITY):
    """The value and its slopes."""
    exposure = rates @ SHAPE + 0.3
    value = 1e9 * np.exp(rates @ WEIGHTS + (volatility * exposure) ** 2 / 2)
    return value, value[..., None] * (WEIGHTS + np.multiply.outer(volatility**2 * exposure, SHAPE))


@dataclass(frozen=True)
class Toy:
    gives_slopes: bool = True
    pairs: int = 256
    """In each batch, at an effort of 1."""
    fingerprint: str = "toy"
    account_value: float = 1e9

    def sample(self, rates, drivers, seed):
        return Sample(*self.on_paths(rates, drivers, np.random.default_rng(seed).normal(size=(1, len(rates)))))

    def accurate(self, rates, drivers, seed, effort):
        normals = np.random.default_rng(seed).normal(size=(max(round(self.pairs * effort), 1), 16, 1))
        return Batches(*self.on_paths(rates, drivers, normals))

    def on_paths(self, rates, drivers, normals):
        shocks = np.concatenate([normals, -normals]) * drivers.get("volatility", VOLATILITY)
        values = 1e9 * np.exp(rates @ WEIGHTS + shocks * (rates @ SHAPE + 0.3))
        slopes = values[..., None] * (WEIGHTS + shocks[..., None] * SHAPE)
        return values.mean(axis=0), slopes.mean(axis=0) if self.gives_slopes else None


def inputs(seed=1, rates=RATES):
    return ModelInputs(dt.date(2023, 4, 28), Market(rates, {"volatility": VOLATILITY}), SPEC, {}, ReadOptions(), seed)


def calibrated(simulation=None, resources=None, seed=1, **settings):
    settings = ProxySettings(**{"curves": 1024} | settings)
    return calibrate_proxy(simulation or Toy(), settings, inputs(seed), MOVES, resources or Resources())
