"""The tables of alerts and of the outbox. A change here needs a migration."""

from typing import Any

import sqlalchemy as sa

from monitor.store.tables import UtcTime, metadata


def _index_where(condition: str, name: str, *columns: str, unique: bool = False) -> sa.Index:
    where: dict[str, Any] = {"sqlite_where": sa.text(condition), "postgresql_where": sa.text(condition)}
    return sa.Index(name, *columns, unique=unique, **where)


alerts = sa.Table(
    "alerts",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("block", sa.Text, nullable=False),  # empty for the whole workspace
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("level", sa.Text, nullable=False),
    sa.Column("message", sa.Text, nullable=False),
    sa.Column("reading", sa.JSON(none_as_null=True)),
    sa.Column("opened_on", sa.Date, nullable=False),
    sa.Column("seen_on", sa.Date, nullable=False),
    sa.Column("told_on", sa.Date, nullable=False),
    sa.Column("acknowledged", sa.Boolean, nullable=False),
    sa.Column("resolved_on", sa.Date),
    _index_where("resolved_on IS NULL", "open_alerts", "block", "name", "subject", unique=True),
)

alert_steps = sa.Table(
    "alert_steps",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("alert_id", sa.Integer, sa.ForeignKey("alerts.id"), nullable=False, index=True),
    sa.Column("date", sa.Date, nullable=False, index=True),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("level", sa.Text, nullable=False),
    sa.Column("message", sa.Text, nullable=False),
    sa.Column("reading", sa.JSON(none_as_null=True)),
    sa.Column("stored_at", UtcTime, nullable=False),
    sa.Column("routed_at", UtcTime),  # when its emails, if it needs any, were put in the outbox
    _index_where("routed_at IS NULL", "unrouted_alert_steps", "id"),
)

emails = sa.Table(
    "emails",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("message_id", sa.Text, nullable=False, unique=True),
    sa.Column("recipient", sa.Text, nullable=False),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("queued_at", UtcTime, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("error", sa.Text),
    sa.Column("sent_at", UtcTime),
    sa.Column("sent_to", sa.Text),  # the server, or the file
    sa.Column("content", sa.LargeBinary, nullable=False),
    _index_where("sent_at IS NULL", "waiting_emails", "id"),
)

emailed_steps = sa.Table(
    "emailed_steps",
    metadata,
    sa.Column("step_id", sa.Integer, sa.ForeignKey("alert_steps.id"), primary_key=True),
    sa.Column("email_id", sa.Integer, sa.ForeignKey("emails.id"), primary_key=True),
)

issued_reports = sa.Table(
    "issued_reports",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("month", sa.Text, nullable=False),
    sa.Column("edition", sa.Text, nullable=False),  # changes when the month is restated
    sa.Column("issued_at", UtcTime, nullable=False),
)
