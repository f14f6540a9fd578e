"""Openings and closings: what is stored at each month end."""

import dataclasses
import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import sqlalchemy as sa

from monitor.closing import Closing
from monitor.liability import Market, Valuation
from monitor.opening import Opening
from monitor.store.history import current, replace
from monitor.store.tables import closings, openings
from monitor.version import VERSION
from valuation.curves.moves import MonthlyMoves


@dataclass(frozen=True)
class OpeningBasis:
    """Enough of a current opening to tell whether its inputs have changed, without loading its proxy."""

    id: int
    date: dt.date
    curve_id: int
    drivers: dict[str, float]
    inputs: dict[str, dict[str, Any]]
    passed: bool


def save_opening(connection: sa.Connection, opening: Opening, now: dt.datetime) -> Opening:
    """Store the opening in place of any other of its block and date, and return it with its id."""
    row = {name: getattr(opening, name) for name in openings.c.keys() if name != "id" and hasattr(opening, name)}  # noqa: SIM118
    row |= {
        "rates": opening.market.rates.tolist(),
        "drivers": dict(opening.market.drivers),
        "moves": opening.moves.to_json(),
        "valuation": opening.valuation.to_json(),
        "hessian": opening.hessian.tolist(),
    }
    return dataclasses.replace(opening, id=replace(connection, openings, row, now, "block", "date"))


def read_opening(connection: sa.Connection, opening_id: int) -> Opening:
    """The opening with this id, whether current or superseded."""
    row = connection.execute(sa.select(openings).where(openings.c.id == opening_id)).mappings().one()
    values = {field.name: row[field.name] for field in dataclasses.fields(Opening) if field.name in row}
    values |= {
        "market": Market(np.array(row["rates"]), row["drivers"]),
        "moves": MonthlyMoves.from_json(row["moves"]),
        "valuation": Valuation.from_json(row["valuation"]),
        "hessian": np.array(row["hessian"]),
    }
    return Opening(**values)


def read_opening_bases(connection: sa.Connection, block: str) -> dict[dt.date, OpeningBasis]:
    """A block's current openings, oldest first."""
    columns = [openings.c[field.name] for field in dataclasses.fields(OpeningBasis)]
    rows = connection.execute(sa.select(*columns).where(current(openings, block=block)).order_by(openings.c.date))
    return {row.date: OpeningBasis(*row) for row in rows}


def latest_opening(connection: sa.Connection, block: str, on_or_before: dt.date = dt.date.max) -> Opening | None:
    query = sa.select(openings.c.id).where(current(openings, block=block), openings.c.date <= on_or_before)
    found = connection.scalar(query.order_by(openings.c.date.desc()).limit(1))
    return None if found is None else read_opening(connection, found)


def save_closing(connection: sa.Connection, closing: Closing, basis: str, now: dt.datetime) -> None:
    replace(connection, closings, vars(closing) | {"basis": basis, "version": VERSION}, now, "block", "month")


def read_closing(connection: sa.Connection, block: str, month: str) -> Closing | None:
    columns = [closings.c[field.name] for field in dataclasses.fields(Closing)]
    row = connection.execute(sa.select(*columns).where(current(closings, block=block, month=month))).first()
    return None if row is None else Closing(*row)


def read_closing_bases(connection: sa.Connection, block: str) -> dict[str, str]:
    rows = connection.execute(sa.select(closings.c.month, closings.c.basis).where(current(closings, block=block)))
    return {row.month: row.basis for row in rows}
