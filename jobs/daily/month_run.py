"""One block's days in one month: those not yet done, and those whose inputs have changed."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import sqlalchemy as sa

from jobs.daily.basis import DayBasis, MonthPlanner
from jobs.daily.months import Month
from jobs.daily.result import Failure, RunRequest, RunResult
from jobs.daily.valuer import DayValuer
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.alerts.lifecycle import observe, observe_limits
from monitor.day import Day
from monitor.limits import Level
from monitor.store.days import MissedDay, read_month_to_date, save_day, save_missed_day
from monitor.store.openings import read_opening
from valuation.errors import NoSolutionError

NO_CURVE = "no curve"
"""The basis of a day that was missed for want of a curve."""


@dataclass
class Ledger:
    """The basis of each of a block's stored and missed days, kept in step with the database through a run."""

    stored: dict[dt.date, str]
    missed: dict[dt.date, str]

    def __contains__(self, date: dt.date) -> bool:
        return date in self.stored or date in self.missed

    @property
    def latest(self) -> dt.date:
        return max([*self.stored, *self.missed], default=dt.date.min)


@dataclass
class MonthRun:
    workspace: Workspace
    block: BlockSettings
    month: Month
    planner: MonthPlanner
    ledger: Ledger
    request: RunRequest
    result: RunResult

    def run(self) -> None:
        curves = self.workspace.curves
        valued, newest = [self.month.opening_date], curves.latest() or dt.date.min
        for date in self.month.days:
            if self.request.should_stop():
                return
            wanted = self.request.first <= date <= self.request.through or date in self.ledger
            if date not in curves.ids:
                if wanted and date < newest and date not in self.ledger:
                    self._miss(date, NO_CURVE, "missing_curve", "warning", curves.why_missing(date))
                continue
            basis = self.planner.basis(date, valued[-1])
            if self.ledger.missed.get(date) == basis.market_key:
                continue
            if not wanted or self.ledger.stored.get(date) == str(basis) or self._compute(date, valued):
                valued.append(date)

    @cached_property
    def _valuer(self) -> DayValuer:
        with self.workspace.database.read() as connection:
            opening = read_opening(connection, self.planner.opening.id)
        return DayValuer(self.workspace, opening)

    def _compute(self, date: dt.date, valued: list[dt.date]) -> bool:
        """Store the day, or else that it has no solution. Days that a run of one date passed over are tried here."""
        if not self._solves(date):
            return False
        while len(valued) > 1 and valued[-1] not in self.ledger.stored and not self._solves(valued[-1]):
            valued.pop()
        basis, before = self.planner.basis(date, valued[-1]), None
        if len(valued) > 1 and valued[-1] in self.ledger.stored:
            with self.workspace.database.read() as connection:
                before = read_month_to_date(connection, self.block.name, valued[-1])
        day, month_to_date = self._valuer.day(basis, self.block.limits, before)

        old = self.ledger.stored.get(date)
        with self.workspace.database.write() as connection:
            save_day(
                connection,
                day,
                month_to_date,
                basis=str(basis),
                curve_id=basis.curve,
                restated_because=old and basis.change_from(DayBasis.parse(old)),
                now=self.workspace.now(),
            )
            if date >= self.ledger.latest:
                self._observe_day(connection, day)
        self.ledger.stored[date] = str(basis)
        self.ledger.missed.pop(date, None)
        (self.result.restated if old else self.result.days).append(day)
        return True

    def _solves(self, date: dt.date) -> bool:
        basis = self.planner.basis(date, date)
        try:
            self._valuer.valuation(basis.curve, basis.drivers)
        except NoSolutionError as error:
            apply = f"To apply new settings to this month, run `almwatch calibrate --date {self.month.opening_date}`."
            reason = f"There is no value for {date}. {error} {apply}"
            self._miss(date, basis.market_key, "no_solution", "breach", reason)
            self.result.failures.append(Failure(f'Block "{self.block.name}": {reason}'))
            return False
        return True

    def _miss(self, date: dt.date, basis: str, condition: str, level: Level, reason: str) -> None:
        missed = MissedDay(self.block.name, date, reason)
        with self.workspace.database.write() as connection:
            save_missed_day(connection, missed, basis, self.workspace.now())
            if date >= self.ledger.latest:
                self._observe(connection, date, condition, level, f"{reason} The next day's change spans this one.")
        self.ledger.missed[date] = basis
        self.ledger.stored.pop(date, None)
        self.result.missed.append(missed)

    def _observe_day(self, connection: sa.Connection, day: Day) -> None:
        policy = self.workspace.settings.alerts
        observe_limits(connection, policy, day.block, day.date, day.readings, self.workspace.now())
        for condition in ("missing_curve", "no_solution"):
            self._observe(connection, day.date, condition, None, f"{day.date} was valued.")
        level: Level | None
        if day.in_domain:
            level, message = None, "The market is within the range that the proxy was fitted on."
        elif day.method == "proxy":
            level, message = "breach", "The market is outside the proxy's range: the figures are extrapolated."
        else:
            level, message = "warning", "The market is outside the proxy's range, so the full model valued the day."
        self._observe(connection, day.date, "out_of_domain", level, message)

    def _observe(
        self, connection: sa.Connection, date: dt.date, condition: str, level: Level | None, message: str
    ) -> None:
        policy = self.workspace.settings.alerts
        observe(connection, policy, self.block.name, date, condition, level, message, self.workspace.now())
