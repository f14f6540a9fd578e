"""The stored curves, seen as key rates on business days."""

import datetime as dt
from bisect import bisect_right
from functools import cache

from monitor.calendar import Calendar
from monitor.errors import InputError
from monitor.store.curves import read_curve, read_curve_index, read_curves
from monitor.store.database import Database
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.types import Array


class CurveBook:
    def __init__(self, database: Database, spec: CurveSpec, calendar: Calendar, history_years: int) -> None:
        self._database, self._spec, self._calendar, self._history_years = database, spec, calendar, history_years
        with database.read() as connection:
            index = read_curve_index(connection)
        shortfall = cache(lambda tenors: spec.shortfall(tenors.split()))
        self._shortfalls = {date: reason for date, (_, tenors) in index.items() if (reason := shortfall(tenors))}
        self.ids = {date: curve_id for date, (curve_id, _) in index.items() if date not in self._shortfalls}
        """The accepted curves that give every key rate, by date, oldest first."""
        self._dates = list(self.ids)

    def latest(self, on_or_before: dt.date = dt.date.max) -> dt.date | None:
        """The last business day with a usable curve."""
        earlier = reversed(range(bisect_right(self._dates, on_or_before)))
        return next((self._dates[at] for at in earlier if self._calendar.is_business_day(self._dates[at])), None)

    def why_missing(self, date: dt.date) -> str:
        """A sentence for a date that has no usable curve."""
        with self._database.read() as connection:
            held = read_curves(connection, date, date, state="held")
        if held:
            return f"The curve of {date} is held; `almwatch curves accept {date}` releases it. {held[0].suspicion}"
        if date in self._shortfalls:
            return f"The curve of {date} is incomplete: {self._shortfalls[date]}."
        return f"There is no curve for {date}."

    def id_on(self, date: dt.date) -> int:
        if date not in self.ids:
            nearest = self.latest(date)
            advice = f"The last one before it is of {nearest}." if nearest else "Add it with `almwatch curves import`."
            raise InputError(f"{self.why_missing(date)} {advice}")
        return self.ids[date]

    def quotes(self, date: dt.date) -> dict[str, float]:
        curve_id = self.id_on(date)
        with self._database.read() as connection:
            return read_curve(connection, curve_id).quotes

    def key_rates(self, date: dt.date) -> Array:
        return self._spec.key_rates(self.quotes(date))[0]

    def history_start(self, through: dt.date) -> dt.date:
        return through - dt.timedelta(days=round(365.25 * self._history_years))

    def history(self, through: dt.date, spec: CurveSpec | None = None) -> Array:
        """Key rates (days, K) on each business day of the history window that ends at `through`; NaN where missing."""
        spec = spec or self._spec
        start = self.history_start(through)
        with self._database.read() as connection:
            quotes = {curve.date: curve.quotes for curve in read_curves(connection, start, through)}
        days = self._calendar.between(min(quotes, default=through) - dt.timedelta(days=1), through)
        return spec.key_rate_history([quotes.get(day, {}) for day in days])

    def moves(self, through: dt.date, spec: CurveSpec | None = None) -> MonthlyMoves:
        """How key rates moved, using no curve later than `through`."""
        return MonthlyMoves.estimate(self.history(through, spec), (spec or self._spec).years)
