"""What a run is asked to do, and what it did."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field

from jobs.daily.openings import FAILED_VALIDATION
from jobs.models.contract import Progress
from monitor.day import Day
from monitor.errors import InputError
from monitor.opening import Opening
from monitor.store.days import MissedDay


@dataclass(frozen=True)
class RunRequest:
    first: dt.date
    through: dt.date
    unattended: bool
    """Whether nobody reads the exit code, so that bad input must raise an alert."""
    should_stop: Callable[[], bool]
    progress: Progress


@dataclass(frozen=True)
class Failure:
    message: str
    exit_code: int = 1


@dataclass
class RunResult:
    days: list[Day] = field(default_factory=list)
    restated: list[Day] = field(default_factory=list)
    missed: list[MissedDay] = field(default_factory=list)
    calibrated: list[Opening] = field(default_factory=list)
    closed: list[tuple[str, str]] = field(default_factory=list)
    """Each block and month that was closed, or closed again after a restatement."""
    failures: list[Failure] = field(default_factory=list)
    waiting_for: dt.date | None = None
    """The first business day asked for whose curve has not come."""

    @property
    def computed(self) -> list[Day]:
        """The days stored or restated, in order of date and block."""
        return sorted([*self.days, *self.restated], key=lambda day: (day.date, day.block))

    @property
    def changed(self) -> bool:
        return bool(self.days or self.restated or self.missed or self.calibrated or self.closed)

    @property
    def exit_code(self) -> int:
        """Bad input comes first, then work not done, then a failed validation for which something stood in."""
        codes = {failure.exit_code for failure in self.failures}
        return next((code for code in (InputError.exit_code, 1, FAILED_VALIDATION) if code in codes), 0)
