"""A block's value, gaps and surplus in another market. The shock is instant: nothing ages and nothing is traded."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from jobs.analysis.standing import Standing, compare_gaps, standing_on
from jobs.daily.openings import restore_pricer
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.errors import InputError, suggestion
from monitor.gaps import measure_gaps
from monitor.liability import Market, Valuation
from valuation.curves.spec import CurveSpec
from valuation.hedging.exposure import Exposure
from valuation.types import Array


@dataclass(frozen=True)
class Shock:
    """Moves in decimals. The parts add up."""

    parallel: float = 0.0
    key_rates: Mapping[str, float] = field(default_factory=dict)
    between: tuple[dt.date, dt.date] | None = None
    """The move of the stored curves from one date to another."""
    drivers: Mapping[str, float] = field(default_factory=dict)
    """Changes in the drivers besides rates."""

    def move(self, workspace: Workspace, spec: CurveSpec) -> Array:
        for tenor in self.key_rates.keys() - set(spec.key_tenors):
            raise InputError(f"{tenor} is not one of the key tenors, {', '.join(spec.key_tenors)}.")
        move = self.parallel + np.array([self.key_rates.get(tenor, 0.0) for tenor in spec.key_tenors])
        if self.between:
            first, last = (spec.key_rates(workspace.curves.quotes(date))[0] for date in self.between)
            move += last - first
        return move


def what_if(workspace: Workspace, block: BlockSettings, shock: Shock, date: dt.date | None = None) -> dict[str, Any]:
    standing = standing_on(workspace, block, date)
    spec, before = standing.opening.spec, standing.exposure
    move = shock.move(workspace, spec)
    market = _shocked(standing, move, shock.drivers)
    liability = restore_pricer(workspace, standing.opening).price(market)
    asset_dv01, asset_second = standing.asset_sensitivities(market.rates)
    after = Exposure(liability.pvfb, liability.dv01, liability.second_derivative, asset_dv01, asset_second)

    old, new = _side(standing, before, standing.market), _side(standing, after, market)
    liability_change, asset_change = new["pvfb"] - old["pvfb"], new["asset_value"] - old["asset_value"]
    return {
        "block": block.name,
        "date": standing.date,
        "move": dict(zip(spec.key_tenors, move.tolist(), strict=True)),
        "in_domain": liability.in_domain,
        "method": liability.method,
        "std_error": liability.std_error,
        "assets_matched": standing.assets.matched,
        "before": old,
        "after": new,
        "liability_change": liability_change,
        "asset_change": asset_change,
        "surplus_change": asset_change - liability_change,
        "gaps": compare_gaps(standing, after, block.limits),
        "notes": [_domain_note(liability), *standing.cautions],
    }


def _shocked(standing: Standing, move: Array, changes: Mapping[str, float]) -> Market:
    rates, drivers = standing.market.rates + move, standing.market.drivers
    if not standing.opening.spec.is_sound(rates):
        raise InputError("The shocked key rates make no curve: a discount factor would not be positive.")
    for name in changes.keys() - drivers.keys():
        raise InputError(f'Block "{standing.opening.block}" has no driver "{name}".{suggestion(name, drivers)}')
    return Market(rates, {name: level + changes.get(name, 0.0) for name, level in drivers.items()})


def _side(standing: Standing, exposure: Exposure, market: Market) -> dict[str, Any]:
    """The figures in one market. Those marked `full` revalue the holdings, and are None without them."""
    spec, rates, portfolio = standing.opening.spec, market.rates, standing.assets.portfolio
    assets, full = standing.asset_value(rates), None
    if portfolio is not None:
        change = portfolio.value(spec, rates) - portfolio.value(spec, standing.rebalanced_rates)
        full = standing.assets.market_value + float(change)
    return {
        "rates": dict(zip(spec.key_tenors, rates.tolist(), strict=True)),
        "drivers": dict(market.drivers),
        "pvfb": exposure.pvfb,
        "dv01": dict(zip(spec.key_tenors, exposure.liability_dv01.tolist(), strict=True)),
        "asset_value": assets,
        "surplus": assets - exposure.pvfb,
        "duration_gap": measure_gaps(**vars(exposure)).duration,
        "asset_value_full": full,
        "surplus_full": None if full is None else full - exposure.pvfb,
    }


def _domain_note(liability: Valuation) -> str:
    if liability.method == "proxy":
        if liability.in_domain:
            return "The shocked market is within the range that the proxy was fitted on."
        return "Warning: the shocked market is outside the proxy's range, so these figures are extrapolated."
    if not liability.in_domain:
        return "The shocked market is outside the proxy's range, so the full model valued it."
    return f"The shocked market was valued by {'the ' * (liability.method == 'full model')}{liability.method}."
