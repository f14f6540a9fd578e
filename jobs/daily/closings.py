"""Closing a block's month: the check against the full model, the bridge, and the month-end analyses."""

import dataclasses
import datetime as dt
import hashlib
import json
from collections.abc import Sequence

import numpy as np

from jobs.analysis.capital import month_end_capital
from jobs.analysis.replays import replay_month
from jobs.daily.openings import load_model
from jobs.models.long_settings import LongLiabilitySettings
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.calendar import month_start
from monitor.closing import Closing
from monitor.day import Day
from monitor.errors import InputError
from monitor.gains import sources_of_gain
from monitor.liability import Market
from monitor.opening import Opening, Recipe
from monitor.store.days import read_days
from monitor.store.openings import OpeningBasis, read_opening, save_closing
from valuation.errors import ValuationError

_ASSUMPTION_FILES = ("mortality", "improvement", "returns", "model")
"""A file whose role has one of these words holds assumptions. Any other describes the business in force."""


def closing_basis(
    workspace: Workspace, block: BlockSettings, opening: OpeningBasis, next_opening: OpeningBasis, days: Sequence[str]
) -> str:
    """Changes whenever anything that a closing rests on does. `days` are the bases of the month's days."""
    index_return = _index_return(workspace, block, opening.date, next_opening.date)
    return hashlib.sha256(json.dumps([opening.id, next_opening.id, index_return, *days]).encode()).hexdigest()


def close_month(
    workspace: Workspace, block: BlockSettings, month: str, opening_id: int, next_opening_id: int, basis: str
) -> None:
    with workspace.database.read() as connection:
        old, new = read_opening(connection, opening_id), read_opening(connection, next_opening_id)
        days = read_days(connection, month_start(month), new.date, block.name)
    last = days[-1]
    market = Market(np.array(list(last.rates.values())), last.drivers)
    full = load_model(workspace, old).value(market)
    bridge = _bridge(workspace, old, new, last, market, full.pvfb if full else None)
    closing = Closing(
        block=block.name,
        month=month,
        date=last.date,
        opening_id=old.id,
        next_opening_id=new.id,
        pvfb=last.pvfb,
        full_pvfb=full.pvfb if full else None,
        full_std_error=full.std_error if full else None,
        bridge=bridge,
        next_pvfb=new.valuation.pvfb,
        provisional=bool(new.provisional_reasons),
        replay=replay_month(workspace, block, month),
        economic_capital=month_end_capital(workspace, block, new),
        gains=_gains(workspace, block, old, last, market, bridge["assumptions"]),
    )
    with workspace.database.write() as connection:
        save_closing(connection, closing, basis, workspace.now())


def _bridge(
    workspace: Workspace, old: Opening, new: Opening, last: Day, market: Market, full: float | None
) -> dict[str, float | None]:
    """From the month's last figure to the next opening, on the closing curve, changing one thing at a time."""
    next_pvfb = new.valuation.pvfb
    if full is None:
        return {"proxy_error": None, "time_and_policies": next_pvfb - last.pvfb, "assumptions": None}
    rolled = _on_old_assumptions(workspace, old, new, market)
    if rolled is None:
        return {"proxy_error": full - last.pvfb, "time_and_policies": next_pvfb - full, "assumptions": None}
    return {"proxy_error": full - last.pvfb, "time_and_policies": rolled - full, "assumptions": next_pvfb - rolled}


def _on_old_assumptions(workspace: Workspace, old: Opening, new: Opening, market: Market) -> float | None:
    """The new month's business valued with the old month's assumptions, or None where that cannot be done."""
    if old.settings["liabilities"]["kind"] != new.settings["liabilities"]["kind"]:
        return None
    inputs = {
        role: record if any(word in role for word in _ASSUMPTION_FILES) else new.inputs.get(role, record)
        for role, record in old.inputs.items()
    }
    settings = old.settings | {"reading": new.settings["reading"]}
    # A block with no proxy may take a parameter from its opening curve, and resetting that is a change of assumption.
    if old.terms and (settings, inputs) == (new.settings, new.inputs):
        return new.valuation.pvfb
    try:
        value = load_model(workspace, Recipe(old.block, new.date, old.curve_id, old.market, settings, inputs)).value(
            market
        )
    except (InputError, ValuationError):  # the new opening read these files, so it is a new product or the like
        return None
    return value.pvfb if value else None


def _index_return(workspace: Workspace, block: BlockSettings, start: dt.date, end: dt.date) -> float | None:
    """The total-return index's growth, if the block names an index and the file covers both dates."""
    liabilities = block.liabilities
    if not isinstance(liabilities, LongLiabilitySettings) or liabilities.total_return_index is None:
        return None
    from monitor.inputs.returns import read_total_return_index

    index = read_total_return_index(workspace.root / liabilities.total_return_index, workspace.settings.reading)
    try:
        return index.period_return(start, end)
    except InputError:
        return None


def _gains(
    workspace: Workspace, block: BlockSettings, old: Opening, last: Day, market: Market, parameter_change: float | None
) -> dict[str, float] | None:
    opening = old.valuation
    index_return = _index_return(workspace, block, old.date, last.date)
    if index_return is None or parameter_change is None or opening.hedge is None or opening.hurdle is None:
        return None
    closing = dataclasses.replace(opening, pvfb=last.pvfb)
    hedge_at_close, years = opening.hedge.value(old.spec, market.rates), (last.date - old.date).days / 365.25
    gains = sources_of_gain(opening, closing, hedge_at_close, index_return, years, parameter_change)
    return dataclasses.asdict(gains) | {"total": gains.total, "index_return": index_return, "hurdle": opening.hurdle}
