"""Wakes the daily job until told to stop. A trigger only wakes it; the database says which days are to be done."""

import datetime as dt
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from queue import SimpleQueue

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.cron import CronTrigger
from apscheduler.triggers.interval import IntervalTrigger

from jobs.daily.result import Failure, RunResult
from jobs.logs import log
from jobs.operations.unattended import wake
from jobs.settings.reader import read_settings
from jobs.settings.schedule import ScheduleSettings
from jobs.workspace import Clock, open_workspace, system_clock
from monitor.errors import AlmwatchError


def triggers(schedule: ScheduleSettings) -> list[BaseTrigger]:
    """Every day at the run time and the deadline, whatever the calendar, and every poll interval besides."""
    times = [time for time in (schedule.run_time, schedule.deadline) if time is not None]
    daily = [CronTrigger(hour=at.hour, minute=at.minute, second=at.second, timezone=schedule.zone) for at in times]
    return [*daily, IntervalTrigger(minutes=schedule.poll_minutes, timezone=dt.UTC)]


class Scheduler:
    """APScheduler's thread only rings the bell. The work is done in the calling thread, one wake at a time."""

    def __init__(self, root: Path, clock: Clock = system_clock) -> None:
        self.root, self.clock = root, clock
        self.schedule = read_settings(root).schedule
        self.timer = BackgroundScheduler(timezone=dt.UTC, job_defaults={"misfire_grace_time": None, "coalesce": True})
        self.wakes = self.failures = 0
        self._stopping = False
        self._logged: list[Failure] = []
        self._bell: SimpleQueue[None] = SimpleQueue()  # unlike an Event, safe to use from a signal handler

    def run(self) -> None:
        """Wake at once, which catches up, and then on each trigger until `stop` is called."""
        self._set_triggers()
        self.timer.start()
        try:
            while not self._stopping:
                self.wake_once()
                self._wait()
        finally:
            self.timer.shutdown()
        log.info("Stopped")

    def stop(self) -> None:
        """Finish the step under way, and return from `run`."""
        self._stopping = True
        self._bell.put(None)

    def wake_once(self) -> None:
        """Do whatever is due, on the settings as they now are. A failure is logged, and the next wake tries again."""
        self.wakes += 1
        try:
            with open_workspace(self.root, self.clock) as workspace:
                if workspace.settings.schedule != self.schedule:
                    self.schedule = workspace.settings.schedule
                    self._set_triggers()
                self._log(wake(workspace, lambda: self._stopping))
        except Exception as error:
            self.failures += 1
            foreseen = isinstance(error, AlmwatchError | OSError)
            log.error("The run failed, and will be tried again: %s", error, exc_info=not foreseen)

    def _log(self, result: RunResult) -> None:
        """What the wake did. A failure that lasts is logged when it begins, and not again at every poll."""
        for opening in result.calibrated:
            log.info("Calibrated %s for %s", opening.block, opening.date)
        for verb, days in (("Stored", result.days), ("Restated", result.restated)):
            for day in days:
                log.info("%s %s for %s", verb, day.date, day.block)
        for missed in result.missed:
            log.warning("Missed %s for %s. %s", missed.date, missed.block, missed.reason)
        for failure in result.failures:
            if failure not in self._logged:
                log.error("%s", failure.message)
        self._logged = result.failures

    def _set_triggers(self) -> None:
        schedule = self.schedule
        self.timer.remove_all_jobs()
        for trigger in triggers(schedule):
            self.timer.add_job(self._bell.put, trigger, args=[None])
        when = f"{schedule.run_time:%H:%M} {schedule.timezone}"
        log.info("Running each business day at %s, and looking for work every %g minutes", when, schedule.poll_minutes)

    def _wait(self) -> None:
        self._bell.get()
        while not self._bell.empty():
            self._bell.get()


@contextmanager
def on_stop_signal(stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` on the first SIGTERM or Ctrl-C. A second ends the process, which loses nothing that was stored."""
    numbers = signal.SIGTERM, signal.SIGINT

    def handle(_number: int, _frame: object) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        stop()

    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
