"""Asset positions."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import sqlalchemy as sa

from monitor.assets import AssetPosition
from monitor.errors import InputError
from monitor.store.history import current, replace
from monitor.store.tables import asset_positions as positions
from valuation.assets.portfolio import Portfolio


def save_position(
    connection: sa.Connection,
    block: str,
    position: AssetPosition,
    key_tenors: Sequence[str],
    *,
    source: str,
    sha256: str,
    now: dt.datetime,
) -> bool:
    """Store a position in place of any other of its block and date. Returns False if the same one is there already."""
    figures = {
        "market_value": float(position.market_value),
        "second_derivative": float(position.second_derivative),
        "dv01": dict(zip(key_tenors, position.dv01.tolist(), strict=True)),
        "portfolio": None if position.portfolio is None else position.portfolio.to_json(),
    }
    key = {"block": block, "date": position.date}
    stored = connection.execute(sa.select(positions).where(current(positions, **key))).mappings().first()
    if stored and all(stored[name] == value for name, value in figures.items()):
        return False
    replace(connection, positions, key | figures | {"source": source, "sha256": sha256}, now, *key)
    return True


def read_position_ids(connection: sa.Connection, block: str) -> dict[dt.date, int]:
    """A block's current positions, oldest first."""
    query = sa.select(positions.c.date, positions.c.id).where(current(positions, block=block))
    return {row.date: row.id for row in connection.execute(query.order_by(positions.c.date))}


def read_position(connection: sa.Connection, position_id: int, key_tenors: Sequence[str]) -> AssetPosition:
    row = connection.execute(sa.select(positions).where(positions.c.id == position_id)).one()
    if set(row.dv01) != set(key_tenors):
        raise InputError(
            f"The assets of {row.block} on {row.date} have durations at {', '.join(row.dv01)}, but the liabilities "
            f"have them at {', '.join(key_tenors)}. Import the assets again with those key tenors."
        )
    portfolio = None if row.portfolio is None else Portfolio.from_json(row.portfolio)
    dv01 = np.array([row.dv01[tenor] for tenor in key_tenors])
    return AssetPosition(row.date, row.market_value, dv01, row.second_derivative, portfolio)


def read_position_source(connection: sa.Connection, position_id: int) -> dict[str, object]:
    columns = positions.c.id, positions.c.date, positions.c.source, positions.c.sha256
    return dict(connection.execute(sa.select(*columns).where(positions.c.id == position_id)).mappings().one())
