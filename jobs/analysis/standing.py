"""Where a block stands at a close, for the tools that start from there."""

import datetime as dt
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np
import sqlalchemy as sa

from jobs.analysis.subject import provisional_cautions
from jobs.daily.basis import DayBasis
from jobs.daily.months import settled_date
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.assets import AssetPosition
from monitor.errors import InputError
from monitor.gaps import measure_gaps
from monitor.liability import Market
from monitor.limits import Limits, Reading
from monitor.opening import Opening
from monitor.store.assets import read_position, read_position_ids
from monitor.store.curves import read_curve
from monitor.store.days import StoredDay, latest_date, read_stored_days
from monitor.store.openings import latest_opening, read_opening
from valuation.capital.surplus import surplus_moments
from valuation.hedging.exposure import Exposure
from valuation.types import Array


@dataclass(frozen=True)
class Standing:
    date: dt.date
    opening: Opening
    market: Market
    exposure: Exposure
    assets: AssetPosition
    """As at their last rebalancing."""
    rebalanced_rates: Array
    cautions: list[str]
    """What a reader of any figure that rests on this should know."""

    def asset_value(self, rates: Array) -> float:
        return self.assets.market_value + self.assets.change(rates - self.rebalanced_rates)

    def asset_sensitivities(self, rates: Array) -> tuple[Array, float]:
        return self.assets.sensitivities(self.opening.spec, self.rebalanced_rates, rates)


def standing_on(workspace: Workspace, block: BlockSettings, date: dt.date | None = None) -> Standing:
    """From the stored day, or for want of one from the opening of that date. By default the latest of them."""
    with workspace.database.read() as connection:
        opening = latest_opening(connection, block.name, date or dt.date.max)
        closes = [latest_date(connection, block.name), opening.date if opening else None]
        date = date or max(filter(None, closes), default=None)
        if date is None:
            raise InputError(f'Block "{block.name}" has no figures yet; run `almwatch run` or `almwatch calibrate`.')
        stored = read_stored_days(connection, date, date, block.name)
        dated = read_position_ids(connection, block.name)
    positions = {settled_date(workspace, day): position for day, position in dated.items()}
    with workspace.database.read() as connection:
        if stored:
            return _from_day(connection, stored[0], positions.get(date))
        if opening and opening.date == date:
            return _from_opening(connection, opening, {day: each for day, each in positions.items() if day <= date})
    if not workspace.calendar.is_business_day(date):
        raise InputError(f"{date} is not a business day.")
    if date < block.start:
        raise InputError(f'Block "{block.name}" has no figures for {date}: it starts on {block.start}.')
    raise InputError(f'Block "{block.name}" has no figures for {date}; run `almwatch run --date {date}`.')


def compare_gaps(standing: Standing, after: Exposure, limits: Limits) -> list[dict[str, Any]]:
    """Every measure of both sides, as it stands and as it would be, with its limit if it has one."""
    rows, changed = [], _measure(standing.opening, after)
    for (measure, tenor), old in _measure(standing.opening, standing.exposure).items():
        new = changed[measure, tenor]
        limit = limits.for_key_rate(tenor) if tenor else getattr(limits, measure)
        before = Reading(measure, old, limit.warning if limit else inf, limit.breach if limit else inf, tenor)
        rows.append(
            {
                "limit": before.limit,
                "measure": measure,
                "tenor": tenor,
                "label": before.label,
                "before": old,
                "after": new,
                "warning": limit and limit.warning,
                "breach": limit and limit.breach,
                "level_before": before.level,
                "level_after": replace(before, value=new).level,
            }
        )
    return rows


def _measure(opening: Opening, exposure: Exposure) -> dict[tuple[str, str | None], float]:
    """Each measure that depends on both sides of the block, by its name and tenor, as the daily run works it out."""
    gaps = measure_gaps(**vars(exposure))
    volatility = surplus_moments(exposure.asset_dv01 - exposure.liability_dv01, opening.moves).std_dev
    by_tenor = zip(opening.spec.key_tenors, gaps.key_rates.tolist(), strict=True)
    return {
        **{("key_rate_gap", tenor): gap for tenor, gap in by_tenor},
        ("duration_gap", None): gaps.duration,
        ("key_rate_mix", None): gaps.mix,
        ("convexity_gap", None): gaps.convexity,
        ("surplus_volatility", None): volatility / opening.size,
    }


def _from_day(connection: sa.Connection, stored: StoredDay, position_today: int | None) -> Standing:
    day, opening = stored.day, read_opening(connection, stored.day.proxy_id)
    tenors = opening.spec.key_tenors
    rates, liability_dv01 = (np.array([each[tenor] for tenor in tenors]) for each in (day.rates, day.dv01))
    cautions = provisional_cautions(day.provisional_reasons)
    if not day.in_domain and day.method == "proxy":
        cautions.append(f"The market of {day.date} is outside the proxy's range, so its figures are extrapolated.")

    position, curve_id = DayBasis.parse(stored.basis).assets[-1]
    if position_today not in (None, position):
        position, curve_id = position_today, stored.curve_id
        cautions.append(f"The assets are those stored for {day.date}, which that day's results do not reflect.")
    if position is None:
        assets = AssetPosition.matched_to(opening.valuation, opening.date)
    else:
        assets = read_position(connection, position, tenors)
    curve = read_curve(connection, curve_id)
    then = opening.spec.key_rates(curve.quotes)[0]
    assets = assets.as_at(curve.date, opening.spec, then)
    held = assets.sensitivities(opening.spec, then, rates)
    exposure = Exposure(day.pvfb, liability_dv01, day.convexity * day.pvfb, *held)
    return Standing(day.date, opening, Market(rates, day.drivers), exposure, assets, then, _noted(assets, cautions))


def _from_opening(connection: sa.Connection, opening: Opening, positions: dict[dt.date, int]) -> Standing:
    liability, reasons = opening.valuation, opening.provisional_reasons
    if positions:
        assets = read_position(connection, positions[max(positions)], opening.spec.key_tenors)
        assets = assets.as_at(opening.date, opening.spec, opening.market.rates)
        if opening.date not in positions:
            reasons = [*reasons, f"the assets of {assets.date} stand in for those of {opening.date}"]
    else:
        assets = AssetPosition.matched_to(liability, opening.date)
    cautions = _noted(assets, provisional_cautions(reasons))
    held = assets.sensitivities(opening.spec, opening.market.rates, opening.market.rates)
    exposure = Exposure(liability.pvfb, liability.dv01, liability.second_derivative, *held)
    return Standing(opening.date, opening, opening.market, exposure, assets, opening.market.rates, cautions)


def _noted(assets: AssetPosition, cautions: list[str]) -> list[str]:
    matched = f"There is no asset data: the assets are taken as matched to the liability's DV01s of {assets.date}."
    stale = provisional_cautions(assets.provisional_reasons)
    return list(dict.fromkeys([matched] * assets.matched + cautions + stale))
