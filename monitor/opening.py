"""A block's opening: how it is valued through one month, and where it stood at the start."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from monitor.liability import Market, Valuation
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.types import Array


@dataclass(frozen=True)
class Recipe:
    """All that a block's model is built from."""

    block: str
    date: dt.date
    curve_id: int
    market: Market
    settings: dict[str, Any]
    """The `curve`, `liabilities`, `reading` and `seed` in force, which hold until the next opening."""
    inputs: dict[str, dict[str, Any]]
    """By role: the file's `pattern`, `path` and `sha256`, and `late` if an earlier month's file stood in."""

    @cached_property
    def spec(self) -> CurveSpec:
        return CurveSpec.model_validate(self.settings["curve"])

    @property
    def provisional_reasons(self) -> list[str]:
        return [
            f"{file['path']} stands in for the {role} file of {self.date}"
            for role, file in sorted(self.inputs.items())
            if file["late"]
        ]


@dataclass(frozen=True)
class Opening(Recipe):
    """A recipe, and what calibrating it gave."""

    totals: dict[str, float]
    moves: MonthlyMoves
    document: dict[str, Any]
    """The calibration: for most blocks, the proxy."""
    terms: int
    passed: bool
    validation: dict[str, Any]
    failure: str | None
    fallback_id: int | None
    """The earlier opening whose proxy is used, because this one failed and the full model cannot be run."""
    valuation: Valuation
    """On the opening curve, where a proxy is anchored to the full model."""
    hessian: Array
    version: str
    id: int = 0
    """Given when stored. It is the `proxy_id` that commands print."""

    @property
    def size(self) -> float:
        """What basis points are of: the account value, or the opening PVFB of a block that has none."""
        return self.totals.get("account_value") or abs(self.valuation.pvfb)
