"""What the long-term-care and pension projections share: groups of lives, and their survival by quarter."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from valuation.assets.terms import DAYS_IN_YEAR
from valuation.liabilities.mortality import LAST_AGE, MortalityTable
from valuation.scenarios.returns import QUARTER
from valuation.types import Array

_ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class Lives:
    """Rows (P,) that each stand for `count` like lives. Subclasses add columns."""

    age: Array
    """Exact, at the start of the projection."""
    female: NDArray[np.bool_]
    count: Array

    def __len__(self) -> int:
        return len(self.age)

    def take(self, rows: Any) -> Self:
        return type(self)(**{column.name: getattr(self, column.name)[rows] for column in fields(self)})

    def batches(self) -> Iterator[Self]:
        """A few rows at a time, so that memory does not grow with rows × quarters."""
        return (self.take(slice(start, start + _ROWS_AT_ONCE)) for start in range(0, len(self), _ROWS_AT_ONCE))

    def years_to_run_off(self) -> float:
        return LAST_AGE + QUARTER * 2 - float(self.age.min())

    def death_rates(self, mortality: MortalityTable, year: float, times: Array) -> Array:
        """Annual rates (T, P) in the quarter that starts at each of `times` (T,), counted from the calendar `year`."""
        middle = times[:, None] + QUARTER / 2
        return mortality.annual_rates(self.female, self.age + middle, year + middle)


def quarterly_survival(annual_rate: Array | float) -> Array:
    """The chance of escaping a decrement for a quarter, at a constant force."""
    return np.power(1 - np.minimum(annual_rate, 1.0), QUARTER)


def calendar_year(date: dt.date) -> float:
    """The year, with the fraction of it that has passed by the end of this day."""
    return date.year + date.timetuple().tm_yday / DAYS_IN_YEAR
