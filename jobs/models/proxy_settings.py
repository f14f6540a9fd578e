"""The `[blocks.liabilities.proxy]` table."""

import re
from typing import Literal

from pydantic import Field, PositiveFloat, field_validator

from valuation.types import Assumptions


class Tolerances(Assumptions):
    """The largest errors allowed on ordinary monthly moves."""

    value_bp: PositiveFloat = 3
    """In basis points of account value, as is the change since the opening."""
    change_bp: PositiveFloat = 1
    parallel_dv01_percent: PositiveFloat = 1
    """In percent of the sum of absolute DV01s, as is each key-rate DV01."""
    key_rate_dv01_percent: PositiveFloat = 2


class FarTolerances(Tolerances):
    """The largest errors allowed anywhere in the domain."""

    value_bp: PositiveFloat = 5
    change_bp: PositiveFloat = 5
    parallel_dv01_percent: PositiveFloat = 2
    key_rate_dv01_percent: PositiveFloat = 4


class ProxySettings(Assumptions):
    curves: int = Field(4096, ge=16, le=262_144)
    max_terms: int = Field(300, ge=1, le=1000)
    max_degree: int = Field(8, ge=1, le=30)
    criterion: Literal["aic", "bic"] = "aic"
    fit_slopes: bool = True

    domain: Literal["components", "box"] = "components"
    width: PositiveFloat = 4.5
    """Standard deviations of a monthly move, each way along each principal component."""
    floor_bp: PositiveFloat = 8
    """The least half-width of a component."""
    box_bp: PositiveFloat = 75
    """The half-width of each key rate's range, for the plain box."""
    drivers: dict[str, PositiveFloat] = Field(default_factory=dict)
    """Each driver besides rates, and the half-width of its range about the opening level."""

    validation_curves: int = Field(20, ge=2, le=4096)
    validation_effort: float = Field(1 / 16, gt=0, le=64)
    """The paths for each validation curve, as a share of the anchor's."""
    tolerances: Tolerances = Field(default_factory=Tolerances)
    far_tolerances: FarTolerances = Field(default_factory=FarTolerances)

    @field_validator("drivers")
    @classmethod
    def _column_names(cls, drivers: dict[str, float]) -> dict[str, float]:
        for name in drivers:
            if not re.fullmatch(r"[^\W\d_][\w -]*", name) or name in ("id", "purpose", "seed", "date"):
                raise ValueError(f'"{name}" cannot name a driver; use a word of your own that starts with a letter')
        return drivers
