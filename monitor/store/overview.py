"""Narrow reads across many blocks, for a dashboard that every run refreshes. None loads a whole history."""

import datetime as dt
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from typing import Any

import sqlalchemy as sa

from monitor.store.history import current
from monitor.store.tables import asset_positions, closings, days, missed_days, openings


@dataclass(frozen=True)
class OpeningSummary:
    """An opening without its proxy, which is slow to load."""

    id: int
    date: dt.date
    fallback_id: int | None
    terms: int
    passed: bool
    rates: list[float]
    valuation: dict[str, Any]
    validation: dict[str, Any]
    stored_at: dt.datetime
    superseded_at: dt.datetime | None


@dataclass(frozen=True)
class ClosingCheck:
    """A month's last daily figure beside the full model's."""

    date: dt.date
    pvfb: float
    full_pvfb: float | None
    size: float


def read_month_editions(connection: sa.Connection, blocks: Collection[str]) -> dict[str, str]:
    """By month, oldest first: text that changes whenever one of its days is stored, restated, missed or withdrawn.

    Ids only grow, so the count and the highest of a month's current ids settle which rows it has, and both come from
    an index. The time at which the newest row was stored tells this database from one that was built again.
    """
    editions: dict[str, str] = {}
    for table in (days, missed_days):
        by_date = sa.select(table.c.date, sa.func.count(), sa.func.max(table.c.id)).group_by(table.c.date)
        months: dict[str, tuple[int, int]] = {}
        for date, count, newest in connection.execute(by_date.where(current(table), table.c.block.in_(blocks))):
            counted, highest = months.get(month := date.isoformat()[:7], (0, 0))
            months[month] = counted + count, max(highest, newest)
        times = sa.select(table.c.id, table.c.stored_at).where(table.c.id.in_([row for _, row in months.values()]))
        stored_at = {row.id: row.stored_at for row in connection.execute(times)}
        for month, (count, newest) in months.items():
            editions[month] = f"{editions.get(month, '')}{table.name} {count} {newest} {stored_at[newest]};"
    return dict(sorted(editions.items()))


def read_day_columns(
    connection: sa.Connection, names: Iterable[str], blocks: Collection[str], start: dt.date, end: dt.date
) -> list[dict[str, Any]]:
    """Just these columns of the current days, in no order."""
    query = sa.select(*(days.c[name] for name in names))
    query = query.where(current(days), days.c.block.in_(blocks), days.c.date.between(start, end))
    return [dict(row) for row in connection.execute(query).mappings()]


def read_opening_summaries(connection: sa.Connection, ids: Collection[int]) -> dict[int, OpeningSummary]:
    query = sa.select(*(openings.c[field.name] for field in fields(OpeningSummary))).where(openings.c.id.in_(ids))
    return {row.id: OpeningSummary(*row) for row in connection.execute(query)}


def read_latest_closing_check(connection: sa.Connection, block: str) -> ClosingCheck | None:
    same_day = sa.and_(current(days, block=block), days.c.date == closings.c.date)
    query = sa.select(closings.c.date, closings.c.pvfb, closings.c.full_pvfb, days.c.size).join(days, same_day)
    row = connection.execute(query.where(current(closings, block=block)).order_by(closings.c.month.desc()).limit(1))
    return next((ClosingCheck(*found) for found in row), None)


def read_position_dv01(connection: sa.Connection, position_id: int) -> dict[str, float]:
    return connection.execute(sa.select(asset_positions.c.dv01).where(asset_positions.c.id == position_id)).scalar_one()


def read_opened_blocks(connection: sa.Connection) -> list[str]:
    """Every block that has an opening, whether or not the settings still name it."""
    return sorted(connection.scalars(sa.select(openings.c.block).where(current(openings)).distinct()))
