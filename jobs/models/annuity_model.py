"""The full model of an annuity block, as the daily run and the calibration see it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from jobs.models.annuity import MOST_PATHS, VOLATILITY, AnnuitySettings
from jobs.models.contract import Calibration, FullValue, ModelInputs, Resources
from jobs.models.proxy_runs import full_value
from jobs.models.simulation import Batches, Sample
from monitor.inputs.policies import read_policies
from monitor.liability import Market
from valuation.curves.moves import MonthlyMoves
from valuation.errors import ValuationError
from valuation.liabilities.annuity.lanes import LANES
from valuation.liabilities.annuity.policies import Block
from valuation.liabilities.annuity.strata import Strata
from valuation.liabilities.annuity.valuer import REPLICATES, Valuer
from valuation.types import Array

_POLICY_PATHS = 2**20
"""Policies × paths in a full valuation by default."""
_FEWEST_PATHS, _MOST_DEFAULT_PATHS = 2 * REPLICATES, 2**16
_HIGHEST_VOLATILITY = 0.15


@dataclass(frozen=True)
class AnnuitySimulation:
    """The `Simulation` of a block. Its strata are found on the `opening` key rates."""

    settings: AnnuitySettings
    valuer: Valuer
    opening: Array
    paths: int
    slopes: bool = True
    """Whether accurate runs take them, which nearly doubles their cost."""

    @property
    def account_value(self) -> float:
        return float(self.valuer.block.account_values.sum())

    @cached_property
    def fingerprint(self) -> str:
        block = self.valuer.block
        digest = hashlib.sha256(f"{self.settings!r} {self.valuer.curve!r} {self.paths}".encode())
        for array in (structured_to_unstructured(block.points), block.account_values, block.deaths, self.opening):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()

    @cached_property
    def _strata(self) -> Strata:
        return self.valuer.strata(self.opening)

    def sample(self, rates: Array, drivers: Mapping[str, Array], seed: int) -> Sample:
        volatility, proxy = self._volatility(drivers, len(rates)), self.settings.proxy
        batches = proxy.paths_per_curve // LANES
        return Sample(*self.valuer.sampled(rates, volatility, self._strata, batches, proxy.policies_per_path, seed))

    def accurate(self, rates: Array, drivers: Mapping[str, Array], seed: int, effort: float) -> Batches:
        paths = max(round(self.paths * effort), min(self.paths, LANES))
        volatility = self._volatility(drivers, len(rates))
        return Batches(*self.valuer.whole_block(rates, volatility, paths, seed, self.slopes))

    def _volatility(self, drivers: Mapping[str, Array], count: int) -> Array:
        """A range that reaches below zero does no harm, since −σ gives the same antithetic pairs as σ."""
        if VOLATILITY not in self.settings.proxy.drivers or VOLATILITY not in drivers:
            return np.full(count, self.valuer.hull_white.volatility)
        if (highest := np.abs(drivers[VOLATILITY]).max()) > _HIGHEST_VOLATILITY:
            raise ValuationError(f"A volatility of {highest:g} is too high; give it as a decimal, such as 0.01.")
        return drivers[VOLATILITY]


@dataclass(frozen=True)
class AnnuityModel:
    simulation: AnnuitySimulation
    inputs: ModelInputs
    totals: dict[str, float]

    @classmethod
    def load(cls, settings: AnnuitySettings, inputs: ModelInputs) -> Self:
        policies = read_policies(inputs.files["policies"], settings.products, inputs.date, inputs.reading)
        block = Block.of(policies, settings, settings.mortality.load(inputs.files, inputs.reading), inputs.date)
        tenor = settings.crediting.reference_months
        valuer = Valuer(block, settings.hull_white, tenor, inputs.curve, settings.extension)
        paths = settings.paths or default_paths(len(block.points))
        totals = {
            "rows": float(len(block.points)),
            "policies": float(policies.count.sum()),
            "premium": float(policies.premium.sum()),
            "account_value": float(policies.account_value.sum()),
        }
        return cls(AnnuitySimulation(settings, valuer, inputs.opening.rates, paths), inputs, totals)

    def value(
        self, market: Market, *, paths: int | None = None, seed: int | None = None, key_rates: bool = False
    ) -> FullValue:
        if paths is not None and not 1 <= paths <= MOST_PATHS:
            raise ValuationError(f"The number of paths must be from 1 to {MOST_PATHS:,}.")
        simulation = replace(self.simulation, paths=paths or self.simulation.paths, slopes=key_rates)
        return full_value(simulation, market, self.inputs.seed if seed is None else seed, key_rates=key_rates)

    def calibrate(self, moves: MonthlyMoves, resources: Resources) -> Calibration:
        from jobs.models.proxied import calibrate_proxy

        return calibrate_proxy(self.simulation, self.simulation.settings.proxy, self.inputs, moves, resources)


def default_paths(rows: int) -> int:
    """A power of two, at which Sobol points balance best."""
    return int(np.clip(2 ** np.round(np.log2(_POLICY_PATHS / rows)), _FEWEST_PATHS, _MOST_DEFAULT_PATHS))
