"""Daily results, and the business days that have none."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, fields

import sqlalchemy as sa

from monitor.breakage import Breakage
from monitor.day import Day
from monitor.store.history import current, replace, supersede
from monitor.store.tables import days, missed_days
from monitor.version import VERSION

_FIELDS = [field.name for field in fields(Day)]


@dataclass(frozen=True)
class StoredDay:
    """A day with its provenance. `basis` names every input that it was computed from."""

    id: int
    day: Day
    basis: str
    curve_id: int
    version: str
    restated_because: str | None
    stored_at: dt.datetime
    superseded_at: dt.datetime | None


@dataclass(frozen=True)
class MissedDay:
    """A business day with no figures: it has no usable curve, or the model has no solution on it."""

    block: str
    date: dt.date
    reason: str


def save_day(
    connection: sa.Connection,
    day: Day,
    month_to_date: Breakage,
    *,
    basis: str,
    curve_id: int,
    restated_because: str | None,
    now: dt.datetime,
) -> int:
    supersede(connection, missed_days, now, block=day.block, date=day.date)
    provenance = {"basis": basis, "curve_id": curve_id, "version": VERSION, "restated_because": restated_because}
    row = vars(day) | provenance | {"month_to_date": month_to_date.to_json()}
    return replace(connection, days, row, now, "block", "date")


def save_missed_day(connection: sa.Connection, missed: MissedDay, basis: str, now: dt.datetime) -> None:
    supersede(connection, days, now, block=missed.block, date=missed.date)
    replace(connection, missed_days, vars(missed) | {"basis": basis}, now, "block", "date")


def withdraw_days(connection: sa.Connection, block: str, dates: Iterable[dt.date], now: dt.datetime) -> None:
    """For days that the calendar no longer counts as business days."""
    for date in dates:
        for table in (days, missed_days):
            supersede(connection, table, now, block=block, date=date)


def _within(
    table: sa.Table, start: dt.date | None, end: dt.date | None, block: str | None
) -> list[sa.ColumnElement[bool]]:
    conditions: list[sa.ColumnElement[bool]] = [table.c.date.between(start or dt.date.min, end or dt.date.max)]
    return conditions if block is None else [*conditions, table.c.block == block]


def read_stored_days(
    connection: sa.Connection,
    start: dt.date | None = None,
    end: dt.date | None = None,
    block: str | None = None,
    superseded: bool = False,
) -> list[StoredDay]:
    """In order of date and block. With `superseded`, earlier versions of a day come before its current one."""
    query = sa.select(days).where(*_within(days, start, end, block), sa.true() if superseded else current(days))
    rows = sorted(connection.execute(query).mappings(), key=lambda row: (row["date"], row["block"], row["id"]))
    return [
        StoredDay(
            day=Day(**{name: row[name] for name in _FIELDS}),
            **{field.name: row[field.name] for field in fields(StoredDay) if field.name != "day"},
        )
        for row in rows
    ]


def read_days(
    connection: sa.Connection, start: dt.date | None = None, end: dt.date | None = None, block: str | None = None
) -> list[Day]:
    """The current figures from `start` to `end`, both included, in order of date and block."""
    return [stored.day for stored in read_stored_days(connection, start, end, block)]


def read_missed_days(
    connection: sa.Connection, start: dt.date | None = None, end: dt.date | None = None, block: str | None = None
) -> list[MissedDay]:
    columns = missed_days.c
    query = sa.select(columns.block, columns.date, columns.reason).order_by(columns.date, columns.id)
    rows = connection.execute(query.where(current(missed_days), *_within(missed_days, start, end, block)))
    return [MissedDay(*row) for row in rows]


def latest_date(connection: sa.Connection, block: str) -> dt.date | None:
    return connection.scalar(sa.select(sa.func.max(days.c.date)).where(current(days, block=block)))


def read_month_to_date(connection: sa.Connection, block: str, date: dt.date) -> Breakage:
    query = sa.select(days.c.month_to_date).where(current(days, block=block, date=date))
    return Breakage.from_json(connection.execute(query).scalar_one())


def read_bases(connection: sa.Connection, block: str, missed: bool = False) -> dict[dt.date, str]:
    """The basis of each of a block's stored days, or of its missed ones."""
    table = missed_days if missed else days
    rows = connection.execute(sa.select(table.c.date, table.c.basis).where(current(table, block=block)))
    return {row.date: row.basis for row in rows}
