"""From a file of key-rate durations, or of holdings, to stored asset positions."""

import datetime as dt
import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jobs.daily.months import settled_date
from jobs.workspace import Workspace
from monitor.assets import AssetPosition
from monitor.errors import InputError, Problem
from monitor.inputs.durations import read_durations
from monitor.inputs.holdings import HeldAsset, lists_holdings, read_holdings
from monitor.inputs.instruments import as_clause
from monitor.inputs.options import ReadOptions
from monitor.store.assets import save_position
from valuation.assets.holdings import Flows
from valuation.assets.ledger import Ledger
from valuation.errors import ValuationError
from valuation.types import BP, Array

USUAL_SPREADS = (-0.02, 0.10)
_MATERIAL = 0.02
"""An unusual spread is pointed out only if it moves the price by this share, which a short bond's does not."""
_MOST_WARNINGS = 10
_LONGEST_GAP = 7
"""Days. Holdings dated on a day with no curve are valued on the last one, if it is this recent."""


@dataclass(frozen=True)
class ValuedHoldings:
    """One block's holdings on one date, on the key `rates` of the close at which they take effect."""

    block: str
    date: dt.date
    rates: Array
    assets: list[HeldAsset]
    flows: list[Flows]
    ledger: Ledger


@dataclass(frozen=True)
class AssetFile:
    positions: list[tuple[str, AssetPosition]]
    """Each with its block."""
    warnings: list[str]


def read_assets(
    workspace: Workspace, path: Path, reading: ReadOptions, date: dt.date | None = None, block: str | None = None
) -> AssetFile:
    """The positions in a file of either kind. `date` and `block` serve holdings that lack those columns."""
    if lists_holdings(path, reading):
        groups = value_holdings(workspace, path, reading, date, block)
        positions = [(group.block, holdings_position(workspace, group)) for group in groups]
        return AssetFile(positions, spread_warnings(path, groups))
    rows = read_durations(path, workspace.spec.key_tenors, reading, [each.name for each in workspace.blocks()])
    if date or block:
        raise InputError(
            Problem("a durations file names its own dates and blocks; leave out --date and --block.", path)
        )
    return AssetFile(
        [
            (row.block, AssetPosition.from_durations(row.date, row.market_value, row.durations, row.convexity))
            for row in rows
        ],
        [],
    )


def store_assets(workspace: Workspace, path: Path, file: AssetFile) -> list[bool]:
    """Store every position or none. Says of each whether it differs from the one that was stored."""
    with path.open("rb") as content:
        sha256 = hashlib.file_digest(content, "sha256").hexdigest()
    tenors, now = workspace.spec.key_tenors, workspace.now()
    with workspace.lock(), workspace.database.write() as connection:
        return [
            save_position(connection, block, position, tenors, source=path.name, sha256=sha256, now=now)
            for block, position in file.positions
        ]


def value_holdings(
    workspace: Workspace, path: Path, reading: ReadOptions, date: dt.date | None = None, block: str | None = None
) -> list[ValuedHoldings]:
    """Imply each holding's spread from its price, or refuse the file with every holding that cannot be valued."""
    names = [each.name for each in workspace.blocks()]
    groups: dict[tuple[dt.date, str], list[HeldAsset]] = defaultdict(list)
    for asset in read_holdings(path, names, reading, date=date, block=block and workspace.block(block).name):
        groups[asset.date, asset.block].append(asset)

    valued, problems = [], []
    for (day, name), assets in sorted(groups.items()):
        close = workspace.calendar.on_or_before(day)
        if close not in workspace.curves.ids and (day - settled_date(workspace, day)).days <= _LONGEST_GAP:
            close = settled_date(workspace, day)
        if close not in workspace.curves.ids:
            cause = f"holdings are valued on the curve of their date. {workspace.curves.why_missing(close)}"
            problems.append(Problem(cause, path, assets[0].line))
            continue
        rates = workspace.curves.key_rates(close)
        curve, flows = workspace.spec.build(rates), []
        for asset in assets:
            try:
                flows.append(asset.holding.flows(day, curve))
            except ValuationError as error:
                problems.append(Problem(as_clause(error), path, asset.line))
        if not problems:
            valued.append(ValuedHoldings(name, day, rates, assets, flows, Ledger(flows)))
    if problems:
        raise InputError(problems)
    return valued


def holdings_position(workspace: Workspace, group: ValuedHoldings) -> AssetPosition:
    portfolio, on_curve = group.ledger.portfolio, (workspace.spec, group.rates)
    value, dv01 = float(portfolio.value(*on_curve)), portfolio.dv01(*on_curve)
    return AssetPosition(group.date, value, dv01, portfolio.second_derivative(*on_curve), portfolio)


def spread_warnings(path: Path, groups: Sequence[ValuedHoldings]) -> list[str]:
    warnings = [
        f"{path}, line {asset.line}: the price of {asset.id} implies a spread of {flows.spread / BP:,.0f} bp; "
        "check its price and terms."
        for group in groups
        for asset, flows in zip(group.assets, group.flows, strict=True)
        if flows.spread is not None
        and not USUAL_SPREADS[0] <= flows.spread <= USUAL_SPREADS[1]
        and abs(flows.spread) * flows.portfolio.times[-1] > _MATERIAL
    ]
    more = len(warnings) - _MOST_WARNINGS
    return warnings[:_MOST_WARNINGS] + [f"… and {more:,} more; `almwatch assets value` lists every spread."] * (
        more > 0
    )
