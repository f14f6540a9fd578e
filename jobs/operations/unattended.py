"""Everything that is due, once: what `schedule` does at each wake, and what a bare `run` does for cron."""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from jobs.curves import import_curves
from jobs.daily.result import Failure, RunResult
from jobs.daily.run import run_days
from jobs.logs import log
from jobs.operations.inbox import take_inbox
from jobs.operations.notify import notify
from jobs.operations.report_mail import issue_reports
from jobs.outputs.dashboard import refresh_dashboard
from jobs.workspace import Workspace
from monitor.alerts.lifecycle import observe
from monitor.errors import AlmwatchError, InputError
from monitor.limits import Level
from monitor.store.alerts import read_open_alerts_of
from monitor.store.database import DatabaseError
from valuation.errors import ValuationError

BAD_FILE = "bad_inbox_file"


def wake(workspace: Workspace, should_stop: Callable[[], bool] = lambda: False) -> RunResult:
    """Nobody is watching, so a step that fails raises an alert and the rest go on. Only a lost database stops it."""
    with workspace.lock():
        today = workspace.settings.schedule.due_through(workspace.now(), workspace.calendar)
        watch, result = _Watch(workspace, today), RunResult()
        with watch.step("inbox_failed", "The inbox could not be read."):
            taken = take_inbox(workspace, should_stop)
            if not should_stop():
                watch.files_refused(taken.refused)
        if not should_stop():
            with watch.step("download_failed", "The curve could not be downloaded."):
                _download(workspace, today)
        with watch.step("run_failed", "The daily run failed."):
            result = run_days(workspace, today, unattended=True, should_stop=should_stop)
        if not should_stop():
            with watch.step("report_failed", "The monthly report could not be written."):
                for file in issue_reports(workspace):
                    log.info("Wrote %s", file)
            with watch.step("dashboard_failed", "The dashboard could not be refreshed."):
                refresh_dashboard(workspace)
        notify(workspace)
    result.failures += watch.failures
    return result


class _Watch:
    """Turns the failures of one wake into alerts for operations, and resolves those that have passed."""

    def __init__(self, workspace: Workspace, today: dt.date) -> None:
        self.workspace, self.today = workspace, today
        self.failures: list[Failure] = []
        with workspace.database.read() as connection:
            self.open = {(alert.name, alert.subject) for alert in read_open_alerts_of(connection, None)}

    @contextmanager
    def step(self, condition: str, headline: str) -> Iterator[None]:
        try:
            yield
        except DatabaseError:
            raise
        except Exception as error:
            foreseen = isinstance(error, AlmwatchError | ValuationError | OSError)
            if not foreseen:
                log.exception("%s", headline)
            message = f"{headline} {error if foreseen else repr(error)}"
            self.failures.append(Failure(message, getattr(error, "exit_code", 1)))
            self._observe(condition, "", "breach", message)
        else:
            self._observe(condition, "", None, "It works again.")

    def files_refused(self, refused: dict[str, str]) -> None:
        for name, why in refused.items():
            self.failures.append(Failure(why, InputError.exit_code))
            self._observe(BAD_FILE, name, "warning", f"{name} is left in the inbox. {why}")
        for condition, name in sorted(self.open):
            if condition == BAD_FILE and name not in refused:
                self._observe(BAD_FILE, name, None, f"{name} is no longer refused.")

    def _observe(self, condition: str, subject: str, level: Level | None, message: str) -> None:
        if level or (condition, subject) in self.open:
            policy, now = self.workspace.settings.alerts, self.workspace.now()
            with self.workspace.database.write() as connection:
                observe(connection, policy, None, self.today, condition, level, message, now, subject)


def _download(workspace: Workspace, today: dt.date) -> None:
    """Ask the publisher while a due curve is missing. Until its deadline, a failure is only logged."""
    schedule, calendar = workspace.settings.schedule, workspace.calendar
    if schedule.download is None or (newest := workspace.curves.latest(today)) == today:
        return
    from monitor.inputs.curves.fetch import FetchError, NoCurvesError, fetch_curves

    first_start = min(block.start for block in workspace.blocks())
    start = newest or workspace.curves.history_start(min(first_start, today))
    try:
        history = fetch_curves(schedule.download, start, today, base_url=schedule.download_url, timeout=30, retries=1)
    except NoCurvesError as error:
        log.info("%s", error)
    except FetchError as error:
        if start < schedule.overdue_through(workspace.now(), calendar):
            raise
        log.warning("%s", error)
    else:
        # A stored day is left as it is, since it may have been corrected by hand.
        new = {date: quotes for date, quotes in history.quotes.items() if date != newest}
        import_curves(workspace, new, schedule.download)
