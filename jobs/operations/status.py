"""Whether a workspace is healthy: no day overdue, no mail stuck and no proxy stale. It waits for no lock."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa

from jobs.operations.notify import addresses
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.alerts.policy import CALLS_FOR_ACTION
from monitor.calendar import Calendar, previous_month_end
from monitor.store.alerts import read_open_alerts, read_unrouted_steps
from monitor.store.curves import read_curves
from monitor.store.days import latest_date, read_missed_days
from monitor.store.openings import OpeningBasis, read_opening_bases
from monitor.store.outbox import read_waiting


@dataclass(frozen=True)
class Fault:
    kind: Literal["overdue", "stale_proxy", "mail_stuck"]
    block: str | None
    message: str


@dataclass(frozen=True)
class BlockStatus:
    block: str
    latest_day: dt.date | None
    latest_opening: dt.date | None
    open_alerts: int


@dataclass(frozen=True)
class Status:
    expected_through: dt.date
    blocks: list[BlockStatus]
    emails_waiting: int
    problems: list[Fault]
    notes: list[str]
    """Worth knowing, but no reason to call the workspace unhealthy."""

    @property
    def healthy(self) -> bool:
        return not self.problems


def check_status(workspace: Workspace, through: dt.date | None = None) -> Status:
    """`through` is the last day that should be done; by default, the latest whose deadline has passed."""
    calendar = workspace.calendar
    through = calendar.on_or_before(through or workspace.settings.schedule.overdue_through(workspace.now(), calendar))
    blocks, problems, curves = [], [], workspace.curves
    with workspace.database.read() as connection:
        alerts = read_open_alerts(connection)
        for block in workspace.blocks():
            latest, openings = latest_date(connection, block.name), read_opening_bases(connection, block.name)
            open_alerts = sum(alert.block == block.name for alert in alerts)
            blocks.append(BlockStatus(block.name, latest, max(openings, default=None), open_alerts))
            if undone := calendar.between(latest or block.start, through):
                missed = read_missed_days(connection, undone[0], undone[0], block.name)
                why = missed[0].reason if missed else "" if undone[0] in curves.ids else curves.why_missing(undone[0])
                problems.append(Fault("overdue", block.name, f"{_overdue(block, undone)} {why}".strip()))
            if reason := _why_stale(
                block, [its for its in openings.values() if its.date <= through], through, calendar
            ):
                problems.append(Fault("stale_proxy", block.name, f"The proxy of {block.name} is stale: {reason}."))
        problems += [Fault("mail_stuck", None, message) for message in _stuck_mail(workspace, connection)]
        held = [
            f"The curve of {curve.date} is held. {curve.suspicion}" for curve in read_curves(connection, state="held")
        ]
        waiting = len(read_waiting(connection))
    notes = held + [alert.message for alert in alerts if not alert.reading and alert.name != "held_curve"]
    if not addresses(workspace):
        notes.append("The settings name no recipients, so no alert is emailed.")
    return Status(through, blocks, waiting, problems, notes)


def _overdue(block: BlockSettings, undone: list[dt.date]) -> str:
    if len(undone) == 1:
        return f"{undone[0]} is overdue for {block.name}."
    return f"{len(undone):,} business days are overdue for {block.name}, from {undone[0]} to {undone[-1]}."


def _why_stale(block: BlockSettings, openings: list[OpeningBasis], through: dt.date, calendar: Calendar) -> str | None:
    """The proxy that the day after `through` needs must exist, have passed, and rest on recent files."""
    if through < block.start:
        return None
    needed = calendar.on_or_before(max(block.start, previous_month_end(calendar.after(through))))
    if not openings or openings[-1].date < needed:
        return f"the opening of {needed} has not been calibrated"
    if not openings[-1].passed:
        return f"the calibration of {openings[-1].date} failed validation, and a fallback is in use"
    if len(openings) > 1:
        for role, file in openings[-1].inputs.items():
            if file["late"] and openings[-2].inputs.get(role, {}).get("late"):
                return f"{file['path']} has stood in for the {role} file at two month ends"
    return None


def _stuck_mail(workspace: Workspace, connection: sa.Connection) -> Iterator[str]:
    """Mail is stuck once a run has tried it and failed, or if it has waited too long for any run to try."""
    too_old = workspace.now() - dt.timedelta(minutes=workspace.settings.mail.stuck_after_minutes)
    if stuck := [email for email in read_waiting(connection) if email.error or email.queued_at <= too_old]:
        causes = dict.fromkeys(email.error or "No run has tried to send it." for email in stuck)
        since = f"{stuck[0].queued_at:%Y-%m-%d %H:%M} UTC"
        yield f"Mail is stuck: {len(stuck):,} waiting in the outbox, the oldest since {since}. {' '.join(causes)}"
    unrouted = read_unrouted_steps(connection)
    if untold := [step for step in unrouted if step.state in CALLS_FOR_ACTION and step.stored_at <= too_old]:
        yield f"Mail is stuck: no email has been written for an alert of {untold[0].date}; `almwatch run` writes it."
