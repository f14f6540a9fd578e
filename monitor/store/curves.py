"""Each day's quotes, as imported. A suspect curve is held, and takes no part until someone accepts it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Literal

import sqlalchemy as sa

from monitor.store.history import current, supersede
from monitor.store.tables import curves

State = Literal["accepted", "held", "rejected"]


@dataclass(frozen=True)
class StoredCurve:
    date: dt.date
    quotes: dict[str, float]
    source: str
    state: State = "accepted"
    suspicion: str | None = None
    """Why it was held, kept after it is accepted or rejected."""
    id: int = 0


def save_curves(connection: sa.Connection, new: Sequence[StoredCurve], now: dt.datetime) -> None:
    """Store curves, each in place of the one with its date and state. Any also replaces a held one of its date."""
    if not new:
        return
    occupied = {
        tuple(row) for row in connection.execute(sa.select(curves.c.date, curves.c.state).where(current(curves)))
    }
    for date, state in occupied & {(curve.date, state) for curve in new for state in (curve.state, "held")}:
        supersede(connection, curves, now, date=date, state=state)
    rows = [vars(curve) | {"tenors": " ".join(curve.quotes), "stored_at": now} for curve in new]
    connection.execute(curves.insert(), [{name: row[name] for name in row if name != "id"} for row in rows])


def _select() -> sa.Select:
    return sa.select(*(curves.c[field.name] for field in fields(StoredCurve)))


def read_curves(
    connection: sa.Connection, start: dt.date = dt.date.min, end: dt.date = dt.date.max, state: State = "accepted"
) -> list[StoredCurve]:
    query = _select().where(current(curves, state=state), curves.c.date.between(start, end))
    return [StoredCurve(*row) for row in connection.execute(query.order_by(curves.c.date))]


def read_curve(connection: sa.Connection, curve_id: int) -> StoredCurve:
    """The curve with this id, whether current or superseded."""
    return StoredCurve(*connection.execute(_select().where(curves.c.id == curve_id)).one())


def read_curve_index(connection: sa.Connection) -> Mapping[dt.date, tuple[int, str]]:
    """The id and the space-separated tenors of each accepted curve, oldest first."""
    query = sa.select(curves.c.date, curves.c.id, curves.c.tenors).where(current(curves, state="accepted"))
    return {date: (curve_id, tenors) for date, curve_id, tenors in connection.execute(query.order_by(curves.c.date))}
