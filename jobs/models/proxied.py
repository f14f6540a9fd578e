"""Calibrating a proxy to a simulated model: sample, fit, anchor and validate."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np

from jobs.logs import log
from jobs.models.contract import Calibration, ModelInputs, Resources
from jobs.models.proxy_design import Design, Stream, bump_steps, design_for
from jobs.models.proxy_parts import Workshop, workshop
from jobs.models.proxy_pricer import FORMAT, VERSION
from jobs.models.proxy_runs import AccurateRuns, FittingRuns
from jobs.models.proxy_settings import ProxySettings
from jobs.models.proxy_validation import Estimate, FullRuns, Validation, validate
from jobs.models.simulation import Simulation, standard_error
from proxies.fit import Fit, FitOptions, Observations, fit_proxy
from proxies.proxy import Proxy
from valuation.curves.moves import MonthlyMoves
from valuation.errors import ValuationError
from valuation.types import BP, Array

_FITTING_PART, _VALIDATION_PART = 256, 7
_SECOND_FIT = 4
"""The curves of a second fit, as a multiple of the first's."""
_SECOND_LOOK = 4
"""How many times the paths validation is repeated with, when noise leaves a check in doubt."""


@dataclass(frozen=True)
class Anchored:
    """A fit, shifted to the accurate value at the opening. Value errors are measured against `scale`."""

    design: Design
    fit: Fit
    proxy: Proxy
    pvfb: float
    std_error: float
    account_value: float | None

    @property
    def scale(self) -> float:
        return self.account_value or abs(self.pvfb)

    def calibration(self, validation: Validation, date: dt.date, seed: int) -> Calibration:
        design, failure = self.design, validation.failure
        for note in validation.notes:
            log.warning("%s", note)
        points = {"points": design.validation.tolist(), "far": design.far.tolist(), "errors": validation.errors}
        document: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSION,
            "date": date.isoformat(),
            "seed": seed,
            "key_rates": design.key_rates,
            "proxy": self.proxy.to_json(),
            "anchor": {"pvfb": self.pvfb, "std_error": self.std_error},
            "account_value": self.account_value,
            "fit": self.fit.record(),
            "validation": validation.summary() | points,
            "failure": failure,
        }
        return Calibration(document, failure is None, self.proxy.terms, validation.summary(), failure)


def fit_options(settings: ProxySettings) -> FitOptions:
    return FitOptions(settings.max_terms, settings.max_degree, settings.criterion)


def fit_and_anchor(
    design: Design, runs: Observations, opening: Estimate, account_value: float | None, settings: ProxySettings
) -> Anchored:
    pvfb = float(opening.mean)
    if not account_value and not pvfb:
        raise ValuationError("The block is worth nothing at the opening, so errors have no scale; give account_value.")
    fit = fit_proxy(design.domain, runs, fit_options(settings))
    proxy = fit.proxy.anchored(design.domain.centre, pvfb)
    return Anchored(design, fit, proxy, pvfb, float(opening.std_error), account_value)


def calibrate_proxy(
    simulation: Simulation, settings: ProxySettings, inputs: ModelInputs, moves: MonthlyMoves, resources: Resources
) -> Calibration:
    """A proxy that narrowly fails is fitted once more, to more curves, and is judged on the same validation runs."""
    design, drivers = design_for(settings, inputs, moves), list(settings.drivers)
    with workshop(simulation, resources) as shop:
        observations = _fitting_runs(shop, "Running the calibration curves", design, settings, inputs.seed)
        anchor = _accurate(shop, "Valuing the opening", AccurateRuns(design.validation[:1], drivers, inputs.seed, 1.0))

        def fitted(step: str, design: Design, runs: Observations) -> Anchored:
            resources.progress(step, 0, 1)
            anchored = fit_and_anchor(design, runs, _estimate(anchor[0][:, 0]), simulation.account_value, settings)
            resources.progress(step, 1, 1)
            return anchored

        anchored = fitted("Choosing terms", design, observations)
        for look, step in enumerate(("Validating", "Validating on more paths")):
            seed, effort = Stream.VALIDATION_PATHS.seed(inputs.seed, look), settings.validation_effort
            batches = _accurate(shop, step, AccurateRuns(design.validation, drivers, seed, effort * _SECOND_LOOK**look))
            full = _full_runs(batches, anchor)
            validation = validate(anchored.proxy, design, full, anchored.scale, settings)
            if not validation.in_doubt:
                break
        if validation.narrowly_failed and anchored.fit.stop == "criterion":
            design = design_for(settings.model_copy(update={"curves": settings.curves * _SECOND_FIT}), inputs, moves)
            observations = _fitting_runs(shop, "Running more calibration curves", design, settings, inputs.seed)
            anchored = fitted("Choosing terms again", design, observations)
            validation = validate(anchored.proxy, design, full, anchored.scale, settings)
    return anchored.calibration(validation, inputs.date, inputs.seed)


def _fitting_runs(shop: Workshop, step: str, design: Design, settings: ProxySettings, seed: int) -> Observations:
    steps = bump_steps(design, design.fitting) if settings.fit_slopes else None
    parts = []
    for number, start in enumerate(range(0, len(design.fitting), _FITTING_PART)):
        rows = slice(start, start + _FITTING_PART)
        part_seed, part_steps = Stream.FITTING_PATHS.seed(seed, number), None if steps is None else steps[rows]
        parts.append(FittingRuns(design.fitting[rows], list(settings.drivers), part_seed, part_steps))
    values, slopes = zip(*shop.do(step, parts), strict=True)
    return Observations(design.fitting, np.concatenate(values), None if steps is None else np.concatenate(slopes))


def _accurate(shop: Workshop, step: str, runs: AccurateRuns) -> tuple[Array, Array]:
    """Batches of values (B, n) and DV01s (B, n, K), in C order, so that sums round alike wherever they were run."""
    parts = [
        AccurateRuns(runs.points[start : start + _VALIDATION_PART], runs.drivers, runs.seed, runs.effort)
        for start in range(0, len(runs.points), _VALIDATION_PART)
    ]
    values, slopes = zip(*shop.do(step, parts), strict=True)
    return np.concatenate(values, axis=1).copy("C"), np.concatenate(slopes, axis=1).copy("C") * BP


def _estimate(batches: Array) -> Estimate:
    return Estimate(batches.mean(axis=0), standard_error(batches))


def _full_runs(batches: tuple[Array, Array], anchor: tuple[Array, Array]) -> FullRuns:
    """A value is the anchor plus a change on common paths, which is far less noisy than a validation run's own level.

    The anchor's DV01s, which no fit saw, stand for the opening's.
    """
    (values, dv01), (anchor_values, anchor_dv01) = batches, anchor
    level, changes = _estimate(anchor_values), _estimate(values - values[:, :1])

    def with_opening(others: Array, opening: Array) -> Estimate:
        first, rest = _estimate(opening), _estimate(others[:, 1:])
        return Estimate(np.concatenate([first.mean, rest.mean]), np.concatenate([first.std_error, rest.std_error]))

    return FullRuns(
        Estimate(level.mean + changes.mean, np.hypot(level.std_error, changes.std_error)),
        changes,
        with_opening(dv01, anchor_dv01),
        with_opening(dv01.sum(axis=2), anchor_dv01.sum(axis=2)),
    )
