"""The runs that a vendor's model is asked for at one month end."""

import datetime as dt
import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from jobs.models.contract import ModelInputs
from jobs.models.proxy_design import Design, Stream, bump_steps, design_for
from jobs.models.vendor import VendorSettings
from proxies.documents import check_format
from proxies.domain import Domain
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.curves.tenors import tenor_label
from valuation.types import Array

FORMAT, VERSION = "almwatch-vendor-design", 1


@dataclass(frozen=True)
class Plan:
    """The N base runs are the validation points, the opening first, and then the fitting points.

    With `steps` (N, D), each base run is followed by one run for each driver, bumped by its step.
    """

    date: dt.date
    spec: CurveSpec
    seed: int
    design: Design
    steps: Array | None

    @classmethod
    def draw(cls, settings: VendorSettings, inputs: ModelInputs, moves: MonthlyMoves) -> Self:
        design = design_for(settings.proxy, inputs, moves)
        steps = bump_steps(design, np.vstack([design.validation, design.fitting])) if settings.bumps else None
        return cls(inputs.date, inputs.curve, inputs.seed, design, steps)

    @property
    def validation_runs(self) -> int:
        return len(self.design.validation)

    @property
    def runs_per_curve(self) -> int:
        return 1 if self.steps is None else 1 + self.steps.shape[1]

    @cached_property
    def base_points(self) -> Array:
        return np.vstack([self.design.validation, self.design.fitting])

    @cached_property
    def points(self) -> Array:
        """Of every run, (N × runs per curve, D)."""
        if self.steps is None:
            return self.base_points
        width = self.steps.shape[1]
        bumps = np.eye(1 + width, width, -1) * self.steps[:, None]
        return np.asarray(self.base_points[:, None] + bumps).reshape(-1, width)

    @cached_property
    def ids(self) -> list[str]:
        """Each starts with the month and a hash of the plan, so that no other plan's results can pass for its own."""
        tag = f"{self.date:%Y%m}-{hashlib.sha256(json.dumps(self.to_json()).encode()).hexdigest()[:6]}"
        bases = [f"V{number:04}" for number in range(self.validation_runs)]
        bases += [f"F{number:04}" for number in range(1, len(self.design.fitting) + 1)]
        return [f"{tag}-{base}{f'-{bump}' if bump else ''}" for base in bases for bump in range(self.runs_per_curve)]

    def curves_csv(self) -> str:
        """The id, purpose, scenario seed, key rates and other drivers of each run."""
        fitting, first_seed = len(self.design.fitting), Stream.FITTING_PATHS.seed(self.seed) // 2
        purposes = ["opening"] + ["validation"] * (self.validation_runs - 1) + ["fitting"] * fitting
        seeds = first_seed + np.maximum(np.arange(len(purposes)) - self.validation_runs + 2, 1)
        lines = [",".join(["id", "purpose", "seed", *self.design.domain.names])]
        for row, (run, point) in enumerate(zip(self.ids, self.points, strict=True)):
            base = row // self.runs_per_curve
            lines.append(",".join([run, purposes[base], str(seeds[base]), *(f"{level:.12f}" for level in point)]))
        return "\n".join(lines) + "\n"

    def zero_curves_csv(self, step_months: int, years: int | None) -> str:
        """Continuously compounded zero rates. Past the last key tenor, the last zero rate holds."""
        last_month = round(12 * (years or self.spec.years[-1]))
        times = np.arange(step_months, last_month + step_months, step_months) / 12
        rates = -self.spec.build(self.points[:, : self.design.key_rates]).log_discount(times) / times
        row = "%s" + ",%.10f" * len(times) + "\n"
        header = ",".join(["id", *map(tenor_label, times)]) + "\n"
        return header + "".join(row % (run, *zeros.tolist()) for run, zeros in zip(self.ids, rates, strict=True))

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "date": self.date.isoformat(),
            "curve": self.spec.model_dump(mode="json"),
            "seed": self.seed,
            "domain": self.design.domain.to_json(),
            **{name: getattr(self.design, name).tolist() for name in ("fitting", "validation", "far")},
            "steps": None if self.steps is None else self.steps.tolist(),
        }

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        check_format(stored, FORMAT, VERSION)
        spec, domain = CurveSpec.model_validate(stored["curve"]), Domain.from_json(stored["domain"])

        def points(name: str) -> Array:
            return np.array(stored[name], dtype=float).reshape(len(stored[name]), len(domain.names))

        far = np.array(stored["far"], dtype=bool).reshape(len(stored["validation"]))
        design = Design(domain, len(spec.key_tenors), points("fitting"), points("validation"), far)
        steps = None if stored["steps"] is None else points("steps")
        return cls(dt.date.fromisoformat(stored["date"]), spec, stored["seed"], design, steps)
