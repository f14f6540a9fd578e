"""The outbox. An email is stored whole before the first try, so every try sends the same bytes and Message-ID."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from typing import Literal

import sqlalchemy as sa

from monitor.alerts.policy import CALLS_FOR_ACTION, Step
from monitor.store.alert_tables import alert_steps, emailed_steps, emails

Progress = Literal["sent", "waiting", "none"]


@dataclass(frozen=True)
class Email:
    message_id: str
    recipient: str
    subject: str
    content: bytes


@dataclass(frozen=True)
class WaitingEmail:
    id: int
    message_id: str
    recipient: str
    subject: str
    queued_at: dt.datetime
    attempts: int
    error: str | None


def queue(connection: sa.Connection, email: Email, now: dt.datetime, step_ids: Collection[int] = ()) -> None:
    row = vars(email) | {"queued_at": now, "attempts": 0}
    email_id = connection.execute(emails.insert().returning(emails.c.id), row).scalar_one()
    if step_ids:
        connection.execute(emailed_steps.insert(), [{"email_id": email_id, "step_id": step} for step in step_ids])


def read_waiting(connection: sa.Connection) -> list[WaitingEmail]:
    """Oldest first."""
    query = sa.select(*(emails.c[field.name] for field in fields(WaitingEmail))).where(emails.c.sent_at.is_(None))
    return [WaitingEmail(*row) for row in connection.execute(query.order_by(emails.c.id))]


def read_content(connection: sa.Connection, email_id: int) -> bytes:
    return connection.execute(sa.select(emails.c.content).where(emails.c.id == email_id)).scalar_one()


def rehearse_sent(connection: sa.Connection, email_id: int, now: dt.datetime) -> None:
    """Fails if `record_sent` would, and changes nothing. On a full disk, an email would otherwise go on every run."""
    # Undone by a second update, because after a rollback the database would never have had to find the room.
    for sent_at in (now, None):
        connection.execute(emails.update().where(emails.c.id == email_id).values(sent_at=sent_at))


def record_sent(connection: sa.Connection, email_id: int, destination: str, now: dt.datetime) -> None:
    _record_attempt(connection, email_id, error=None, sent_at=now, sent_to=destination)


def record_failure(connection: sa.Connection, email_id: int, error: str) -> None:
    _record_attempt(connection, email_id, error=error)


def _record_attempt(connection: sa.Connection, email_id: int, **outcome: object) -> None:
    connection.execute(emails.update().where(emails.c.id == email_id).values(attempts=emails.c.attempts + 1, **outcome))


def withdraw(connection: sa.Connection, email_id: int) -> None:
    """Take a waiting email out, and leave its steps to be routed again."""
    its_links = emailed_steps.c.email_id == email_id
    its_steps = alert_steps.c.id.in_(sa.select(emailed_steps.c.step_id).where(its_links))
    connection.execute(alert_steps.update().where(its_steps).values(routed_at=None))
    connection.execute(emailed_steps.delete().where(its_links))
    connection.execute(emails.delete().where(emails.c.id == email_id))


def read_already_told(connection: sa.Connection) -> set[tuple[int, str]]:
    """For steps that are to be routed again, each step's id with each recipient who already has it."""
    query = sa.select(emailed_steps.c.step_id, emails.c.recipient).join(emails).join(alert_steps)
    return {(row.step_id, row.recipient) for row in connection.execute(query.where(alert_steps.c.routed_at.is_(None)))}


def read_progress(connection: sa.Connection, steps: Sequence[Step]) -> dict[int, Progress]:
    """By step id: whether all its emails have gone, some still wait, or nobody is to get one."""
    gone = defaultdict(list)
    for step_id, sent_at in connection.execute(sa.select(emailed_steps.c.step_id, emails.c.sent_at).join(emails)):
        gone[step_id].append(sent_at is not None)
    unrouted = set(connection.scalars(sa.select(alert_steps.c.id).where(alert_steps.c.routed_at.is_(None))))

    def progress(step: Step) -> Progress:
        if not all(gone[step.id]) or (step.id in unrouted and step.state in CALLS_FOR_ACTION):
            return "waiting"
        return "sent" if gone[step.id] else "none"

    return {step.id: progress(step) for step in steps}
