"""Calibrating a proxy to the imported runs of a vendor's model."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from jobs.models.contract import Calibration, ModelInputs, Resources
from jobs.models.proxied import Anchored, fit_and_anchor, fit_options
from jobs.models.proxy_files import read_document
from jobs.models.proxy_settings import ProxySettings
from jobs.models.proxy_validation import Estimate, FullRuns, dv01_percent, validate
from jobs.models.vendor_runs import VendorRuns
from monitor.errors import InputError, Problem
from monitor.liability import Market
from proxies.fit import Observations, fit_proxy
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
        fitting = self._fitting_runs(slice(plan.validation_runs, None))
        anchored = fit_and_anchor(plan.design, fitting, opening, self.runs.account_value, self.settings)
        validation = validate(anchored.proxy, plan.design, full, anchored.scale, self.settings)
        notes = [] if full.dv01 else [self._unvalidated_dv01s(anchored)]
        if validation.failure and np.isnan(self.runs.std_errors[0]):
            notes.append("The validation runs have no std_error, so they were taken to have no noise.")
        return anchored.calibration(replace(validation, notes=validation.notes + notes), plan.date, plan.seed)

    def _unvalidated_dv01s(self, anchored: Anchored) -> str:
        """Fits to the two halves of the runs differ by about twice the noise in the fit to them all."""
        plan, design = self.runs.plan, anchored.design
        middle = plan.validation_runs + len(design.fitting) // 2
        proxies = [
            fit_proxy(design.domain, self._fitting_runs(rows), fit_options(self.settings)).proxy
            for rows in (slice(plan.validation_runs, middle), slice(middle, None))
        ]
        first, second, whole = (
            proxy.gradient(design.validation[~design.far])[:, : design.key_rates] * BP
            for proxy in (*proxies, anchored.proxy)
        )
        noise = np.abs(first - second).max(axis=1) / 2 / dv01_percent(whole, anchored.scale)
        advice = "; for less, import DV01s or set bumps = true"
        return (
            "The DV01s were not validated, because the validation runs have none. Fits to each half of the runs put "
            f"the noise in a key-rate DV01 at {noise.mean():.1f}% of the sum of absolute DV01s"
            f"{advice * bool(noise.mean() > self.settings.tolerances.key_rate_dv01_percent)}."
        )

    def _fitting_runs(self, rows: slice) -> Observations:
        runs = self.runs
        errors = runs.of_base_runs(runs.std_errors)[rows]
        return Observations(
            runs.plan.base_points[rows],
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
