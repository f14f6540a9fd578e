"""Calibrating a proxy to the imported runs of a vendor's model."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from jobs.models.contract import Calibration, ModelInputs, Resources
from jobs.models.proxied import fit_and_anchor
from jobs.models.proxy_settings import ProxySettings
from jobs.models.proxy_validation import Estimate, FullRuns, validate
from jobs.models.vendor_runs import VendorRuns
from jobs.proxy_files import read_document
from monitor.errors import InputError, Problem
from monitor.liability import Market
from proxies.fit import Observations
from proxies.noise import stated_weights
from valuation.curves.moves import MonthlyMoves
from valuation.types import BP


@dataclass(frozen=True)
class VendorModel:
    """The proxy is centred where its runs were, so an earlier month's runs give that month's proxy again."""

    runs: VendorRuns
    settings: ProxySettings

    @classmethod
    def load(cls, settings: ProxySettings, inputs: ModelInputs) -> Self:
        path = inputs.files["vendor runs"]
        runs = read_document(path, VendorRuns.from_json)
        design = runs.plan.design
        if runs.plan.spec != inputs.curve or set(design.domain.names[design.key_rates :]) != set(settings.drivers):
            cause = "these runs are for other curve settings or drivers; export, run and import them again."
            raise InputError(Problem(cause, path))
        if runs.plan.date > inputs.date:
            raise InputError(Problem(f"these runs are as at {runs.plan.date}, which is after {inputs.date}.", path))
        return cls(runs, settings)

    @property
    def totals(self) -> dict[str, float]:
        account_value = {"account_value": self.runs.account_value} if self.runs.account_value else {}
        return {"runs": len(self.runs.values), **account_value}

    def value(
        self, market: Market, *, paths: int | None = None, seed: int | None = None, key_rates: bool = False
    ) -> None:
        return None

    def calibrate(self, moves: MonthlyMoves, resources: Resources) -> Calibration:
        resources.progress("Choosing terms", 0, 1)
        calibration = self.fit()
        resources.progress("Choosing terms", 1, 1)
        return calibration

    def fit(self) -> Calibration:
        plan, full = self.runs.plan, self._validation_runs()
        opening = Estimate(full.values.mean[0], np.nan_to_num(self.runs.std_errors[0]))
        anchored = fit_and_anchor(plan.design, self._fitting_runs(), opening, self.runs.account_value, self.settings)
        validation = validate(anchored.proxy, plan.design, full, anchored.scale, self.settings)
        return anchored.calibration(validation, plan.date, plan.seed)

    def _fitting_runs(self) -> Observations:
        runs, rows = self.runs, slice(self.runs.plan.validation_runs, None)
        errors = runs.of_base_runs(runs.std_errors)[rows]
        return Observations(
            runs.plan.design.fitting,
            runs.of_base_runs(runs.values)[rows],
            runs.slopes(rows) if self.settings.fit_slopes else None,
            None if np.isnan(errors).any() else stated_weights(errors),
        )

    def _validation_runs(self) -> FullRuns:
        """Stated errors are combined as if independent, and one that is not stated counts as 0."""
        runs, rows = self.runs, slice(self.runs.plan.validation_runs)
        values = runs.of_base_runs(runs.values)[rows]
        errors, dv01_errors = (
            np.nan_to_num(runs.of_base_runs(each)[rows]) for each in (runs.std_errors, runs.dv01_std_errors)
        )
        noise = np.append(0, np.hypot(errors[1:], errors[0]))
        by_value = Estimate(values, noise), Estimate(values - values[0], noise)
        if (slopes := runs.slopes(rows)) is None:
            return FullRuns(*by_value)
        dv01 = slopes[:, : runs.plan.design.key_rates] * BP
        parallel = Estimate(dv01.sum(axis=1), np.linalg.norm(dv01_errors, axis=1))
        return FullRuns(*by_value, Estimate(dv01, dv01_errors), parallel)
