"""Which monthly reports have been issued, and whether their months have been restated since."""

import datetime as dt
from collections.abc import Collection

import sqlalchemy as sa

from monitor.store.alert_tables import issued_reports
from monitor.store.history import current
from monitor.store.tables import closings


def read_closed_months(connection: sa.Connection, blocks: Collection[str]) -> dict[str, tuple[str, int]]:
    """By month, oldest first: its edition, which any restatement changes, and how many of these blocks closed it."""
    closed = sa.func.count().filter(closings.c.block.in_(blocks))
    query = sa.select(closings.c.month, sa.func.max(closings.c.id), closed).where(current(closings))
    rows = connection.execute(query.group_by(closings.c.month).order_by(closings.c.month))
    return {month: (str(newest), count) for month, newest, count in rows}


def read_issued(connection: sa.Connection) -> dict[str, str]:
    """By month, the edition that was issued last."""
    return {row.month: row.edition for row in connection.execute(issued_reports.select().order_by(issued_reports.c.id))}


def save_issued(connection: sa.Connection, month: str, edition: str, now: dt.datetime) -> None:
    connection.execute(issued_reports.insert(), {"month": month, "edition": edition, "issued_at": now})
