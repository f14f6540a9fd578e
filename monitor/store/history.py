"""The one way in which a table with history is changed."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa


def current(table: sa.Table, **key: Any) -> sa.ColumnElement[bool]:
    """The condition for rows that are not superseded and have these values."""
    return sa.and_(table.c.superseded_at.is_(None), *(table.c[name] == value for name, value in key.items()))


def supersede(connection: sa.Connection, table: sa.Table, now: dt.datetime, **key: Any) -> bool:
    """Mark the current rows with this key as superseded, and say whether there were any."""
    return connection.execute(table.update().where(current(table, **key)).values(superseded_at=now)).rowcount > 0


def replace(connection: sa.Connection, table: sa.Table, row: Mapping[str, Any], now: dt.datetime, *key: str) -> int:
    """Store a row in place of the current one with the same values in the `key` columns. Returns its id."""
    supersede(connection, table, now, **{name: row[name] for name in key})
    return connection.execute(table.insert().returning(table.c.id), {**row, "stored_at": now}).scalar_one()
