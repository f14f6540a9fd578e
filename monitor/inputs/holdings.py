"""The holdings file: one row for each holding. A row that cannot be valued refuses the whole file."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from monitor.errors import Problem, suggestion
from monitor.inputs.instruments import (
    ID_ALIASES,
    PRICE_ALIASES,
    TERM_COLUMNS,
    CellError,
    Record,
    bond_terms,
    for_each_record,
    frequency_column,
    needed,
    optional,
)
from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.cells import Source
from monitor.inputs.tables.columns import HeaderSearch
from monitor.inputs.tables.sources import NoTableError, open_table
from monitor.inputs.tables.table import Column, Rows, read_table
from monitor.inputs.tables.text import file_content
from valuation.assets.holdings import PAR, Bond, BondForward, Cash, Holding, Swap

_TYPES = {
    "cash": (),
    "zero": ("zero coupon", "zero coupon bond", "zcb", "strip"),
    "bond": ("fixed", "fixed rate", "fixed rate bond", "fixed bond"),
    "swap": ("interest rate swap", "irs", "forward swap", "forward starting swap"),
    "bond_forward": (),
}
_SIDES = {"receive": ("receive fixed", "receiver", "rec"), "pay": ("pay fixed", "payer")}
_ONLY_FOR = {"side": "swap", "fixing": "swap", "delivery": "bond_forward", "forward_price": "bond_forward"}
"""A value in one of these columns, on a row of another type, means that the type is wrong."""

_TYPE = Column("type", "choice", aliases=("instrument", "instrument type", "asset type", "kind"), choices=_TYPES)
_FACE = Column("face", aliases=("face amount", "face value", "notional", "par", "par amount", "nominal", "amount"))
COLUMNS = (
    Column("date", "date", aliases=("as of", "as of date", "valuation date", "position date"), required=False),
    Column("block", "text", aliases=("portfolio", "segment", "block name"), required=False),
    Column("id", "id", aliases=ID_ALIASES),
    _TYPE,
    _FACE,
    optional("price", aliases=PRICE_ALIASES),
    *TERM_COLUMNS,
    optional("side", "choice", aliases=("direction", "pay/receive"), choices=_SIDES),
    optional("fixing", "rate", aliases=("current fixing", "last fixing"), minimum=-0.05, maximum=0.5),
    frequency_column("floating_frequency", "float frequency"),
    optional("delivery", "date", aliases=("delivery date",)),
    optional("forward_price", aliases=("strike", "delivery price"), positive=True),
)


@dataclass(frozen=True)
class HeldAsset:
    date: dt.date
    block: str
    id: str
    type: str
    face: float
    holding: Holding
    line: int


def lists_holdings(path: Path, options: ReadOptions) -> bool:
    """Whether the file has columns that only holdings have, and so is no file of key-rate durations."""
    search = HeaderSearch(path, [replace(column, required=False) for column in COLUMNS], options)

    def find(source: Source) -> None:
        if len(search.find(source).positions.keys() - {"date", "block", "id"}) < 2:
            raise NoTableError(Problem("it lists no holdings.", path))

    try:
        open_table(file_content(path), options, find)
    except NoTableError:
        return False
    return True


def read_holdings(
    path: Path,
    blocks: Sequence[str],
    options: ReadOptions | None = None,
    *,
    date: dt.date | None = None,
    block: str | None = None,
) -> list[HeldAsset]:
    """`date` and `block` serve a file that lacks those columns. Where it has them, they must agree with it."""
    assets: list[HeldAsset] = []
    spelling = {name.casefold(): name for name in blocks} | {name: name for name in blocks}
    first_lines: dict[tuple[dt.date, str, str], int] = {}

    def add(record: Record, line: int) -> None:
        if typed := record["block"]:
            record["block"] = spelling.get(typed) or spelling.get(typed.casefold(), typed)
        day, owner = _settled(record, "date", date), _settled(record, "block", block) or blocks[0]
        if owner not in blocks:
            raise CellError("block", f'there is no block named "{owner}".{suggestion(owner, blocks)}')
        if (first := first_lines.setdefault((day, owner, record["id"]), line)) != line:
            raise CellError("id", f'"{record["id"]}" also appears on line {first}. Give each lot its own id.')
        for column, kind in _ONLY_FOR.items():
            if record[column] is not None and record["type"] != kind:
                raise CellError(column, f"this is for the type {kind}, but the type here is {record['type']}.")
        holding = _BUILDERS[record["type"]](record, day)
        assets.append(HeldAsset(day, owner, record["id"], record["type"], record["face"], holding, line))

    def check(rows: Rows) -> None:
        if "date" not in rows and date is None:
            rows.reject_file('there is no column "date". Add one, or give --date.', rows.header_line)
        elif "block" not in rows and block is None and len(blocks) > 1:
            rows.reject_file('there is no column "block". Add one, or give --block.', rows.header_line)
        else:
            for_each_record(rows, add)

    read_table(path, COLUMNS, options, check=check)
    return assets


def _settled(record: Record, column: str, given: Any) -> Any:
    if given and record[column] and record[column] != given:
        raise CellError(column, f"the file has {record[column]}, but --{column} is {given}.")
    return record[column] or given


def _cash(record: Record, date: dt.date) -> Cash:
    if record["price"] not in (None, 1, PAR):
        raise CellError("price", f"cash is worth its face, not {record['price']:g}; leave the price blank.")
    if record["maturity"] and record["maturity"] > date:
        raise CellError("maturity", "cash has no maturity; give a deposit as a zero or a bond.")
    return Cash(record["face"])


def _zero(record: Record, date: dt.date) -> Bond:
    if record["coupon"]:
        raise CellError("coupon", "a zero has no coupon; use the type bond.")
    return _bond(record | {"coupon": 0.0}, date)


def _bond(record: Record, date: dt.date, holder: str = "a bond") -> Bond:
    price = needed(record, "price", holder)
    if price <= 0:
        raise CellError("price", f"{price:g} is not above zero.")
    return Bond(record["face"], bond_terms(record, date, holder), price)


def _bond_forward(record: Record, date: dt.date) -> BondForward:
    holder = "a bond forward"
    bond = _bond(record, date, holder)
    return BondForward(bond, needed(record, "delivery", holder), needed(record, "forward_price", holder))


def _swap(record: Record, date: dt.date) -> Swap:
    if record["face"] <= 0:
        raise CellError("face", "a swap's notional is above zero; its side says whether it pays or receives fixed.")
    needed(record, "start", "a swap")
    notional = record["face"] * (1 if needed(record, "side", "a swap") == "receive" else -1)
    floating_frequency = int(record["floating_frequency"] or 4)
    return Swap(notional, bond_terms(record, date, "a swap"), floating_frequency, record["fixing"], record["price"])


_BUILDERS: dict[str, Callable[[Record, dt.date], Holding]] = {
    "cash": _cash,
    "zero": _zero,
    "bond": _bond,
    "swap": _swap,
    "bond_forward": _bond_forward,
}
