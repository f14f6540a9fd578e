"""When an alert opens, escalates, reminds and resolves. The rules read no clock and no database."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from monitor.limits import Level, Reading
from valuation.types import Assumptions

State = Literal["opened", "escalated", "reminded", "acknowledged", "eased", "resolved"]
CALLS_FOR_ACTION: tuple[State, ...] = ("opened", "escalated", "reminded")
RANK: dict[Level | None, int] = {None: 0, "warning": 1, "breach": 2}

_CONDITION_LABELS = {"out_of_domain": "Outside the proxy's domain"}


class AlertPolicy(Assumptions):
    """The `[alerts]` table."""

    margin: float = Field(default=0.1, ge=0, lt=1)
    """A level is left only when the measure is this share below it, so that one that hovers raises one alert."""
    remind_after_days: int = Field(default=7, ge=0)
    """Calendar days between reminders of an alert that nobody has acknowledged. 0 sends none."""


@dataclass(frozen=True)
class Alert:
    """A limit that is crossed, or a condition that holds, from its first day to its last."""

    block: str | None
    name: str
    subject: str
    """Tells apart several alerts of one condition, such as one for each bad file."""
    level: Level
    message: str
    reading: Reading | None
    opened_on: dt.date
    seen_on: dt.date
    told_on: dt.date
    acknowledged: bool = False
    resolved_on: dt.date | None = None
    id: int = 0

    @property
    def label(self) -> str:
        if self.reading:
            return self.reading.label
        return _CONDITION_LABELS.get(self.name, self.name.replace("_", " ").capitalize())


@dataclass(frozen=True)
class Step:
    """One step in an alert's life, with the alert as it stands now."""

    id: int
    alert: Alert
    date: dt.date
    state: State
    level: Level
    message: str
    reading: Reading | None
    stored_at: dt.datetime


def level_with_margin(policy: AlertPolicy, reading: Reading, current: Level | None) -> Level | None:
    """The level of an alert that stood at `current`: up as soon as a level is passed, down only past the margin."""
    kept = 1 - policy.margin
    if reading.level == "breach" or (current == "breach" and reading.size > kept * reading.breach):
        return "breach"
    if reading.level == "warning" or (current and reading.size > kept * reading.warning):
        return "warning"
    return None


def next_state(policy: AlertPolicy, alert: Alert, date: dt.date, level: Level | None) -> State | None:
    """The step that an open alert takes when it is seen at this level, if any."""
    if level is None:
        return "resolved"
    if level != alert.level:
        return "escalated" if RANK[level] > RANK[alert.level] else "eased"
    if not alert.acknowledged and 0 < policy.remind_after_days <= (date - alert.told_on).days:
        return "reminded"
    return None
