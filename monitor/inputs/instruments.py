"""Bonds given by their terms: the columns that describe one, and the list of those that may be dealt."""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.table import Column, Rows, read_table
from valuation.assets.terms import BondTerms, DayCount
from valuation.errors import ValuationError

Record = dict[str, Any]
"""One row as plain values, with None for a blank."""

_FREQUENCIES = {
    "1": ("1.0", "annual", "annually", "yearly", "A", "1y", "12m"),
    "2": ("2.0", "semiannual", "semiannually", "semi", "half-yearly", "S", "SA", "6m"),
    "4": ("4.0", "quarterly", "Q", "3m"),
    "12": ("12.0", "monthly", "M", "1m"),
}
_DAY_COUNTS: dict[DayCount, tuple[str, ...]] = {
    "30/360": ("30/360 ISDA", "30/360 bond basis", "bond basis"),
    "30E/360": ("30/360 ICMA", "eurobond basis"),
    "ACT/ACT": ("actual/actual", "ACT/ACT ICMA", "ACT/ACT ISMA", "actual/actual ICMA"),
    "ACT/360": ("actual/360", "A/360"),
    "ACT/365": ("actual/365", "ACT/365F", "ACT/365 fixed", "actual/365 fixed", "A/365"),
}


def optional(name: str, kind: Any = "number", **details: Any) -> Column:
    """A column that may be absent, or blank."""
    return Column(name, kind, required=False, blank=True, **details)


def frequency_column(name: str, *aliases: str) -> Column:
    return optional(name, "choice", aliases=aliases, choices=_FREQUENCIES)


ID_ALIASES = ("cusip", "isin", "security id", "security", "bond id")
PRICE_ALIASES = ("clean price", "market price")
TERM_COLUMNS = (
    optional("maturity", "date", aliases=("maturity date", "end date"), last_year=2099),
    optional("coupon", "rate", aliases=("coupon rate", "fixed rate"), minimum=-0.05, maximum=0.5),
    frequency_column("frequency", "coupon frequency", "coupons per year", "payments per year"),
    optional("day_count", "choice", aliases=("day count convention", "day count basis"), choices=_DAY_COUNTS),
    optional("start", "date", aliases=("start date", "issue date", "dated date", "effective date")),
    optional("first_coupon", "date", aliases=("first coupon date",)),
)


@dataclass(frozen=True)
class ListedBond:
    """A bond that may be dealt. What the file leaves blank is None."""

    id: str
    terms: BondTerms
    price: float
    """Clean, per 100 of face."""
    cost: float | None
    """The distance from that price to the one dealt, per 100 of face."""
    lot: float | None
    available: float | None
    """The most face that can be bought."""
    held: float
    """The most face that can be sold."""
    line: int


def read_bonds(path: Path, date: dt.date, options: ReadOptions | None = None) -> list[ListedBond]:
    """A list of bonds with their prices on `date`."""
    bonds = []

    def add(record: Record, line: int) -> None:
        terms = bond_terms(record, date)
        sizes = record["cost"], record["lot"], record["available"], record["held"] or 0.0
        bonds.append(ListedBond(record["id"], terms, record["price"], *sizes, line))

    columns = [
        Column("id", "id", aliases=ID_ALIASES, unique=True),
        Column("price", aliases=PRICE_ALIASES, positive=True),
        *TERM_COLUMNS,
        optional("cost", aliases=("dealing cost",), positive=True, maximum=10),
        optional("lot", aliases=("lot size",), positive=True),
        optional("available", minimum=0),
        optional("held", minimum=0),
    ]
    read_table(path, columns, options, check=lambda rows: for_each_record(rows, add))
    return bonds


class CellError(Exception):
    """What is wrong with one cell of a row."""

    def __init__(self, column: str | None, cause: str) -> None:
        self.column, self.cause = column, cause


def for_each_record(rows: Rows, use: Callable[[Record, int], None]) -> None:
    """Call `use` with each readable row and its line, and record every CellError as a problem of the file."""
    names = list(rows.columns)
    for row, cells in enumerate(zip(*(_plain(rows[name]) for name in names), strict=True)):
        if not rows.unread[row]:
            line = int(rows.lines[row])
            try:
                use(dict(zip(names, cells, strict=True)), line)
            except CellError as error:
                rows.reject_file(error.cause, line, error.column and rows.titles.get(error.column, error.column))


def _plain(column: Any) -> list[Any]:
    return [None if cell == "" or (isinstance(cell, float) and np.isnan(cell)) else cell for cell in column.tolist()]


def needed(record: Record, column: str, holder: str) -> Any:
    if record[column] is None:
        raise CellError(column, f"the value is missing, and {holder} needs one.")
    return record[column]


def bond_terms(record: Record, date: dt.date, holder: str = "a bond") -> BondTerms:
    maturity = needed(record, "maturity", holder)
    if maturity <= date:
        raise CellError("maturity", f"{maturity} is not after {date}; the last payment has been made.")
    with _as_cell_error():
        return BondTerms(
            maturity,
            needed(record, "coupon", holder),
            int(record["frequency"] or 2),
            record["day_count"] or "30/360",
            record["start"],
            record["first_coupon"],
        )


def as_clause(error: ValuationError) -> str:
    """A model's sentence, to follow a file and a line."""
    return str(error)[:1].lower() + str(error)[1:]


@contextmanager
def _as_cell_error() -> Iterator[None]:
    try:
        yield
    except ValuationError as error:
        raise CellError(None, as_clause(error)) from None
