"""Business days and month ends."""

import datetime as dt
from functools import cached_property

import holidays
from pydantic import field_validator

from monitor.errors import suggestion
from valuation.types import Assumptions

_DAY = dt.timedelta(days=1)


def month_of(day: dt.date) -> str:
    """The month as YYYY-MM."""
    return f"{day.year:04}-{day.month:02}"


def month_start(month: str) -> dt.date:
    return dt.date.fromisoformat(f"{month}-01")


def month_end(day: dt.date) -> dt.date:
    """The last calendar day of this day's month."""
    return (day.replace(day=28) + 4 * _DAY).replace(day=1) - _DAY


def previous_month_end(day: dt.date) -> dt.date:
    return day.replace(day=1) - _DAY


class Calendar(Assumptions):
    """Weekdays that are not holidays of a financial market, with the user's own exceptions."""

    market: str = "USGS"
    """A financial calendar of the `holidays` package, or `weekdays`."""
    holidays: frozenset[dt.date] = frozenset()
    business_days: frozenset[dt.date] = frozenset()

    @field_validator("market")
    @classmethod
    def _known_market(cls, market: str) -> str:
        if market != "weekdays" and market not in (known := _markets()):
            raise ValueError(f'"{market}" is not a market calendar.{suggestion(market, known)}')
        return market

    @cached_property
    def _closed(self) -> "dict[dt.date, str]":
        return {} if self.market == "weekdays" else holidays.financial_holidays(self.market)

    def is_business_day(self, day: dt.date) -> bool:
        if day in self.business_days:
            return True
        return day.weekday() < 5 and day not in self.holidays and day not in self._closed

    def on_or_before(self, day: dt.date) -> dt.date:
        while not self.is_business_day(day):
            day -= _DAY
        return day

    def after(self, day: dt.date) -> dt.date:
        day += _DAY
        while not self.is_business_day(day):
            day += _DAY
        return day

    def between(self, after: dt.date, through: dt.date) -> list[dt.date]:
        """The business days later than `after`, up to and including `through`."""
        days = (after + offset * _DAY for offset in range(1, (through - after).days + 1))
        return [day for day in days if self.is_business_day(day)]


def _markets() -> list[str]:
    return list(holidays.registry.EntityLoader.get_financial_codes())
