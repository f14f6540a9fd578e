"""Which stored inputs a day rests on. A stored day is up to date for as long as its basis stays the same."""

import datetime as dt
import json
from dataclasses import dataclass
from typing import Self

from jobs.daily.months import Month, settled_date
from jobs.drivers import DriverBook
from jobs.workspace import Workspace
from monitor.calendar import month_end, month_start
from monitor.store.assets import read_position_ids
from monitor.store.openings import OpeningBasis

_CAUSES = {
    "opening": "the month's opening was restated",
    "curve": "its curve was corrected",
    "previous_curve": "the previous day's curve changed",
    "assets": "the asset position changed",
    "drivers": "a driver changed",
    "previous_drivers": "a driver changed",
    "provisional": "a late input arrived",
}


@dataclass(frozen=True)
class DayBasis:
    """Ids in the database, and the drivers' levels."""

    opening: int
    curve: int
    previous_curve: int
    assets: list[tuple[int | None, int]]
    """Each position of the month so far, with the curve it took effect on. No id means matched assets."""
    drivers: dict[str, float]
    previous_drivers: dict[str, float]
    provisional: list[str]
    """The assets and drivers that are carried from earlier dates."""

    def __str__(self) -> str:
        return json.dumps(vars(self), separators=(",", ":"))

    @classmethod
    def parse(cls, text: str) -> Self:
        stored = json.loads(text)
        return cls(**stored | {"assets": [tuple(pair) for pair in stored["assets"]]})

    @property
    def market_key(self) -> str:
        """All that decides whether the model has a solution on the day."""
        return json.dumps([self.opening, self.curve, self.drivers])

    def change_from(self, old: "DayBasis") -> str:
        return next(cause for name, cause in _CAUSES.items() if getattr(self, name) != getattr(old, name))


class BasisPlanner:
    """Works out the basis that each day of a block should have, from what is stored now."""

    def __init__(self, workspace: Workspace, block: str, drivers: DriverBook) -> None:
        self._workspace, self._drivers = workspace, drivers
        with workspace.database.read() as connection:
            positions = read_position_ids(connection, block)
        self._positions = {settled_date(workspace, date): position for date, position in positions.items()}

    def for_month(self, month: Month, opening: OpeningBasis) -> "MonthPlanner":
        earlier = [date for date in self._positions if date <= opening.date]
        carried = [f"the assets of {date} stand in for those of {opening.date}" for date in earlier[-1:]]
        # A position on the month's last close is the next month's opening, and no rebalancing of this one.
        closing = settled_date(self._workspace, month_end(month_start(month.name)))
        positions: dict[dt.date, int | None] = {opening.date: self._positions[earlier[-1]] if earlier else None}
        positions |= {date: position for date, position in self._positions.items() if opening.date < date < closing}
        notes = [] if opening.date in self._positions else carried
        return MonthPlanner(opening, self._workspace.curves.ids, self._drivers, positions, notes)


@dataclass(frozen=True)
class MonthPlanner:
    opening: OpeningBasis
    curve_ids: dict[dt.date, int]
    drivers: DriverBook
    positions: dict[dt.date, int | None]
    notes: list[str]

    def basis(self, date: dt.date, previous: dt.date) -> DayBasis:
        levels, carried = self.drivers.on(date, self.opening.drivers)
        return DayBasis(
            opening=self.opening.id,
            curve=self.curve_ids[date],
            previous_curve=self.curve_ids[previous],
            assets=[(position, self.curve_ids[day]) for day, position in self.positions.items() if day <= date],
            drivers=levels,
            previous_drivers=self.drivers.on(previous, self.opening.drivers)[0],
            provisional=self.notes + carried,
        )
