"""The bonds that a dedicated portfolio may buy: one row for each payment, or one row of terms for each bond."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from monitor.inputs.cashflows import LONGEST_YEARS
from monitor.inputs.instruments import (
    ID_ALIASES,
    PRICE_ALIASES,
    TERM_COLUMNS,
    CellError,
    Record,
    as_clause,
    bond_terms,
    for_each_record,
    needed,
    optional,
)
from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.cells import quoted
from monitor.inputs.tables.table import Column, Rows, read_table
from valuation.assets.terms import DAYS_IN_YEAR
from valuation.errors import ValuationError
from valuation.hedging.dedication.bonds import BondList
from valuation.liabilities.cashflows import CashFlows

FACE = 100.0
"""One unit of a bond that is given by its terms."""

_COLUMNS = (
    Column("id", "id", aliases=(*ID_ALIASES, "bond")),
    Column("price", aliases=PRICE_ALIASES, blank=True, positive=True, maximum=1e18),
    optional("time", aliases=("t", "years"), minimum=0, maximum=LONGEST_YEARS),
    optional("date", "date", aliases=("payment_date",)),
    optional("amount", aliases=("cash_flow", "cf", "payment"), minimum=0, maximum=1e18),
    optional("term", aliases=("years_to_maturity",), positive=True, maximum=LONGEST_YEARS),
    *TERM_COLUMNS,
)
_USUAL_YIELDS = (-0.01, 0.25)
_FORMS = "id, price, time (or date), amount for payments; or id, price, coupon, maturity (or term) for terms"


@dataclass
class _Bond:
    line: int
    price: float | None
    times: list[float] = field(default_factory=list)
    amounts: list[float] = field(default_factory=list)


def read_bond_list(path: Path, date: dt.date | None = None, options: ReadOptions | None = None) -> BondList:
    """Only a file with dates needs the valuation `date`. A price given with terms is clean, and per 100 of face."""
    bonds: dict[str, _Bond] = {}

    def check(rows: Rows) -> None:
        if fault := _fault_in_columns(rows, date):
            rows.reject_file(fault, rows.header_line)
            return
        add = _add_payment if "amount" in rows else _add_terms
        for_each_record(rows, lambda record, line: add(bonds, record, line, date))
        if not rows.problems.count:
            _check_complete(rows, bonds)

    read_table(path, _COLUMNS, options, check=check)
    payments = [CashFlows(np.array(bond.times), np.array(bond.amounts)) for bond in bonds.values()]
    return BondList.of(list(bonds), [bond.price or 0.0 for bond in bonds.values()], payments)


def _fault_in_columns(rows: Rows, date: dt.date | None) -> str | None:
    in_years, dated = ("time", "date") if "amount" in rows else ("term", "maturity")
    if (in_years in rows) == (dated in rows) or not ("amount" in rows or "coupon" in rows):
        return f"the columns must be {_FORMS}."
    if dated in rows and date is None:
        return "the bonds have dates, so give the valuation date with --date."
    return None


def _add_payment(bonds: dict[str, _Bond], record: Record, line: int, date: dt.date | None) -> None:
    bond, price = bonds.setdefault(record["id"], _Bond(line, record["price"])), record["price"]
    if bond.price is None:
        bond.price = price
    elif price is not None and price != bond.price:
        raise CellError("price", f"{quoted(record['id'])} costs {price:.12g} here, but {bond.price:.12g} above.")
    if date and record["date"]:
        if record["date"] < date:
            raise CellError("date", f"{record['date']} is before the valuation date, {date}.")
        time = (record["date"] - date).days / DAYS_IN_YEAR
    elif (time := record["time"]) is None:
        raise CellError(None, "the payment has no time or date.")
    bond.amounts.append(needed(record, "amount", "a payment"))
    bond.times.append(time)


def _add_terms(bonds: dict[str, _Bond], record: Record, line: int, date: dt.date | None) -> None:
    if earlier := bonds.get(record["id"]):
        raise CellError("id", f"{quoted(record['id'])} also appears on line {earlier.line}.")
    if needed(record, "coupon", "a bond") < 0:
        raise CellError("coupon", "a dedicated bond's coupon cannot be negative.")
    price = needed(record, "price", "a bond")
    payments, accrued = _dated_payments(record, date) if date and record["maturity"] else _even_payments(record)
    bonds[record["id"]] = _Bond(line, price + FACE * accrued, list(payments.times), list(FACE * payments.amounts))


def _dated_payments(record: Record, date: dt.date) -> tuple[CashFlows, float]:
    """The payments and the accrued interest of 1 of face."""
    from valuation.assets.schedules import bond_payments

    try:
        payments = bond_payments(bond_terms(record, date), date)
    except ValuationError as error:
        raise CellError(None, as_clause(error)) from None
    return CashFlows(payments.times, payments.amounts), payments.accrued


def _even_payments(record: Record) -> tuple[CashFlows, float]:
    """The same for a term in years, with coupons evenly spaced back from its end."""
    if record["term"] is None:
        raise CellError(None, "the bond has no maturity or term.")
    frequency = int(record["frequency"] or 2)
    count = max(int(np.ceil(record["term"] * frequency - 1e-3)), 1)
    times = record["term"] - np.arange(count)[::-1] / frequency
    amounts = np.full(count, record["coupon"] / frequency)
    amounts[-1] += 1
    return CashFlows(times, amounts), record["coupon"] * max(1 / frequency - times[0], 0)


def _check_complete(rows: Rows, bonds: dict[str, _Bond]) -> None:
    for name, bond in bonds.items():
        if bond.price is None:
            rows.reject_file(f"{quoted(name)} has no price.", bond.line, rows.titles["price"])
        elif not any(bond.amounts):
            rows.reject_file(f"{quoted(name)} pays nothing.", bond.line, rows.titles["amount"])
        elif not _has_usual_yield(bond.price, bond):
            cause = f"{quoted(name)} costs {bond.price:,.6g} and pays {sum(bond.amounts):,.6g} in all; both must be"
            rows.reject_file(f"{cause} for the same face amount.", bond.line, rows.titles["price"])


def _has_usual_yield(price: float, bond: _Bond) -> bool:
    """A price per 1 beside payments per 100, or the other way round, would make the bond a gift or never bought."""
    times, amounts = np.array(bond.times), np.array(bond.amounts)
    dearest, cheapest = (amounts @ (1 + rate) ** -times for rate in _USUAL_YIELDS)
    return bool(cheapest / 5 < price < dearest * 5)
