"""ALM breakage: the change in liabilities less the change in assets, and its causes. Positive is a loss."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from monitor.assets import AssetPosition
from valuation.curves.spec import CurveSpec
from valuation.types import BP, Array


@dataclass(frozen=True)
class Rebalancing:
    """The opening of a month, or a later reset of the assets, with that day's key rates and liability DV01s."""

    assets: AssetPosition
    rates: Array
    liability_dv01: Array


@dataclass(frozen=True)
class Breakage:
    """The pure rate effects over a period, in currency. `mismatch`, `convexity` and `higher_order` sum to `amount`."""

    liability_change: float
    asset_change: float
    mismatch: Array
    """By key rate: the liability's DV01 less the assets', as at the rebalancing, times the move."""
    convexity: float
    asset_change_full: float | None = None
    """The asset change by full revaluation, where the holdings are known."""
    driver_change: float = 0.0
    """The effect on the liability of drivers besides rates, which is no part of breakage."""

    @property
    def amount(self) -> float:
        return self.liability_change - self.asset_change

    @property
    def higher_order(self) -> float:
        return self.amount - float(self.mismatch.sum()) - self.convexity

    def since(self, earlier: "Breakage") -> "Breakage":
        """The part of this period that follows a shorter one with the same start."""
        full, full_earlier = self.asset_change_full, earlier.asset_change_full
        return Breakage(
            self.liability_change - earlier.liability_change,
            self.asset_change - earlier.asset_change,
            self.mismatch - earlier.mismatch,
            self.convexity - earlier.convexity,
            None if full is None or full_earlier is None else full - full_earlier,
            self.driver_change - earlier.driver_change,
        )

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"mismatch": self.mismatch.tolist()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        values: dict[str, Any] = stored | {"mismatch": np.array(stored["mismatch"])}
        return cls(**values)


def month_to_date(
    rebalancings: Sequence[Rebalancing],
    rates: Array,
    *,
    liability_change: float,
    driver_change: float,
    hessian: Array,
    spec: CurveSpec,
) -> Breakage:
    """Breakage from the opening, which is the first rebalancing, to these key rates.

    Each asset position earns the move from its own rebalancing to the next. `hessian` is the opening liability's.
    """
    ends = [later.rates for later in rebalancings[1:]] + [rates]
    asset_change, convexity, mismatch = 0.0, 0.0, np.zeros_like(rates)
    revalued: list[float] = []
    for start, end in zip(rebalancings, ends, strict=True):
        move, assets = end - start.rates, start.assets
        asset_change += assets.change(move)
        mismatch += (start.liability_dv01 - assets.dv01) * move / BP
        convexity += 0.5 * float(move @ hessian @ move) - assets.convexity_change(move)
        if assets.portfolio is not None:
            revalued.append(float(assets.portfolio.value(spec, end) - assets.portfolio.value(spec, start.rates)))
    full = sum(revalued) if len(revalued) == len(rebalancings) else None
    return Breakage(liability_change, asset_change, mismatch, convexity, full, driver_change)
