"""What the hedge may hold besides zero-coupon bonds."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from valuation.scenarios.returns import ReturnScenarios, ScenarioFlows


@dataclass(frozen=True)
class Instrument:
    """Anything with a price today and payments on each scenario. It may be held long or short."""

    name: str
    price: float
    payments: ScenarioFlows


@dataclass(frozen=True)
class Option:
    """A European option on one unit of the total-return index, which is 1 today."""

    name: str
    kind: Literal["put", "call"]
    expiry: float
    strike: float
    price: float

    def on(self, scenarios: ReturnScenarios) -> Instrument:
        expiry = np.array([self.expiry])
        gain = 1 / scenarios.at(expiry) - self.strike
        payoff = np.maximum(gain if self.kind == "call" else -gain, 0)
        return Instrument(self.name, self.price, ScenarioFlows(expiry, payoff))
