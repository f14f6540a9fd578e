"""The full model of a block whose cash flows do not depend on rates."""

from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import add
from typing import Any

from jobs.models.contract import Calibration, FullValue, ModelInputs, Resources
from jobs.models.long_pricer import FORMAT, VERSION, restore
from jobs.models.long_settings import StaticControlSettings
from monitor.errors import InputError
from monitor.liability import Market
from valuation.curves.moves import MonthlyMoves
from valuation.curves.tail import CurveExtension
from valuation.errors import NoSolutionError
from valuation.hedging.static_control.settings import FEWEST_SCENARIOS, MOST_SCENARIOS
from valuation.liabilities.cashflows import CashFlows
from valuation.liabilities.funding import break_even


@dataclass(frozen=True)
class Funding:
    """Asks for the multiple of a `base` of income, such as pay, at which the assets just cover the liability."""

    name: str
    assets: float
    base: CashFlows
    current: float
    """The multiple that the block's cash flows already take in."""


@dataclass(frozen=True)
class Projection:
    streams: dict[str, CashFlows]
    """They add up to the block's cash flows, so income is negative."""
    totals: dict[str, float] = field(default_factory=dict)
    funding: Funding | None = None


@dataclass(frozen=True)
class LongModel:
    """Growth, and whatever an extension leaves unhedged, come from the opening curve and hold in any other market."""

    projection: Projection
    valuation: StaticControlSettings | CurveExtension
    inputs: ModelInputs

    @cached_property
    def cashflows(self) -> CashFlows:
        return reduce(add, self.projection.streams.values())

    @cached_property
    def totals(self) -> dict[str, float]:
        totals = self.projection.totals | {"last_payment_years": float(self.cashflows.times[-1])}
        if (funding := self.projection.funding) is None:
            return totals
        totals["assets"] = funding.assets
        pricer, rates = restore(self._document(), self.inputs), self.inputs.opening.rates

        def deficit(multiple: float) -> float:
            flows = self.cashflows - funding.base * (multiple - funding.current)
            return replace(pricer, flows=flows).first_order(rates).pvfb - funding.assets

        try:
            found = break_even(deficit, funding.current)
        except NoSolutionError:
            found = None
        return totals if found is None else totals | {funding.name: found}

    def value(
        self, market: Market, *, paths: int | None = None, seed: int | None = None, key_rates: bool = False
    ) -> FullValue:
        today = restore(self._document(paths, seed), self.inputs).first_order(market.rates)
        return FullValue(today.pvfb, today.std_error, today.dv01 if key_rates else None)

    def calibrate(self, moves: MonthlyMoves, resources: Resources) -> Calibration:
        return Calibration(self._document())

    def _document(self, paths: int | None = None, seed: int | None = None) -> dict[str, Any]:
        opening, valuation = self.inputs.curve.build(self.inputs.opening.rates), self.valuation
        document = {
            "format": FORMAT,
            "version": VERSION,
            "cashflows": self.cashflows.to_json(),
            "streams": {name: flows.to_json() for name, flows in self.projection.streams.items()},
        }
        if isinstance(valuation, CurveExtension):
            return document | {"valuation": valuation.anchored(opening).model_dump(mode="json")}
        document["valuation"] = valuation.model_dump(mode="json") | {"scenarios": paths or valuation.scenarios}
        if valuation.returns:
            return document
        if paths and not FEWEST_SCENARIOS <= paths <= MOST_SCENARIOS:
            raise InputError(f"Static control takes from {FEWEST_SCENARIOS} to {MOST_SCENARIOS:,} paths.")
        times, expected = valuation.expected_index(opening, float(self.cashflows.times[-1]))
        growth = {"times": times.tolist(), "expected_index": expected.tolist()}
        return document | {"growth": growth, "seed": self.inputs.seed if seed is None else seed}
