"""One block's figures for one day."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from monitor.breakage import Breakage, Rebalancing
from monitor.drift import hedge_drift, static_hedge
from monitor.gaps import measure_gaps
from monitor.liability import Market, Valuation
from monitor.limits import Limits, Reading
from monitor.opening import Opening
from valuation.capital.surplus import surplus_moments
from valuation.types import Array

ByTenor = dict[str, float]


@dataclass(frozen=True)
class Day:
    """A row of the `days` table and of `results --json`, in currency and decimals. The manual defines each field."""

    date: dt.date
    block: str
    previous_date: dt.date
    proxy_id: int
    method: str
    in_domain: bool
    assets_matched: bool
    provisional: bool
    provisional_reasons: list[str]
    rates: ByTenor
    interpolated: list[str]
    drivers: dict[str, float]
    size: float

    pvfb: float
    std_error: float
    dv01: ByTenor
    duration: float
    convexity: float
    third_order: float

    asset_value: float
    asset_dv01: ByTenor
    asset_second_derivative: float
    duration_gap: float
    key_rate_gaps: ByTenor
    key_rate_mix: float
    convexity_gap: float
    surplus_mean: float
    surplus_volatility: float

    asset_change: float
    asset_change_full: float | None
    liability_change: float
    driver_change: float
    breakage: float
    breakage_mtd: float
    breakage_mismatch: ByTenor
    breakage_convexity: float
    breakage_higher_order: float

    hedge: list[dict[str, float]]
    hedge_drift: float
    drift_by_key_rate: ByTenor
    drift_by_component: list[float]
    total_return_share: float | None
    hurdle: float | None

    limits: list[dict[str, Any]]

    @property
    def readings(self) -> list[Reading]:
        return [Reading.from_json(stored) for stored in self.limits]


@dataclass(frozen=True)
class Close:
    """Where a block stands at the close of a day."""

    date: dt.date
    market: Market
    interpolated: Sequence[str]
    valuation: Valuation
    rebalancings: Sequence[Rebalancing]
    month_to_date: Breakage


def day_figures(
    opening: Opening, close: Close, previous_date: dt.date, before: Breakage, limits: Limits, provisional: list[str]
) -> Day:
    """The day that ends at `close`. `before` is the month's breakage up to the previous valued day."""
    spec, rates, liability = opening.spec, close.market.rates, close.valuation
    today = close.month_to_date.since(before)

    latest = close.rebalancings[-1]
    assets, move = latest.assets, rates - latest.rates
    asset_dv01, asset_second = assets.sensitivities(spec, latest.rates, rates)
    gaps = measure_gaps(liability.pvfb, liability.dv01, liability.second_derivative, asset_dv01, asset_second)
    surplus_mean, surplus_volatility = surplus_moments(asset_dv01 - liability.dv01, opening.moves)

    opening_hedge = static_hedge(opening.valuation, spec, opening.market.rates)
    drift = hedge_drift(opening_hedge, opening.valuation.dv01, liability.dv01, spec, rates, opening.moves)
    in_equity = liability.total_return_value

    def by_tenor(values: Array) -> ByTenor:
        return dict(zip(spec.key_tenors, values.tolist(), strict=True))

    measured = {
        "duration_gap": gaps.duration,
        "key_rate_mix": gaps.mix,
        "convexity_gap": gaps.convexity,
        "third_order": liability.third_order,
        "breakage_mtd": close.month_to_date.amount / opening.size,
        "hedge_drift": drift.headline,
        "hurdle": liability.hurdle,
        "surplus_volatility": surplus_volatility / opening.size,
    }
    return Day(
        date=close.date,
        block=opening.block,
        previous_date=previous_date,
        proxy_id=opening.id,
        method=liability.method,
        in_domain=liability.in_domain,
        assets_matched=any(rebalancing.assets.matched for rebalancing in close.rebalancings),
        provisional=bool(provisional),
        provisional_reasons=provisional,
        rates=by_tenor(rates),
        interpolated=list(close.interpolated),
        drivers=dict(close.market.drivers),
        size=opening.size,
        pvfb=liability.pvfb,
        std_error=liability.std_error,
        dv01=by_tenor(liability.dv01),
        duration=liability.duration,
        convexity=liability.convexity,
        third_order=liability.third_order,
        asset_value=assets.market_value + assets.change(move),
        asset_dv01=by_tenor(asset_dv01),
        asset_second_derivative=asset_second,
        duration_gap=gaps.duration,
        key_rate_gaps=by_tenor(gaps.key_rates),
        key_rate_mix=gaps.mix,
        convexity_gap=gaps.convexity,
        surplus_mean=surplus_mean,
        surplus_volatility=surplus_volatility,
        asset_change=today.asset_change,
        asset_change_full=today.asset_change_full,
        liability_change=today.liability_change,
        driver_change=today.driver_change,
        breakage=today.amount,
        breakage_mtd=close.month_to_date.amount,
        breakage_mismatch=by_tenor(today.mismatch),
        breakage_convexity=today.convexity,
        breakage_higher_order=today.higher_order,
        hedge=static_hedge(liability, spec, rates).to_json(),
        hedge_drift=drift.headline,
        drift_by_key_rate=by_tenor(drift.by_key_rate),
        drift_by_component=drift.by_component.tolist(),
        total_return_share=None if in_equity is None else in_equity / liability.pvfb,
        hurdle=liability.hurdle,
        limits=[reading.to_json() for reading in limits.read(measured, by_tenor(gaps.key_rates))],
    )
