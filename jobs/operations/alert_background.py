"""The chart and the trade that go with a block's alerts. If either cannot be had, the alert goes without it."""

import datetime as dt
from collections.abc import Sequence
from functools import cache

from jobs.logs import log
from jobs.workspace import Workspace
from monitor.alerts.digest import Background, Story
from monitor.day import Day
from monitor.errors import AlmwatchError
from monitor.reports.table import Table
from monitor.store.days import latest_date, read_days
from valuation.errors import ValuationError

GAP_MEASURES = ("duration_gap", "key_rate_gap", "key_rate_mix", "convexity_gap", "surplus_volatility")

_CHART_PERIOD = dt.timedelta(days=42)
_MOST_PANELS = 2


class Backgrounds:
    """Works out each chart and trade once, however many recipients get it."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._days, self._chart, self._trade = cache(self._read_days), cache(self._draw), cache(self._find_trade)

    def __call__(self, block: str, stories: Sequence[Story]) -> Background:
        limits = [story for story in stories if story.alert.reading]
        if not limits or not (days := self._days(block)):
            return Background()
        measured = {reading.limit for day in days for reading in day.readings}
        charted = tuple(dict.fromkeys(story.alert.name for story in limits if story.alert.name in measured))
        chart = self._chart(block, charted[:_MOST_PANELS]) if charted else None
        return Background(days[-1], chart, self._trade(block) if any(map(_needs_trade, limits)) else ())

    def _read_days(self, block: str) -> list[Day]:
        with self._workspace.database.read() as connection:
            latest = latest_date(connection, block)
            return read_days(connection, latest - _CHART_PERIOD, latest, block) if latest else []

    def _draw(self, block: str, limits: tuple[str, ...]) -> bytes | None:
        try:
            from monitor.alerts.chart import limits_chart

            return limits_chart(self._days(block), limits)
        except Exception as error:
            log.warning("The chart for %s could not be drawn: %r", block, error)
            return None

    def _find_trade(self, block: str) -> Sequence[Table | str]:
        try:
            from jobs.analysis.trades import suggest_trade
            from monitor.reports.trades import trade_parts

            trade = suggest_trade(self._workspace, self._workspace.block(block), self._days(block)[-1])
            return trade_parts({**trade, "gaps": [gap for gap in trade["gaps"] if gap["warning"] is not None]})
        except Exception as error:
            cause = str(error) if isinstance(error, AlmwatchError | ValuationError) else repr(error)
            log.warning("No trade was found for %s: %s", block, cause)
            return [f"No trade could be suggested. {cause}"]


def _needs_trade(story: Story) -> bool:
    reading = story.alert.reading
    return story.badge == "breach" and reading is not None and reading.measure in GAP_MEASURES
