"""What the database holds about a month, and its sums over blocks."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from monitor.alerts.policy import Step
from monitor.breakage import Breakage
from monitor.closing import Closing
from monitor.day import ByTenor, Day
from monitor.liability import PROXIED_METHODS
from monitor.opening import Opening
from monitor.store.curves import StoredCurve
from monitor.store.days import MissedDay, StoredDay
from valuation.curves.tenors import tenor_years

_HEADLINE_TENOR_YEARS = 7


@dataclass(frozen=True)
class BlockMonth:
    """A block with at least one valued day in the month."""

    name: str
    opening: Opening
    days: Sequence[Day]
    to_date: Mapping[dt.date, Breakage]
    """The month's breakage up to each valued day. It covers days that were never run, as a sum of days would not."""
    closing: Closing | None
    next_failed: bool
    """Whether the proxy calibrated at this month's end failed validation."""
    missed: Sequence[dt.date]
    not_run: Sequence[dt.date]
    """Business days before the last valued one that have neither figures nor a reason for having none."""
    assets: Sequence[Mapping[str, Any]]
    """The `date`, `source` and `sha256` of each asset position used."""
    in_settings: bool
    restating: bool
    """Whether an input has changed and some of the figures are still to be recomputed."""

    @property
    def last(self) -> Day:
        return self.days[-1]

    @property
    def has_proxy(self) -> bool:
        """True also where the full model stands in for one."""
        return self.opening.valuation.method in PROXIED_METHODS

    @property
    def awaits_runs(self) -> bool:
        """Whether a vendor's results for the opening are late, so that an earlier month's proxy stands in."""
        return self.opening.settings["liabilities"]["kind"] == "vendor" and bool(self.opening.provisional_reasons)

    @property
    def anchored(self) -> bool:
        """Whether the opening PVFB is the full model's own figure for that day."""
        return self.has_proxy and not self.opening.fallback_id and not self.awaits_runs


@dataclass(frozen=True)
class MonthEnd:
    """A block's last valued day in some month, with the breakage of that month."""

    day: Day
    breakage: Breakage
    finished: bool
    """Whether the month was run to its end."""


@dataclass(frozen=True)
class Facts:
    month: str
    last_business_day: dt.date
    title: str
    currency: str
    notice: str
    blocks: Sequence[BlockMonth]
    absent: Sequence[str]
    """Blocks that should have figures for the month, and have none."""
    year: Sequence[MonthEnd]
    """From January to this month."""
    versions: Sequence[StoredDay]
    """Every row of the month, superseded or not, oldest first within a day."""
    missed: Sequence[MissedDay]
    steps: Sequence[Step]
    """Of every alert, up to the end of the month."""
    curves: Sequence[StoredCurve]


@dataclass(frozen=True)
class Position:
    """Where some blocks stand together at one close."""

    pvfb: float
    dv01: ByTenor
    asset_dv01: ByTenor
    drift: ByTenor


@dataclass(frozen=True)
class Scope:
    """One block, or several in total."""

    blocks: Sequence[BlockMonth]

    @cached_property
    def tenors(self) -> list[str]:
        return sorted({tenor for block in self.blocks for tenor in block.last.dv01}, key=tenor_years)

    @property
    def headline_tenor(self) -> str:
        return min(self.tenors, key=lambda tenor: abs(tenor_years(tenor) - _HEADLINE_TENOR_YEARS))

    @cached_property
    def days(self) -> dict[dt.date, list[Day]]:
        by_date: dict[dt.date, list[Day]] = {}
        for day in sorted((day for block in self.blocks for day in block.days), key=lambda day: day.date):
            by_date.setdefault(day.date, []).append(day)
        return by_date

    @property
    def daily_breakage(self) -> dict[dt.date, float]:
        return {date: sum(day.breakage for day in days) for date, days in self.days.items()}

    @property
    def largest_day(self) -> tuple[dt.date, float]:
        return max(self.daily_breakage.items(), key=lambda day: abs(day[1]))

    @property
    def opening_date(self) -> dt.date:
        return min(block.opening.date for block in self.blocks)

    @property
    def last_date(self) -> dt.date:
        return max(self.days)

    @property
    def size(self) -> float:
        return sum(block.last.size for block in self.blocks)

    @property
    def size_name(self) -> str:
        """What basis points are of."""
        kinds = {bool(block.opening.totals.get("account_value")) for block in self.blocks}
        if len(kinds) > 1:
            return "account value, or opening PVFB for a block that has none"
        return "account value" if True in kinds else "opening PVFB"

    @cached_property
    def breakage(self) -> Breakage:
        return self.breakage_to(self.last_date)

    def breakage_to(self, date: dt.date) -> Breakage:
        """Each block's breakage up to its last valued day on or before the date, summed."""
        reached = [(block, [day for day in block.to_date if day <= date]) for block in self.blocks]
        found = [(block, block.to_date[max(dates)]) for block, dates in reached if dates]
        parts = [part for _, part in found]
        mismatch = self._add(dict(zip(block.last.dv01, part.mismatch, strict=True)) for block, part in found)
        revalued = [part.asset_change_full for part in parts if part.asset_change_full is not None]
        return Breakage(
            liability_change=sum(part.liability_change for part in parts),
            asset_change=sum(part.asset_change for part in parts),
            mismatch=np.array(list(mismatch.values())),
            convexity=sum(part.convexity for part in parts),
            asset_change_full=sum(revalued) if len(revalued) == len(parts) else None,
            driver_change=sum(part.driver_change for part in parts),
        )

    def position(self, date: dt.date) -> Position | None:
        """None if a block that had opened by then has no figures for the day: part of a total is no total."""
        days = self.days[date]
        if len(days) < sum(block.opening.date < date for block in self.blocks):
            return None
        return Position(
            sum(day.pvfb for day in days),
            self._add(day.dv01 for day in days),
            self._add(day.asset_dv01 for day in days),
            self._add(day.drift_by_key_rate for day in days),
        )

    def opening_pvfb(self) -> float:
        return sum(opening.valuation.pvfb for opening in self._openings(self.opening_date))

    def opening_dv01(self, by: dt.date) -> ByTenor:
        """Of the blocks that had opened by this date."""
        return self._add(
            dict(zip(opening.spec.key_tenors, opening.valuation.dv01, strict=True)) for opening in self._openings(by)
        )

    def hedge_drift(self, date: dt.date) -> float | None:
        """Σ|drift| / Σ|opening DV01| over key rates, after netting the blocks."""
        if (position := self.position(date)) is None:
            return None
        opening_size = sum(map(abs, self.opening_dv01(date - dt.timedelta(days=1)).values()))
        return sum(map(abs, position.drift.values())) / opening_size if opening_size else 0.0

    def _openings(self, by: dt.date) -> list[Opening]:
        return [block.opening for block in self.blocks if block.opening.date <= by]

    def _add(self, figures: Iterable[Mapping[str, float]]) -> ByTenor:
        listed = list(figures)
        return {tenor: float(sum(one.get(tenor, 0.0) for one in listed)) for tenor in self.tenors}


def causes(breakage: Breakage) -> dict[str, float]:
    return {
        "Opening mismatch": float(breakage.mismatch.sum()),
        "Convexity": breakage.convexity,
        "Higher orders": breakage.higher_order,
    }


def duration(dv01: ByTenor, pvfb: float) -> float:
    return -sum(dv01.values()) / pvfb * 1e4
