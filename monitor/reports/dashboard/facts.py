"""What the database holds about the latest position."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from monitor.alerts.policy import Alert, Step
from monitor.day import ByTenor, Day
from monitor.liability import PROXIED_METHODS
from monitor.limits import Reading
from monitor.reports.dashboard.totals import Row, lacking, total_of
from monitor.reports.monthly.wording import Money
from monitor.store.overview import ClosingCheck, OpeningSummary


@dataclass(frozen=True)
class BlockFacts:
    """A block's latest valued day."""

    day: Day
    stored_at: dt.datetime
    opening: OpeningSummary
    closing: ClosingCheck | None
    rebalanced_dv01: ByTenor | None
    """Of the asset position in force; their sizes weight the move on which its convexity acts. None if matched."""

    @cached_property
    def readings(self) -> list[Reading]:
        return self.day.readings

    @property
    def has_proxy(self) -> bool:
        return self.opening.valuation["method"] in PROXIED_METHODS


@dataclass(frozen=True)
class Facts:
    title: str
    currency: str
    notice: str
    starts: Mapping[str, dt.date]
    """Every block in the settings, with its first opening."""
    blocks: Sequence[BlockFacts]
    """Those with at least one valued day."""
    removed: Sequence[str]
    """Blocks that the database has and the settings do not."""
    open_alerts: Sequence[Alert]
    recent_steps: Sequence[Step]
    next_day: dt.date
    next_deadline: dt.datetime
    """When the figures of `next_day` become late, and so these become stale. It is in the schedule's zone."""

    @property
    def next_deadline_text(self) -> str:
        return f"{self.next_deadline:%Y-%m-%d %H:%M %Z}"

    @cached_property
    def date(self) -> dt.date | None:
        return max((block.day.date for block in self.blocks), default=None)

    @cached_property
    def current(self) -> list[Row]:
        return [vars(block.day) for block in self.blocks if block.day.date == self.date]

    @cached_property
    def behind(self) -> list[str]:
        """The blocks that should have figures for the latest date, and have none."""
        return lacking(self.date, self.current, self.starts) if self.date else []

    @cached_property
    def total(self) -> Row | None:
        if self.behind:
            return None
        return total_of(self.current, {block.opening.id: block.opening for block in self.blocks})

    @cached_property
    def money(self) -> Money:
        return Money.for_size(self.currency, sum(block.day.size for block in self.blocks))
