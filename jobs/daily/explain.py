"""Where a stored day came from, and whether the same figures come out again."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from jobs.daily.basis import DayBasis
from jobs.daily.valuer import DayValuer
from jobs.workspace import Workspace
from monitor.errors import InputError
from monitor.limits import Limits
from monitor.opening import Opening
from monitor.store.assets import read_position_source
from monitor.store.curves import StoredCurve, read_curve
from monitor.store.days import StoredDay, read_missed_days, read_stored_days
from monitor.store.openings import read_opening

TOLERANCE = 1e-9
"""Of the figure, or for amounts of money, of a basis point of the block: processors round differently."""


@dataclass(frozen=True)
class Explanation:
    stored: StoredDay
    opening: Opening
    curve: StoredCurve
    previous_curve: StoredCurve
    assets: list[dict[str, object]]
    differences: dict[str, tuple[Any, Any]]
    """Each field that came out differently, with its stored and its recomputed value."""


def explain_day(workspace: Workspace, date: dt.date, block: str | None, superseded: bool = False) -> list[Explanation]:
    """Each block's figures for the day, recomputed from the database alone."""
    with workspace.database.read() as connection:
        found = read_stored_days(connection, date, date, block, superseded)
        missed = read_missed_days(connection, date, date, block)
    if not found:
        why = missed[0].reason if missed else "`almwatch results` lists the days that are."
        raise InputError(f"No figures are stored for {date}. {why}")
    return [_explain(workspace, stored) for stored in found]


def _explain(workspace: Workspace, stored: StoredDay) -> Explanation:
    basis = DayBasis.parse(stored.basis)
    with workspace.database.read() as connection:
        opening = read_opening(connection, basis.opening)
        curve, previous = read_curve(connection, basis.curve), read_curve(connection, basis.previous_curve)
        assets = [read_position_source(connection, position) for position, _ in basis.assets if position is not None]
    again, _ = DayValuer(workspace, opening).day(basis, Limits())
    # The limits are the settings of the day, and no result. The figures that they were read against are compared.
    differences = {
        name: (old, new)
        for field, value in vars(stored.day).items()
        if field != "limits"
        for name, old, new in _leaves(field, value, getattr(again, field))
        if not _agree(old, new, opening.size)
    }
    return Explanation(stored, opening, curve, previous, assets, differences)


def _leaves(name: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, list) and isinstance(new, list):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() == new.keys():
        for key in old:
            yield from _leaves(f"{name}.{key}", old[key], new[key])
    else:
        yield name, old, new


def _agree(old: Any, new: Any, size: float) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        floor = TOLERANCE if abs(old) < 1 else TOLERANCE * max(size * 1e-4, 1)
        return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=floor)
    return bool(old == new)
