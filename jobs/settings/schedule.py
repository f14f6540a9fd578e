"""The `[schedule]` table: when a business day's run is due, and where its curve comes from."""

import datetime as dt
import zoneinfo
from collections.abc import Callable
from typing import Literal

from pydantic import Field, field_validator

from monitor.calendar import Calendar
from monitor.errors import suggestion
from valuation.types import Assumptions

_DAY = dt.timedelta(days=1)
_USUAL_WAIT = dt.timedelta(hours=3)


class ScheduleSettings(Assumptions):
    timezone: str = "America/New_York"
    run_time: dt.time = dt.time(18)
    lag_days: int = Field(default=0, ge=0, le=20)
    """Business days from a curve's date to its run: 1 runs each day on the business day after."""
    deadline: dt.time | None = None
    """When a missing curve is late. One before `run_time` is on the next business day; none is three hours after it."""
    poll_minutes: float = Field(default=5, gt=0, le=1440)
    inbox: str = Field(default="inbox", min_length=1)
    settle_seconds: float = Field(default=2, ge=0, le=600)
    """How long a file in the inbox must have been left alone before it is read."""
    download: Literal["treasury", "fred"] | None = None
    download_url: str | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            zoneinfo.ZoneInfo(name)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(
                f'"{name}" is not a time zone.{suggestion(name, zoneinfo.available_timezones())}'
            ) from None
        return name

    @field_validator("run_time", "deadline", mode="before")
    @classmethod
    def _not_a_number(cls, time: object) -> object:
        if isinstance(time, int | float):
            raise ValueError('write a time of day such as "18:00"')
        return time

    @field_validator("run_time", "deadline")
    @classmethod
    def _local(cls, time: dt.time | None) -> dt.time | None:
        if time and time.tzinfo:
            raise ValueError("write the time with no offset; `timezone` gives the zone")
        return time

    @property
    def zone(self) -> zoneinfo.ZoneInfo:
        return zoneinfo.ZoneInfo(self.timezone)

    def run_at(self, day: dt.date, calendar: Calendar) -> dt.datetime:
        """When a business day's run is due, in UTC."""
        return self._moment(self._run_day(day, calendar), self.run_time)

    def deadline_at(self, day: dt.date, calendar: Calendar) -> dt.datetime:
        """When a business day's curve becomes late, in UTC."""
        if self.deadline is None:
            return self.run_at(day, calendar) + _USUAL_WAIT
        run_day = self._run_day(day, calendar)
        return self._moment(run_day if self.deadline >= self.run_time else calendar.after(run_day), self.deadline)

    def due_through(self, now: dt.datetime, calendar: Calendar) -> dt.date:
        """The latest business day whose run time has come."""
        return self._latest(self.run_at, now, calendar)

    def overdue_through(self, now: dt.datetime, calendar: Calendar) -> dt.date:
        """The latest business day whose deadline has passed."""
        return self._latest(self.deadline_at, now, calendar)

    def _run_day(self, day: dt.date, calendar: Calendar) -> dt.date:
        for _ in range(self.lag_days):
            day = calendar.after(day)
        return day

    def _moment(self, day: dt.date, time: dt.time) -> dt.datetime:
        # In UTC, a time that the spring change skips comes an hour later, and one that autumn repeats comes once.
        return dt.datetime.combine(day, time, self.zone).astimezone(dt.UTC)

    def _latest(
        self, moment: Callable[[dt.date, Calendar], dt.datetime], now: dt.datetime, calendar: Calendar
    ) -> dt.date:
        day = calendar.on_or_before(now.astimezone(self.zone).date())
        while moment(day, calendar) > now:
            day = calendar.on_or_before(day - _DAY)
        return day
