"""The trade that closes a block's gaps: finding it, describing it, and booking it as a rebalancing."""

import datetime as dt
import hashlib
import json
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

from jobs.analysis.standing import Standing, compare_gaps, standing_on
from jobs.daily.months import settled_date
from jobs.input_files import MONTH
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.assets import AssetPosition
from monitor.calendar import month_end, month_of
from monitor.day import Day
from monitor.errors import InputError, Problem
from monitor.inputs.options import ReadOptions
from monitor.limits import MEASURES
from monitor.store.assets import save_position
from monitor.tolerances import tolerances
from valuation.assets.portfolio import Portfolio
from valuation.errors import ValuationError
from valuation.hedging.instruments import Instrument, par_swaps
from valuation.hedging.tolerances import Tolerances
from valuation.hedging.trade import Leg, Trade, cheapest_trade
from valuation.hedging.trading import TradingSettings

FORMAT, VERSION = "almwatch-trade", 1
MATCHED_WITHIN = 0.01
"""Years. A block with no limit on any gap is traded to this at each key rate."""


@dataclass(frozen=True)
class Suggestion:
    standing: Standing
    trade: Trade
    document: dict[str, Any]


def suggest_trade(workspace: Workspace, block: BlockSettings, day: Day) -> dict[str, Any]:
    """The trade for a stored day, by the block's own settings, as `hedge trade --json` prints it."""
    return find_trade(workspace, block, day.date).document


def find_trade(
    workspace: Workspace,
    block: BlockSettings,
    date: dt.date | None = None,
    *,
    bonds: Path | None = None,
    reading: ReadOptions | None = None,
) -> Suggestion:
    """`bonds` is a list to deal in, in place of the instruments that the settings name."""
    standing, trading = standing_on(workspace, block, date), block.trading
    spec, rates = standing.opening.spec, standing.market.rates
    if bonds is None and trading.bonds:
        bonds = workspace.root / trading.bonds.replace(MONTH, month_of(standing.date))
    if bonds is None:
        instruments = par_swaps(spec, rates, trading)
    else:
        instruments = _listed_bonds(bonds, standing, trading, reading or workspace.settings.reading)

    notes, size = [*standing.cautions], standing.opening.size / abs(standing.exposure.pvfb)
    warning, breach = (tolerances(block.limits, spec.key_tenors, level, size) for level in ("warning", "breach"))
    if not warning.limits_durations and min(warning.convexity, warning.volatility) == inf:
        warning = breach = Tolerances(key_rates=MATCHED_WITHIN / trading.aim)
        notes.append(f"The block has no limit on any gap, so the aim is {MATCHED_WITHIN} years at each key rate.")
    moves, margin = standing.opening.moves, workspace.settings.alerts.margin
    trade = cheapest_trade(standing.exposure, instruments, spec, rates, moves, warning, breach, trading, margin)

    gaps = compare_gaps(standing, trade.after, block.limits)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "block": block.name,
        "date": standing.date.isoformat(),
        "assets_matched": standing.assets.matched,
        "aim": trading.aim,
        "trades": [_describe(leg, spec.key_tenors) for leg in trade.legs],
        "cost": trade.cost,
        "proven_cheapest": trade.proven_cheapest,
        "gaps": gaps,
        "unmet": [gap["limit"] for gap in gaps if gap["level_after"]],
        "notes": [*_shortfalls(gaps, trade, bonds is not None), *notes],
    }
    return Suggestion(standing, trade, document)


def book_trade(workspace: Workspace, suggestion: Suggestion) -> list[str]:
    """Store the assets after the trade as the position at that close, less its cost. Returns sentences for the user.

    Hold the workspace's lock from finding the trade to booking it.
    """
    standing, trade = suggestion.standing, suggestion.trade
    held, after = standing.assets.portfolio, trade.after
    portfolio = None if held is None else held + trade.portfolio + Portfolio.cash(-trade.cost)
    value = standing.asset_value(standing.market.rates) - trade.cost
    # A position dated on a weekend takes effect at this same close, and would hide one with an earlier date.
    date = max(standing.date, standing.assets.date)
    position = AssetPosition(date, value, after.asset_dv01, after.asset_second, portfolio)
    legs = suggestion.document["trades"]
    with workspace.lock(), workspace.database.write() as connection:
        save_position(
            connection,
            standing.opening.block,
            position,
            standing.opening.spec.key_tenors,
            source="booked trade: "
            + "; ".join(f"{leg['side']} {leg['amount']:,.0f} {leg['instrument']}" for leg in legs),
            sha256=hashlib.sha256(json.dumps(legs, sort_keys=True).encode()).hexdigest(),
            now=workspace.now(),
        )
    said = [f"Booked as the assets at the close of {standing.date}. They stand until a later position is stored."]
    if standing.assets.matched:
        said.append("From now on the assets are not taken as matched at each month end, so import them or trade again.")
    if standing.date == settled_date(workspace, month_end(standing.date)):
        said.append("That close ends a month, so the trade shows in the next month's figures.")
    return said


def _listed_bonds(path: Path, standing: Standing, trading: TradingSettings, reading: ReadOptions) -> list[Instrument]:
    """Each bond is bought with cash, or sold for it, so a unit is worth nothing on the day."""
    from monitor.inputs.instruments import as_clause, read_bonds
    from valuation.assets.holdings import PAR, Bond

    curve = standing.opening.spec.build(standing.market.rates)
    instruments, problems = [], []
    for bond in read_bonds(path, standing.date, reading):
        try:
            unit = Bond(1.0, bond.terms, bond.price).flows(standing.date, curve).portfolio
        except ValuationError as error:
            problems.append(Problem(as_clause(error), path, bond.line))
            continue
        unit += Portfolio.cash(-float(unit.value_on(curve)))
        cost = trading.bond_cost if bond.cost is None else bond.cost / PAR
        lot, available = bond.lot or trading.bond_lot, inf if bond.available is None else bond.available
        instruments.append(Instrument(bond.id, "bond", unit, cost, lot, bond.price, available, bond.held))
    if problems:
        raise InputError(problems)
    return instruments


def _describe(leg: Leg, key_tenors: tuple[str, ...]) -> dict[str, Any]:
    instrument = leg.instrument
    is_swap = instrument.kind == "swap"
    sides = ("pay fixed", "receive fixed") if is_swap else ("sell", "buy")
    return {
        "instrument": instrument.name,
        "kind": instrument.kind,
        "side": sides[leg.amount > 0],
        "amount": abs(leg.amount),
        "rate": instrument.quote if is_swap else None,
        "price": None if is_swap else instrument.quote,
        "cash": 0.0 if is_swap else leg.amount * float(instrument.unit.amounts[0]),
        "cost": leg.cost,
        "dv01": dict(zip(key_tenors, leg.dv01.tolist(), strict=True)),
    }


def _shortfalls(gaps: list[dict[str, Any]], trade: Trade, in_bonds: bool) -> list[str]:
    """What the trade cannot meet, and what might."""
    notes, out_of_reach = [], []
    for gap in (gap for gap in gaps if gap["level_after"]):
        show = MEASURES[gap["measure"]].show
        stays = f"{gap['label']} stays at {show(gap['after'])}, beyond its {gap['level_after']} level"
        if gap["measure"] == "convexity_gap":
            nearest = show(trade.nearest_convexity or abs(gap["after"]))
            notes.append(
                f"{stays}. With the other gaps held, these instruments get no nearer than {nearest}; "
                "closing it takes options."
            )
        else:
            out_of_reach.append(f"{stays}.")
    if out_of_reach:
        more = "more bonds, bonds that are `held` and can be sold," if in_bonds else "more swap tenors"
        out_of_reach.append(f"No trade in these instruments meets every limit; {more} or smaller lots may.")
    if not trade.proven_cheapest:
        notes.append("The search did not try every combination, so a slightly cheaper trade may exist.")
    return [*out_of_reach, *notes]
