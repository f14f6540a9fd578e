"""Proxies fitted to any table of drivers and results, and the files that hold a proxy."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from jobs.models import proxy_pricer
from jobs.models.proxy_files import read_document
from monitor.inputs.options import ReadOptions
from monitor.inputs.runs import Drivers, Results, read_driver_table, read_results
from monitor.version import VERSION as PROGRAM_VERSION
from proxies.documents import check_format
from proxies.domain import Domain
from proxies.fit import Fit, FitOptions, Observations, fit_proxy
from proxies.noise import stated_weights
from proxies.proxy import Proxy
from proxies.validation import Check

FORMAT, VERSION = "almwatch-table-proxy", 1


@dataclass(frozen=True)
class Runs:
    drivers: Drivers
    results: Results


def read_runs(
    drivers: Path, results: Path, reading: ReadOptions, result: str | None, names: tuple[str, ...] | None = None
) -> Runs:
    table = read_driver_table(drivers, reading, names)
    return Runs(table, read_results(results, table.ids, drivers.name, reading, result))


def fit_runs(runs: Runs, options: FitOptions, unseen: Runs | None, tolerance: float | None) -> dict[str, Any]:
    """The proxy's document. Its domain is the least box that holds the runs."""
    points, errors = runs.drivers.points, runs.results.std_errors
    observations = Observations(points, runs.results.values, weights=None if errors is None else stated_weights(errors))
    fit = fit_proxy(Domain.around(runs.drivers.names, points), observations, options)
    validation = _validation(fit, unseen, tolerance)
    validation["notes"] += _warnings(fit, runs.drivers)
    failures = [
        f"The proxy failed validation: an error of {check['error']:.4g} against a tolerance of {tolerance:g}."
        for check in validation["checks"]
        if not check["passed"]
    ]
    return {
        "format": FORMAT,
        "version": VERSION,
        "program_version": PROGRAM_VERSION,
        "result": runs.results.name,
        "proxy": fit.proxy.to_json(),
        "fit": fit.record(),
        "validation": validation,
        "failure": failures[0] if failures else None,
    }


def _validation(fit: Fit, unseen: Runs | None, tolerance: float | None) -> dict[str, Any]:
    if unseen is None:
        return {"checks": [], "notes": [], "errors": {}}
    points, results = unseen.drivers.points, unseen.results
    errors = fit.proxy.value(points) - results.values
    noise = np.zeros_like(errors) if results.std_errors is None else results.std_errors
    outside = int((~fit.proxy.domain.contains(points)).sum())
    measure = {"errors": errors.tolist(), "noise": noise.tolist(), "unit": results.name}
    return {
        "checks": [Check.of("Value", errors, noise, tolerance, results.name).to_json()] if tolerance else [],
        "notes": [f"{outside:,} of the {len(points):,} validation runs lie outside the domain."] * bool(outside),
        "errors": {"Value": measure | {"tolerances": [tolerance] if tolerance else []}},
        "far": [False] * len(points),
        "mean_absolute_error": float(np.abs(errors).mean()),
        "worst_error": float(np.abs(errors).max()),
    }


def _warnings(fit: Fit, drivers: Drivers) -> list[str]:
    fixed = [name for name, spread in zip(drivers.names, np.ptp(drivers.points, axis=0), strict=True) if not spread]
    warnings = [f"The driver {name} never varies, so any other level of it is outside the domain." for name in fixed]
    if fit.proxy.terms == 1 and fit.residuals.any():
        warnings.append("No term explains more than noise would, so the proxy is a constant; it may need more runs.")
    if fit.stop == "term limit":
        warnings.append(f"Selection stopped at the limit of {fit.proxy.terms} terms; --max-terms allows more.")
    return warnings


def read_proxy_file(path: Path) -> tuple[Proxy, dict[str, Any]]:
    """The proxy and its whole document, from `proxy fit` or from a block's calibration."""

    def parse(document: Any) -> tuple[Proxy, dict[str, Any]]:
        is_block = isinstance(document, dict) and document.get("format") == proxy_pricer.FORMAT
        check_format(document, *((proxy_pricer.FORMAT, proxy_pricer.VERSION) if is_block else (FORMAT, VERSION)))
        return Proxy.from_json(document["proxy"]), document

    return read_document(path, parse)
