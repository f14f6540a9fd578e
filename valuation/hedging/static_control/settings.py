"""The assumptions of static control."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from valuation.curves.curve import Curve
from valuation.scenarios.returns import quarters
from valuation.types import Array, Assumptions

Strategy = Literal["optimal", "match", "no-bonds"]
"""The best bonds; bonds that match the cash flows up to the horizon; or the total-return asset alone."""

FEWEST_SCENARIOS, MOST_SCENARIOS = 10, 200_000
_CAPITAL_STEP = 0.2


class StaticControlAssumptions(Assumptions):
    cte: float = Field(0.6, ge=0, lt=1)
    strategy: Strategy = "optimal"
    scenarios: int = Field(5_000, ge=FEWEST_SCENARIOS, le=MOST_SCENARIOS)
    volatility: float = Field(0.16, ge=0.001, le=0.6)
    risk_premium: float = Field(0.03, gt=-0.1, lt=0.3)
    """The total-return asset's expected annual growth over the opening curve."""
    growth: float | None = Field(None, gt=-0.1, lt=0.3)
    """A fixed expected annual growth, which replaces the opening curve and the premium."""
    capital_cte: float | None = Field(None, gt=0, lt=1)

    @model_validator(mode="after")
    def _capital_above_value(self) -> Self:
        if self.capital_level <= self.cte:
            raise ValueError(f"the CTE level for capital, {self.capital_cte:g}, must be above {self.cte:g}")
        return self

    @property
    def capital_level(self) -> float:
        """By default 20 points above `cte`, or half way to 100% where there is no room for that."""
        if self.capital_cte is not None:
            return self.capital_cte
        stepped = round(self.cte + _CAPITAL_STEP, 12)
        return stepped if stepped < 1 else (1 + self.cte) / 2

    def expected_index(self, opening: Curve, years: float) -> tuple[Array, Array]:
        """The quarters that cover both the curve and `years`, and the total-return index's mean at each.

        Past its horizon, the opening curve keeps its last zero rate.
        """
        times = quarters(max(years, opening.horizon))
        if self.growth is not None:
            return times, np.power(1 + self.growth, times)
        return times, np.power(1 + self.risk_premium, times) / opening.discount(times)
