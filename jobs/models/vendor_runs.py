"""A vendor model's results, checked and joined to the plan that asked for them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from jobs.models.vendor_plan import Plan
from monitor.errors import InputError, Problem
from monitor.inputs.options import ReadOptions
from monitor.inputs.runs import ID, STD_ERROR, read_joined
from monitor.inputs.tables.table import Column, Rows
from proxies.documents import check_format
from valuation.types import BP, Array

FORMAT, VERSION = "almwatch-vendor-runs", 1

_FIGURES = ("values", "std_errors", "dv01", "dv01_std_errors")
_PLAUSIBLE_RATIOS = 0.5, 2.0
_SURE = 5
"""Standard errors."""


@dataclass(frozen=True)
class VendorRuns:
    """In the plan's order: values and their standard errors (R,), and DV01s and theirs (R, K). NaN is not given."""

    plan: Plan
    values: Array
    std_errors: Array
    dv01: Array
    dv01_std_errors: Array
    account_value: float | None

    @classmethod
    def read(cls, path: Path, plan: Plan, options: ReadOptions, account_value: float | None) -> Self:
        tenors = plan.spec.key_tenors
        dv01 = [Column(f"dv01_{tenor}", aliases=(f"{tenor}_dv01",), required=False, blank=True) for tenor in tenors]
        noise = [Column(f"dv01_std_error_{tenor}", required=False, blank=True, minimum=0) for tenor in tenors]
        value = Column("pvfb", aliases=("value", "result", "pv", "present_value"))
        groups = [[STD_ERROR], dv01, noise]
        rows, order = read_joined(
            path,
            [value, *(column for group in groups for column in group)],
            plan.ids,
            f"the export of {plan.date}",
            options,
            check=lambda rows: _check_blanks(rows, groups, plan),
        )
        errors, dv01s, dv01_errors = (np.column_stack([rows[each.name] for each in group])[order] for group in groups)
        runs = cls(plan, rows["pvfb"][order], errors[:, 0], dv01s, dv01_errors, account_value)
        runs._check_dv01_convention(path)
        return runs

    def of_base_runs(self, figures: Array) -> Array:
        return figures[:: self.plan.runs_per_curve]

    def slopes(self, rows: slice) -> Array | None:
        """Of these base runs: by every driver from the bumped runs, or by the key rates from the DV01s."""
        if self.plan.steps is not None:
            values = self.values.reshape(-1, self.plan.runs_per_curve)
            return np.asarray((values[:, 1:] - values[:, :1]) / self.plan.steps)[rows]
        return None if np.isnan(self.dv01[rows]).any() else self.dv01[rows] / BP

    def _check_dv01_convention(self, path: Path) -> None:
        """Regresses the change in value between successive runs on the change that their DV01s imply."""
        given = ~np.isnan(self.dv01[:, 0])
        if given.sum() < 8 or self.plan.steps is not None:
            return
        dv01, rates = self.dv01[given], self.plan.points[given, : self.plan.design.key_rates]
        implied = (np.diff(rates, axis=0) / BP * dv01.mean(axis=0)).sum(axis=1)
        actual = np.diff(self.values[given])
        if not implied.any():
            return
        ratio = (implied * actual).sum() / (implied**2).sum()
        doubt = _SURE * (actual - ratio * implied).std() / np.sqrt((implied**2).sum())
        if ratio + doubt < _PLAUSIBLE_RATIOS[0] or ratio - doubt > _PLAUSIBLE_RATIOS[1]:
            cause = (
                f"the values move {ratio:.3g} times as much as the DV01s imply. A DV01 is the change in value, in the "
                "value's own units, for a rise of 1 bp in one key rate."
            )
            raise InputError(Problem(cause, path))

    def to_json(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in _FIGURES}
        return {
            "format": FORMAT,
            "version": VERSION,
            "account_value": self.account_value,
            "design": self.plan.to_json(),
            **{name: np.ma.masked_invalid(array).tolist() for name, array in figures.items()},
        }

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        check_format(stored, FORMAT, VERSION)
        plan = Plan.from_json(stored["design"])
        shapes = [(len(plan.points),)] * 2 + [(len(plan.points), plan.design.key_rates)] * 2
        values, errors, dv01, dv01_errors = (
            np.array(stored[name], dtype=float).reshape(shape) for name, shape in zip(_FIGURES, shapes, strict=True)
        )
        if not np.isfinite(values).all():
            raise ValueError("a run has no value")
        return cls(plan, values, errors, dv01, dv01_errors, stored["account_value"])


def _check_blanks(rows: Rows, groups: list[list[Column]], plan: Plan) -> None:
    """An optional figure is given for all the validation runs or for none, and likewise for the fitting runs."""
    validation_ids = set(plan.ids[: plan.validation_runs * plan.runs_per_curve])
    validating = np.array([run in validation_ids for run in rows[ID].tolist()])
    for group in groups:
        if any(column.name in rows for column in group):
            for column in group:
                if column.name not in rows:
                    rows.reject_file(
                        f'there is no column "{column.name}"; give every key tenor or none.', rows.header_line
                    )
        present = [column.name for column in group if column.name in rows]
        for purpose, kind in (("validation", validating), ("fitting", ~validating)):
            if any((kind & ~np.isnan(rows[name])).any() for name in present):
                for name in present:
                    rows.reject(kind & np.isnan(rows[name]), name, f"it is blank, but other {purpose} runs have it.")
