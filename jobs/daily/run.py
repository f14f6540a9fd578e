"""The daily run. The database says what is not done or out of date, so a run can be repeated or killed at any point."""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from jobs.daily.basis import BasisPlanner
from jobs.daily.closings import close_month, closing_basis
from jobs.daily.month_run import Ledger, MonthRun
from jobs.daily.months import Month, months
from jobs.daily.openings import (
    FAILED_VALIDATION,
    UnusableProxyError,
    calibrate,
    corrected_recipe,
    no_progress,
    recipe_for,
)
from jobs.daily.result import Failure, RunRequest, RunResult
from jobs.drivers import DriverBook
from jobs.input_files import InputFinder
from jobs.models.contract import Progress
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.alerts.lifecycle import observe
from monitor.errors import InputError
from monitor.limits import Level
from monitor.store.alerts import read_open_alerts_of
from monitor.store.days import read_bases, withdraw_days
from monitor.store.openings import OpeningBasis, read_closing_bases, read_opening_bases
from proxies.errors import ProxyError
from valuation.errors import NoSolutionError, ValuationError

LATE_CURVE = "late_curve"


def run_days(
    workspace: Workspace,
    through: dt.date,
    *,
    first: dt.date = dt.date.min,
    unattended: bool = False,
    should_stop: Callable[[], bool] = lambda: False,
    progress: Progress = no_progress,
) -> RunResult:
    """Do each business day from `first` to `through` that is not done, and restate any day whose inputs changed.

    A block that fails does not stop the others. Alerts are stored with their days; `jobs.operations.notify` sends them.
    """
    request, result = RunRequest(first, through, unattended, should_stop, progress), RunResult()
    with workspace.lock():
        finder, drivers = InputFinder(workspace), DriverBook(workspace.root, workspace.settings)
        for block in workspace.blocks():
            BlockRun(workspace, block, request, result, finder, drivers).run()
        if unattended or result.exit_code != InputError.exit_code:
            finder.remember_hashes()
            _check_for_late_curve(workspace, request, result)
    return result


def restate(workspace: Workspace, progress: Progress = no_progress) -> RunResult:
    """Recompute whatever is stored and out of date, and do no new day."""
    return run_days(workspace, dt.date.min, first=dt.date.max, progress=progress)


class BlockRun:
    """One block's part of a run, month by month."""

    def __init__(
        self,
        workspace: Workspace,
        block: BlockSettings,
        request: RunRequest,
        result: RunResult,
        finder: InputFinder,
        drivers: DriverBook,
    ) -> None:
        self.workspace, self.block, self.request, self.result = workspace, block, request, result
        self.finder, self.drivers = finder, drivers
        with workspace.database.read() as connection:
            self.ledger = Ledger(read_bases(connection, block.name), read_bases(connection, block.name, missed=True))
            self.openings = read_opening_bases(connection, block.name)
            self.closings = read_closing_bases(connection, block.name)
        self.planner = BasisPlanner(workspace, block.name, drivers)
        self.bad_input: list[str] = []

    def run(self) -> None:
        self._withdraw_holidays()
        horizon = max(self.request.through, self.ledger.latest, *self.openings)
        previous: tuple[Month, OpeningBasis] | None = None
        with self._failure_reported(self.block.start):
            for month in months(self.workspace, self.block, horizon):
                if self.request.should_stop():
                    return
                with self._failure_reported(month.opening_date):
                    before, previous = previous, None
                    if opening := self._open(month):
                        self._run_month(month, opening)
                        previous = month, opening
                        if before:
                            self._close(*before, opening)
        if self.request.unattended or not self.bad_input:
            message = "\n".join(self.bad_input) or "The block's input files were read."
            self._observe(horizon, "bad_input", "breach" if self.bad_input else None, message)

    def _open(self, month: Month) -> OpeningBasis | None:
        """The month's opening, calibrated if it is needed and missing, or if its inputs have changed."""
        request = self.request
        if stored := self.openings.get(month.opening_date):
            recipe = corrected_recipe(self.workspace, stored, self.finder, self.drivers)
        elif any(
            request.first <= day <= request.through or day in self.ledger for day in [month.due_to_open, *month.days]
        ):
            recipe = recipe_for(self.workspace, self.block, month.opening_date)
        else:
            return None
        if recipe:
            opening = calibrate(self.workspace, recipe, request.progress)
            self.result.calibrated.append(opening)
            if not opening.passed:
                message = f'Block "{opening.block}", opening of {opening.date}: {opening.failure}'
                self.result.failures.append(Failure(message, FAILED_VALIDATION))
            with self.workspace.database.read() as connection:
                self.openings = read_opening_bases(connection, self.block.name)
        return self.openings[month.opening_date]

    def _run_month(self, month: Month, opening: OpeningBasis) -> None:
        planner = self.planner.for_month(month, opening)
        MonthRun(self.workspace, self.block, month, planner, self.ledger, self.request, self.result).run()

    def _close(self, month: Month, opening: OpeningBasis, next_opening: OpeningBasis) -> None:
        """Close a month whose last day is stored, or close it again if anything in it was restated."""
        if next_opening.date not in self.ledger.stored or next_opening.id == opening.id or self.request.should_stop():
            return
        bases = [self.ledger.stored[day] for day in month.days if day in self.ledger.stored]
        basis = closing_basis(self.workspace, self.block, opening, next_opening, bases)
        if self.closings.get(month.name) != basis:
            self.request.progress(f"{self.block.name}, {month.name}: Closing the month", 0, 1)
            close_month(self.workspace, self.block, month.name, opening.id, next_opening.id, basis)
            self.request.progress(f"{self.block.name}, {month.name}: Closing the month", 1, 1)
            self.result.closed.append((self.block.name, month.name))

    def _withdraw_holidays(self) -> None:
        ledger, calendar = self.ledger, self.workspace.calendar
        if holidays := [date for date in (*ledger.stored, *ledger.missed) if not calendar.is_business_day(date)]:
            with self.workspace.database.write() as connection:
                withdraw_days(connection, self.block.name, holidays, self.workspace.now())
            for date in holidays:
                ledger.stored.pop(date, None)
                ledger.missed.pop(date, None)

    @contextmanager
    def _failure_reported(self, date: dt.date) -> Iterator[None]:
        """Gives up one month of this block, and says why."""
        name = f'Block "{self.block.name}"'
        try:
            yield
        except NoSolutionError as error:
            self._fail(Failure(f"{name}, opening of {date}: {error}"))
            self._observe(date, "no_solution", "breach", f"The month that opens on {date} has no value. {error}")
        except UnusableProxyError as error:
            self._fail(Failure(str(error), error.exit_code))
            self._observe(date, "validation_failed", "breach", str(error))
        except (InputError, ValuationError, ProxyError) as error:
            message = str(error) if isinstance(error, InputError) else f"{name}, opening of {date}: {error}"
            if self._fail(Failure(message, InputError.exit_code)):
                self.bad_input.append(message)

    def _fail(self, failure: Failure) -> bool:
        """Record a failure, and say whether it is a new one: a bad file fails each month that it stands in for."""
        is_new = failure not in self.result.failures
        if is_new:
            self.result.failures.append(failure)
        return is_new

    def _observe(self, date: dt.date, condition: str, level: Level | None, message: str) -> None:
        workspace = self.workspace
        with workspace.database.write() as connection:
            policy = workspace.settings.alerts
            observe(connection, policy, self.block.name, date, condition, level, message, workspace.now())


def _check_for_late_curve(workspace: Workspace, request: RunRequest, result: RunResult) -> None:
    """Days after the newest curve are not gaps yet: their curves may still come."""
    calendar, newest = workspace.calendar, workspace.curves.latest()
    if newest is None or request.first > request.through:
        return
    since = max(newest, min(block.start for block in workspace.blocks()))
    awaited = [day for day in calendar.between(since, request.through) if day >= request.first]
    deadline = workspace.settings.schedule.overdue_through(workspace.now(), calendar)
    late = [day for day in awaited if day <= deadline]
    message = f"Curves have come through {newest}."
    if awaited:
        result.waiting_for = awaited[0]
        message = f"{workspace.curves.why_missing(awaited[0])} The figures stop at {newest} until a later curve comes."
        if late or not request.unattended:
            result.failures.append(Failure(message))
    level: Level | None = "warning" if late else None
    with workspace.database.write() as connection:
        # A run of earlier days says nothing about a curve that is still awaited.
        still_late = [a for a in read_open_alerts_of(connection, None) if a.name == LATE_CURVE and a.seen_on > newest]
        if late or request.through >= newest or not still_late:
            date = late[-1] if late else min(newest, request.through)
            observe(connection, workspace.settings.alerts, None, date, LATE_CURVE, level, message, workspace.now())
