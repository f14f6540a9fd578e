"""Alerts and the steps of their lives."""

import datetime as dt
from collections.abc import Collection
from dataclasses import fields, replace
from typing import Any

import sqlalchemy as sa

from monitor.alerts.policy import CALLS_FOR_ACTION, Alert, State, Step
from monitor.limits import Reading
from monitor.store.alert_tables import alert_steps as steps
from monitor.store.alert_tables import alerts

_LARGEST_ID = 2**31 - 1


def save_alert(connection: sa.Connection, alert: Alert) -> Alert:
    """Store a new alert, or how a stored one now stands. Returns it with its id."""
    row = vars(alert) | {"block": alert.block or "", "reading": alert.reading and alert.reading.to_json()}
    del row["id"]
    if alert.id:
        connection.execute(alerts.update().where(alerts.c.id == alert.id), row)
        return alert
    return replace(alert, id=connection.execute(alerts.insert().returning(alerts.c.id), row).scalar_one())


def save_step(connection: sa.Connection, alert: Alert, state: State, message: str, now: dt.datetime) -> None:
    row = {"alert_id": alert.id, "date": alert.seen_on, "state": state, "level": alert.level, "message": message}
    connection.execute(steps.insert(), row | {"reading": alert.reading and alert.reading.to_json(), "stored_at": now})


def was_raised(connection: sa.Connection, alert: Alert) -> bool:
    """Whether people have already been told just this about this day."""
    query = sa.select(steps.c.id).join(alerts).filter_by(block=alert.block or "", name=alert.name)
    same = steps.c.date == alert.seen_on, steps.c.level == alert.level, steps.c.message == alert.message
    return connection.scalar(query.where(*same, steps.c.state.in_(CALLS_FOR_ACTION)).limit(1)) is not None


def read_alert(connection: sa.Connection, alert_id: int) -> Alert | None:
    found = _read_alerts(connection, alerts.c.id == alert_id) if 0 < alert_id <= _LARGEST_ID else []
    return found[0] if found else None


def read_open_alerts(connection: sa.Connection) -> list[Alert]:
    """Every alert that is not resolved, oldest first."""
    return _read_alerts(connection, alerts.c.resolved_on.is_(None))


def read_open_alerts_of(connection: sa.Connection, block: str | None) -> list[Alert]:
    """A block's open alerts, or with None those of the workspace as a whole."""
    return _read_alerts(connection, alerts.c.resolved_on.is_(None), alerts.c.block == (block or ""))


def read_steps(
    connection: sa.Connection, start: dt.date | None = None, end: dt.date | None = None, block: str | None = None
) -> list[Step]:
    """The steps from `start` to `end`, both included, in order of date."""
    within = steps.c.date.between(start or dt.date.min, end or dt.date.max)
    return _read_steps(connection, within, sa.true() if block is None else alerts.c.block == block)


def read_unrouted_steps(connection: sa.Connection) -> list[Step]:
    """The steps whose emails are not yet in the outbox."""
    return _read_steps(connection, steps.c.routed_at.is_(None))


def mark_routed(connection: sa.Connection, step_ids: Collection[int], now: dt.datetime) -> None:
    if step_ids:
        update = steps.update().where(steps.c.id == sa.bindparam("step_id")).values(routed_at=now)
        connection.execute(update, [{"step_id": step_id} for step_id in step_ids])


def _reading(stored: dict[str, Any] | None) -> Reading | None:
    return None if stored is None else Reading.from_json(stored)


def _alert(row: sa.RowMapping) -> Alert:
    values = {field.name: row[alerts.c[field.name]] for field in fields(Alert)}
    values.update(block=values["block"] or None, reading=_reading(values["reading"]))
    return Alert(**values)


def _read_alerts(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Alert]:
    found = map(_alert, connection.execute(sa.select(alerts).where(*conditions)).mappings())
    return sorted(found, key=lambda alert: alert.id)


def _read_steps(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Step]:
    found = []
    for row in connection.execute(sa.select(steps, alerts).join(alerts).where(*conditions)).mappings():
        values = {field.name: row[steps.c[field.name]] for field in fields(Step) if field.name != "alert"}
        values.update(alert=_alert(row), reading=_reading(values["reading"]))
        found.append(Step(**values))
    return sorted(found, key=lambda step: (step.date, step.id))
