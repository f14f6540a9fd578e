"""Comparing a block's proxy with its full model, on curves and paths that the fit never saw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from jobs.models.proxy_design import Design
from jobs.models.proxy_settings import ProxySettings
from proxies.proxy import Proxy
from proxies.validation import Check
from valuation.types import BP, Array

_NARROW = 3
_MEASURES = {
    "value_bp": ("PVFB", "bp"),
    "change_bp": ("Change since opening", "bp"),
    "parallel_dv01_percent": ("Parallel DV01", "%"),
    "key_rate_dv01_percent": ("Key-rate DV01", "%"),
}


@dataclass(frozen=True)
class Estimate:
    """Figures, and their standard errors in the same shape."""

    mean: Array
    std_error: Array


@dataclass(frozen=True)
class FullRuns:
    """The full model at the validation points: values (n,), their changes from the first, and DV01s (n, K) and (n,)."""

    values: Estimate
    changes: Estimate
    dv01: Estimate | None = None
    parallel_dv01: Estimate | None = None


@dataclass(frozen=True)
class Validation:
    checks: list[Check]
    errors: dict[str, dict[str, Any]]
    """For each measure, the error and its noise at each point."""
    notes: list[str]

    @property
    def failure(self) -> str | None:
        failed = [
            f"{check.name}: an error of {check.error:.3g} {check.unit} against a tolerance of {check.tolerance:g}"
            for check in self.checks
            if not check.passed
        ]
        return f"The proxy failed validation. {'; '.join(failed)}." if failed else None

    @property
    def in_doubt(self) -> bool:
        """Whether more paths might reverse the verdict."""
        checks = self.checks
        return any(check.in_doubt for check in checks) and all(check.passed or check.in_doubt for check in checks)

    @property
    def narrowly_failed(self) -> bool:
        """Whether it failed by so little that a fit to more curves might pass."""
        failed = [check for check in self.checks if not check.passed]
        return bool(failed) and all(check.error <= _NARROW * check.tolerance for check in failed)

    def summary(self) -> dict[str, Any]:
        return {"checks": [check.to_json() for check in self.checks], "notes": self.notes}


def validate(proxy: Proxy, design: Design, full: FullRuns, scale: float, settings: ProxySettings) -> Validation:
    """Values are judged in basis points of `scale`, and DV01s in percent of the sum of absolute DV01s."""
    errors = _errors(proxy, design, full, scale)
    groups = (("ordinary moves", ~design.far, settings.tolerances), ("far moves", design.far, settings.far_tolerances))
    checks, by_point = [], {}
    for key, (error, noise) in errors.items():
        name, unit = _MEASURES[key]
        checks += [
            Check.of(f"{name}, {group}", error[rows], noise[rows], getattr(tolerances, key), unit)
            for group, rows, tolerances in groups
        ]
        by_point[name] = _worst_by_point(error, noise) | {
            "unit": unit,
            "tolerances": [getattr(tolerances, key) for _, _, tolerances in groups],
        }
    return Validation(checks, by_point, _notes(checks))


def dv01_percent(dv01: Array, scale: float) -> Array:
    """One percent (n,) of each point's sum of absolute DV01s (n, K), floored where they all pass through zero."""
    sizes = np.abs(dv01).sum(axis=1)
    return np.asarray(np.maximum(sizes, max(sizes.mean() / 4, scale * BP * 1e-6)) / 100)


def _errors(proxy: Proxy, design: Design, full: FullRuns, scale: float) -> dict[str, tuple[Array, Array]]:
    values = proxy.value(design.validation)
    compared: dict[str, tuple[Array, Estimate, Array | float]] = {
        "value_bp": (values, full.values, scale * BP),
        "change_bp": (values - values[0], full.changes, scale * BP),
    }
    if full.dv01 and full.parallel_dv01:
        dv01 = proxy.gradient(design.validation)[:, : design.key_rates] * BP
        percent = dv01_percent(full.dv01.mean, scale)
        compared["parallel_dv01_percent"] = (dv01.sum(axis=1), full.parallel_dv01, percent)
        compared["key_rate_dv01_percent"] = (dv01, full.dv01, percent[:, None])
    return {key: ((own - true.mean) / unit, true.std_error / unit) for key, (own, true, unit) in compared.items()}


def _worst_by_point(error: Array, noise: Array) -> dict[str, Any]:
    error, noise = error.reshape(len(error), -1), noise.reshape(len(error), -1)
    worst = np.arange(len(error)), np.abs(error).argmax(axis=1)
    return {"errors": error[worst].tolist(), "noise": noise[worst].tolist()}


def _notes(checks: list[Check]) -> list[str]:
    doubtful = "; ".join(
        check.name for check in checks if check.passed and max(check.error, check.noise) > check.tolerance
    )
    return [f"The full model is too noisy to settle these checks; give it more paths: {doubtful}."] if doubtful else []
