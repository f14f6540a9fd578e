"""How a block's history divides into months, each with its opening date."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.calendar import month_end, month_of, previous_month_end
from monitor.errors import InputError

_FURTHEST_FIRST_CURVE = dt.timedelta(days=7)


@dataclass(frozen=True)
class Month:
    name: str
    due_to_open: dt.date
    """The last business day of the month before, or the block's start."""
    opening_date: dt.date
    """That day, or if it has no curve, the last one before it that has."""
    days: list[dt.date]
    """Its business days so far."""


def months(workspace: Workspace, block: BlockSettings, through: dt.date) -> Iterator[Month]:
    """Each month whose opening date is settled by `through`: that day has a curve, or a later day has."""
    calendar, curves = workspace.calendar, workspace.curves
    due = calendar.on_or_before(block.start)
    if due > through:
        return
    first, newest = curves.latest(due), curves.latest()
    if first is None or newest is None or newest < due or due - first > _FURTHEST_FIRST_CURVE:
        raise InputError(
            f'{curves.why_missing(due)} Block "{block.name}" opens on that day; add it with `almwatch curves import`.'
        )
    while due <= min(through, newest):
        end = month_end(calendar.after(due))
        yield Month(month_of(end), due, curves.latest(due) or first, calendar.between(due, min(end, through)))
        due = calendar.on_or_before(end)


def settled_date(workspace: Workspace, date: dt.date) -> dt.date:
    """The close at which something dated `date` takes effect: the last one with a curve, unless that may yet come."""
    business_day, curves = workspace.calendar.on_or_before(date), workspace.curves
    if business_day > (curves.latest() or dt.date.min):
        return business_day
    return curves.latest(business_day) or business_day


def is_opening_date(workspace: Workspace, block: BlockSettings, date: dt.date) -> bool:
    first = settled_date(workspace, block.start)
    return date == first or first < date == settled_date(workspace, month_end(date))


def file_month(workspace: Workspace, block: BlockSettings, date: dt.date) -> str:
    """The month end whose files describe the block on this date."""
    in_first_month = month_of(date) <= month_of(block.start)
    ends_month = date >= settled_date(workspace, month_end(date))
    return month_of(date if in_first_month or ends_month else previous_month_end(date))
