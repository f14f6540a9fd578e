"""Reads all that a monthly report needs, from one state of the database."""

import datetime as dt
from collections.abc import Sequence

import sqlalchemy as sa

from jobs.daily.basis import DayBasis
from jobs.daily.months import settled_date
from jobs.workspace import Workspace
from monitor.calendar import month_end, month_of, month_start
from monitor.errors import InputError
from monitor.reports.monthly.facts import BlockMonth, Facts, MonthEnd
from monitor.store.alerts import read_steps
from monitor.store.assets import read_position_source
from monitor.store.curves import read_curve
from monitor.store.days import (
    MissedDay,
    StoredDay,
    latest_date,
    read_days,
    read_missed_days,
    read_month_to_date,
    read_stored_days,
)
from monitor.store.openings import read_closing, read_opening, read_opening_bases


def read_facts(workspace: Workspace, month: str) -> Facts:
    settings, calendar = workspace.settings, workspace.calendar
    start = month_start(month)
    end = month_end(start)
    with workspace.database.read() as connection:
        versions = read_stored_days(connection, start, end, superseded=True)
        missed = read_missed_days(connection, start, end)
        current = [row for row in versions if row.superseded_at is None]
        if not current:
            raise InputError(_why_empty(connection, workspace, month, missed))
        due = [block.name for block in settings.blocks if calendar.after(block.start) <= current[-1].day.date]
        names = dict.fromkeys([*due, *(row.day.block for row in current), *(day.block for day in missed)])
        by_block = {name: [row for row in current if row.day.block == name] for name in names}
        blocks = [_block_month(connection, workspace, rows, missed) for rows in by_block.values() if rows]
        curve_ids = {row.curve_id for row in current} | {block.opening.curve_id for block in blocks}
        return Facts(
            month=month,
            last_business_day=calendar.on_or_before(end),
            title=settings.title,
            currency=settings.currency,
            notice=settings.notice,
            blocks=blocks,
            absent=[name for name, rows in by_block.items() if not rows],
            year=_month_ends(connection, workspace, start.replace(month=1), end),
            versions=versions,
            missed=missed,
            steps=read_steps(connection, end=end),
            curves=sorted((read_curve(connection, one) for one in curve_ids), key=lambda curve: curve.date),
        )


def _block_month(
    connection: sa.Connection, workspace: Workspace, rows: Sequence[StoredDay], missed: Sequence[MissedDay]
) -> BlockMonth:
    days = [row.day for row in rows]
    last, name = days[-1], days[-1].block
    opening, closing = read_opening(connection, last.proxy_id), read_closing(connection, name, month_of(last.date))
    in_force = {basis.id: basis for basis in read_opening_bases(connection, name).values()}
    outdated_closing = closing is not None and (closing.opening_id, closing.pvfb) != (opening.id, last.pvfb)
    missed_dates = [day.date for day in missed if day.block == name]
    accounted_for = {*missed_dates, *(day.date for day in days)}
    business_days = workspace.calendar.between(opening.date, last.date)
    positions = [position for position, _ in DayBasis.parse(rows[-1].basis).assets if position is not None]
    outdated_curve = any(workspace.curves.ids.get(row.day.date, row.curve_id) != row.curve_id for row in rows)
    return BlockMonth(
        name=name,
        opening=opening,
        days=days,
        to_date={day.date: read_month_to_date(connection, name, day.date) for day in days},
        closing=None if outdated_closing else closing,
        next_failed=any(basis.date == last.date and not basis.passed for basis in in_force.values()),
        missed=missed_dates,
        not_run=[day for day in business_days if day not in accounted_for and month_of(day) == month_of(last.date)],
        assets=[read_position_source(connection, position) for position in positions],
        in_settings=any(block.name == name for block in workspace.blocks()),
        restating=outdated_closing or outdated_curve or any(day.proxy_id not in in_force for day in days),
    )


def _month_ends(connection: sa.Connection, workspace: Workspace, start: dt.date, end: dt.date) -> list[MonthEnd]:
    last_days = {(day.block, day.date.month): day for day in read_days(connection, start, end)}
    return [
        MonthEnd(
            day,
            read_month_to_date(connection, day.block, day.date),
            finished=day.date >= settled_date(workspace, month_end(day.date)),
        )
        for day in last_days.values()
    ]


def _why_empty(connection: sa.Connection, workspace: Workspace, month: str, missed: Sequence[MissedDay]) -> str:
    nothing = f"There are no figures for {month}, so there is no report."
    if missed:
        return f"{nothing} {missed[0].reason}"
    first = workspace.calendar.after(min(block.start for block in workspace.blocks()))
    if month < month_of(first):
        return f"{nothing} Monitoring starts on {first}."
    latest = max(filter(None, (latest_date(connection, block.name) for block in workspace.blocks())), default=None)
    stored = f"The latest day stored is {latest}." if latest else "No day has been run yet."
    return f"{nothing} {stored} `almwatch run --through {month_end(month_start(month))}` values the days not yet done."
