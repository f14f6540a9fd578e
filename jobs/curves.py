"""Taking curves into the database, and deciding about those that are held."""

import dataclasses
import datetime as dt
from bisect import bisect_left, insort
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sqlalchemy as sa

from jobs.workspace import Workspace
from monitor.alerts.lifecycle import observe
from monitor.errors import InputError
from monitor.limits import Level
from monitor.screening import LOOK_BACK, suspicion
from monitor.store.curves import State, StoredCurve, read_curves, save_curves
from valuation.curves.tenors import tenor_years

Quotes = dict[str, float]

_SAME_RATE = 1e-12


@dataclass
class Imported:
    added: list[dt.date] = field(default_factory=list)
    corrected: list[dt.date] = field(default_factory=list)
    unchanged: list[dt.date] = field(default_factory=list)
    held: dict[dt.date, str] = field(default_factory=dict)
    incomplete: list[dt.date] = field(default_factory=list)
    """Stored, but lacking the quotes to give every key rate."""


def import_curves(workspace: Workspace, quotes: Mapping[dt.date, Quotes], source: str, screen: bool = True) -> Imported:
    """Store all of these curves or none. `jobs.daily.run.restate` then recomputes the days that they touch."""
    result, new, screening = Imported(), [], workspace.settings.screening
    with workspace.lock(), workspace.database.write() as connection:
        accepted, held, rejected = (_by_date(connection, state) for state in ("accepted", "held", "rejected"))
        dates = sorted(accepted)
        for date, given in sorted(quotes.items()):
            curve = _merged(workspace, accepted.get(date) or held.get(date, {}), given)
            if any(_same(curve, known.get(date)) for known in (accepted, rejected)):
                result.unchanged.append(date)
                continue
            at = bisect_left(dates, date)
            earlier = [(day, accepted[day]) for day in dates[max(at - LOOK_BACK, 0) : at]]
            if screen and (reason := suspicion(curve, date, earlier, screening, sorted(held.items()))):
                result.held[date] = reason
                if not _same(curve, held.get(date)):
                    new.append(StoredCurve(date, curve, source, "held", reason))
                held[date] = curve
                continue
            (result.corrected if date in accepted else result.added).append(date)
            if workspace.spec.shortfall(curve):
                result.incomplete.append(date)
            if date not in accepted:
                insort(dates, date)
            accepted[date] = curve
            held.pop(date, None)
            new.append(StoredCurve(date, curve, source))
        save_curves(connection, new, workspace.now())
        _alert_on_held(workspace, connection, max(quotes, default=None))
    workspace.forget_curves()
    return result


def decide_held(workspace: Workspace, dates: Sequence[dt.date], state: State) -> list[dt.date]:
    """Accept or reject the held curves of these dates, or every held curve if none is given. Returns their dates."""
    with workspace.lock(), workspace.database.write() as connection:
        held = {curve.date: curve for curve in read_curves(connection, state="held")}
        for date in set(dates) - held.keys():
            raise InputError(f"No curve is held for {date}; `almwatch curves held` lists those that are.")
        chosen = sorted(set(dates) or held)
        save_curves(connection, [dataclasses.replace(held[date], state=state) for date in chosen], workspace.now())
        _alert_on_held(workspace, connection, max(chosen, default=None))
    workspace.forget_curves()
    return chosen


def _by_date(connection: sa.Connection, state: State) -> dict[dt.date, Quotes]:
    return {curve.date: curve.quotes for curve in read_curves(connection, state=state)}


def _same(quotes: Quotes, other: Quotes | None) -> bool:
    if other is None or quotes.keys() != other.keys():
        return False
    return all(abs(rate - other[tenor]) < _SAME_RATE for tenor, rate in quotes.items())


def _merged(workspace: Workspace, stored: Quotes, given: Quotes) -> Quotes:
    """New tenors join a day's quotes. A whole curve that disagrees with them replaces them, so sources never mix."""
    disagrees = any(abs(rate - stored[tenor]) >= _SAME_RATE for tenor, rate in given.items() if tenor in stored)
    merged = given if disagrees and not workspace.spec.shortfall(given) else stored | given
    return {tenor: float(merged[tenor]) for tenor in sorted(merged, key=tenor_years)}


def _alert_on_held(workspace: Workspace, connection: sa.Connection, date: dt.date | None) -> None:
    held = read_curves(connection, state="held")
    if held:
        date, others = held[-1].date, f" {len(held) - 1} earlier curves are held too." if len(held) > 1 else ""
        message = f"The curve of {date} is held until someone accepts or rejects it. {held[-1].suspicion}{others}"
    else:
        message = "No curve is held."
    if date:
        level: Level | None = "warning" if held else None
        observe(connection, workspace.settings.alerts, None, date, "held_curve", level, message, workspace.now())
