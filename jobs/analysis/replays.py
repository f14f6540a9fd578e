"""Replays a block's stored days under other rebalancing rules."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, get_args

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from jobs.daily.months import settled_date
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.calendar import month_end, month_of, month_start
from monitor.day import Day
from monitor.errors import InputError
from monitor.liability import Valuation
from monitor.opening import Opening
from monitor.store.days import read_days, read_month_to_date
from monitor.store.openings import latest_opening, read_opening
from monitor.tolerances import tolerances
from valuation.hedging.replay import History, Replay, Rule, Timing, frontier, replay
from valuation.hedging.tolerances import Tolerances
from valuation.types import Array

LIMIT_SCALES = (0.25, 0.5, 1.0, 2.0, 4.0)
ILLUSTRATIVE_TRIGGER = Tolerances(key_rates=0.5, duration=0.5)
"""For a block with no limit on its duration gap, key-rate gaps or mix."""


@dataclass(frozen=True)
class _Period:
    days: list[Day]
    key_tenors: tuple[str, ...]
    history: History


def replay_month(workspace: Workspace, block: BlockSettings, month: str) -> list[dict[str, Any]]:
    """Each rule's results over one month, with the block's limits as they are."""
    start = month_start(month)
    return list(compare_rules(workspace, block, start, month_end(start), scales=(1.0,))["rules"])


def compare_rules(
    workspace: Workspace,
    block: BlockSettings,
    start: dt.date | None = None,
    end: dt.date | None = None,
    scales: Sequence[float] = LIMIT_SCALES,
) -> dict[str, Any]:
    """From the opening of `start`'s month. Limit-triggered rules use the block's breach levels times each scale."""
    period = _read_period(workspace, block, start and start.replace(day=1), end)
    days, notes = period.days, _cautions(period.days)
    trigger = tolerances(block.limits, period.key_tenors, "breach")
    if not trigger.limits_durations:
        trigger = ILLUSTRATIVE_TRIGGER
        notes.append(
            f"The block has no limit on its gaps, so an illustrative one triggers the trades: {trigger.duration:g} "
            "years on the duration gap and on each key-rate gap."
        )
    months = np.unique([month_of(day.date) for day in days], return_inverse=True)[1]
    rows = []
    for match_convexity in (False, True):
        family = []
        for timing in get_args(Timing):
            for scale in sorted(set(scales)) if timing == "limit" else [None]:
                rule = Rule(timing, match_convexity, None if scale is None else trigger * scale)
                result = replay(period.history, rule, block.trading, period.key_tenors)
                family.append(_name(rule, scale) | _summarise(result, months))
        efficient = frontier((row["cost"], row["volatility"] or 0.0) for row in family)
        rows += [row | {"efficient": on_frontier} for row, on_frontier in zip(family, efficient, strict=True)]
    return {
        "block": block.name,
        "from": days[0].date,
        "to": days[-1].date,
        "days": len(days),
        "stored_breakage": sum(day.breakage for day in days),
        "rules": rows,
        "notes": notes,
    }


def _name(rule: Rule, scale: float | None) -> dict[str, Any]:
    timing = rule.timing if scale is None else "at the limits" if scale == 1 else f"at {scale:g} × the limits"
    name = timing + ", convexity matched" * rule.match_convexity
    return {"rule": name, "timing": rule.timing, "limit_scale": scale, "match_convexity": rule.match_convexity}


def _summarise(result: Replay, months: NDArray[np.intp]) -> dict[str, Any]:
    breakage, cost, carry = (float(each.sum()) for each in (result.breakage, result.cost, result.carry))
    return {
        "breakage": breakage,
        "volatility": float(result.breakage.std(ddof=1)) if len(result.breakage) > 1 else None,
        "worst_day": float(result.breakage.max()),
        "worst_month": float(np.bincount(months, result.breakage).max()),
        "trades": int(result.traded.sum()),
        "cost": cost,
        "carry": carry,
        "total": breakage + cost + carry,
    }


def _cautions(days: Sequence[Day]) -> list[str]:
    notes = []
    if holes := [after.previous_date for before, after in pairwise(days) if after.previous_date != before.date]:
        notes.append(
            f"Some days have not been run, {holes[0]} among them, so no rule could trade on them. "
            f"`almwatch run --through {days[-1].date}` fills them in."
        )
    if count := sum(day.provisional for day in days):
        notes.append(f"{count:,} of the {len(days):,} days are provisional.")
    if count := sum(not day.in_domain and day.method == "proxy" for day in days):
        notes.append(f"{count:,} of the {len(days):,} days are extrapolated from outside the proxy's range.")
    return notes


def _read_period(workspace: Workspace, block: BlockSettings, start: dt.date | None, end: dt.date | None) -> _Period:
    with workspace.database.read() as connection:
        days = read_days(connection, start, end, block.name)
        if not days:
            when = " in that period" if start or end else ""
            raise InputError(f'Block "{block.name}" has no stored days{when}; run `almwatch run --through DATE` first.')
        openings = {number: read_opening(connection, number) for number in {day.proxy_id for day in days}}
        following = latest_opening(connection, block.name, days[-1].date)
        changes = _liability_changes(connection, days, openings)
    first = openings[days[0].proxy_id]
    tenors = first.spec.key_tenors
    for opening in openings.values():
        if opening.spec.key_tenors != tenors:
            raise InputError(f"The key tenors of {opening.date} differ from {first.date}'s; replay each period apart.")

    # What the assets are reset to at each close: at a month end, the next month's opening.
    resets = [openings[after.proxy_id] if after.proxy_id != day.proxy_id else None for day, after in pairwise(days)]
    closes_month = following and following.date == days[-1].date and following.spec.key_tenors == tenors
    resets.append(following if closes_month else None)
    closes = [_opening_close(first.valuation)]
    closes += [
        _opening_close(reset.valuation) if reset else _day_close(day, tenors)
        for day, reset in zip(days, resets, strict=True)
    ]
    pvfb, dv01, second = (np.array(column) for column in zip(*closes, strict=True))

    rates = np.array([[day.rates[tenor] for tenor in tenors] for day in days])
    starts = [
        first.market.rates,
        *(reset.market.rates if reset else row for reset, row in zip(resets, rates, strict=True)),
    ]
    month_ends = np.array([reset is not None for reset in resets])
    month_ends[-1] |= days[-1].date == settled_date(workspace, month_end(days[-1].date))
    weeks = [date.isocalendar()[:2] for date in (*(day.date for day in days), workspace.calendar.after(days[-1].date))]
    week_ends = np.array([this != later for this, later in pairwise(weeks)])
    in_force = [first, *(reset or openings[day.proxy_id] for day, reset in zip(days, resets, strict=True))]
    hessian = np.array([opening.hessian for opening in in_force])
    history = History(rates - starts[:-1], changes, pvfb, dv01, second, hessian, week_ends, month_ends)
    return _Period(days, tenors, history)


def _liability_changes(connection: sa.Connection, days: Sequence[Day], openings: Mapping[int, Opening]) -> Array:
    """Each day's stored change; after days that were never run, the change since the last one that was."""
    changes = []
    for before, day in zip([None, *days], days, strict=False):
        earlier = before.date if before and before.proxy_id == day.proxy_id else None
        if day.previous_date == (earlier or openings[day.proxy_id].date):
            changes.append(day.liability_change)
            continue
        until_then = read_month_to_date(connection, day.block, earlier).liability_change if earlier else 0.0
        changes.append(read_month_to_date(connection, day.block, day.date).liability_change - until_then)
    return np.array(changes)


def _opening_close(liability: Valuation) -> tuple[float, Array, float]:
    return liability.pvfb, liability.dv01, liability.second_derivative


def _day_close(day: Day, tenors: Sequence[str]) -> tuple[float, Array, float]:
    return day.pvfb, np.array([day.dv01[tenor] for tenor in tenors]), day.convexity * day.pvfb
