"""The `assets` commands."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jobs.cli import output
from jobs.cli.options import BlockOption, block_option, date_option
from jobs.cli.reading import reads_files
from monitor.assets import AssetPosition
from monitor.inputs.options import ReadOptions, laid_over
from monitor.reports.assets import holdings_table, positions_table
from valuation.types import BP, Array

if TYPE_CHECKING:
    from jobs.assets import ValuedHoldings
    from valuation.curves.spec import CurveSpec

HoldingsDate = Annotated[dt.date | None, date_option("--date", "The date of holdings that have no date column.")]
HoldingsBlock = Annotated[str | None, block_option("The block of holdings that have no such column.")]


@reads_files
def import_file(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Key-rate durations, or holdings.")],
    reading: ReadOptions,
    date: HoldingsDate = None,
    block: HoldingsBlock = None,
) -> None:
    """Store asset positions, and restate the stored days that they touch.

    The columns tell the two kinds of file apart. Durations: date, block, market_value, 1y, 2y, ... and optionally
    convexity. Holdings: date, block, id, type, face, price, coupon, maturity, and more for swaps and forwards.
    A position dated within a month is a rebalancing at that day's close.
    """
    from jobs.assets import read_assets, store_assets
    from jobs.cli.follow_up import follow_up
    from jobs.workspace import open_workspace

    with open_workspace(context.obj) as workspace:
        read = read_assets(workspace, file, laid_over(workspace.settings.reading, reading), date, block)
        changed = store_assets(workspace, file, read)
        warnings = read.warnings + follow_up(workspace)
    positions = [
        _describe(name, position, workspace.spec.key_tenors, file.name) | {"changed": is_new}
        for (name, position), is_new in zip(read.positions, changed, strict=True)
    ]
    counts = f"{sum(changed):,} stored, {changed.count(False):,} unchanged"
    output.emit(
        {"positions": positions, "warnings": warnings}, positions_table(f"Positions: {counts}", positions), *warnings
    )


@reads_files
def value(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A holdings file.")],
    reading: ReadOptions,
    date: HoldingsDate = None,
    block: HoldingsBlock = None,
) -> None:
    """Show each holding's value, implied spread and key-rate DV01s. Nothing is stored."""
    from jobs.assets import holdings_position, spread_warnings, value_holdings
    from jobs.workspace import open_workspace

    with open_workspace(context.obj) as workspace:
        groups = value_holdings(workspace, file, laid_over(workspace.settings.reading, reading), date, block)
    positions = [
        _describe(group.block, holdings_position(workspace, group), workspace.spec.key_tenors, file.name)
        | {"holdings": _describe_holdings(group, workspace.spec)}
        for group in groups
    ]
    warnings = spread_warnings(file, groups)
    tables = [*map(holdings_table, positions), positions_table("Positions", positions)]
    output.emit({"positions": positions, "warnings": warnings}, *tables, *warnings)


def list_positions(context: typer.Context, block: BlockOption = None) -> None:
    """List the stored asset positions, with their key-rate durations."""
    from jobs.workspace import open_workspace
    from monitor.store.assets import read_position, read_position_ids, read_position_source

    positions = []
    with open_workspace(context.obj) as workspace, workspace.database.read() as connection:
        tenors = workspace.spec.key_tenors
        for each in workspace.blocks(block):
            for number in read_position_ids(connection, each.name).values():
                source = str(read_position_source(connection, number)["source"])
                positions.append(_describe(each.name, read_position(connection, number, tenors), tenors, source))
    none = "No position is stored, so the assets are taken as matched to each opening. See `almwatch assets import`."
    output.emit({"positions": positions}, positions_table("Positions", positions) if positions else none)


def _sensitivities(value: float, dv01: Array, second: float, tenors: Sequence[str]) -> dict[str, Any]:
    """Durations mean nothing for a holding that is worth nothing, as a swap at par is."""
    has_value = abs(value) >= 0.5
    return {
        "market_value": float(value),
        "dv01": dict(zip(tenors, dv01.tolist(), strict=True)),
        "duration": -float(dv01.sum()) / value / BP if has_value else None,
        "convexity": second / value if has_value else None,
    }


def _describe(block: str, position: AssetPosition, tenors: Sequence[str], source: str) -> dict[str, Any]:
    figures = _sensitivities(position.market_value, position.dv01, position.second_derivative, tenors)
    durations = -position.dv01 / (position.market_value or 1.0) / BP
    return {
        "date": position.date,
        "block": block,
        **figures,
        "key_rate_durations": None
        if figures["duration"] is None
        else dict(zip(tenors, durations.tolist(), strict=True)),
        "full_revaluation": position.portfolio is not None,
        "source": source,
    }


def _describe_holdings(group: "ValuedHoldings", spec: "CurveSpec") -> list[dict[str, Any]]:
    ledger, on_curve = group.ledger, (spec, group.rates)
    figures = zip(ledger.values(*on_curve), ledger.dv01(*on_curve), ledger.second_derivatives(*on_curve), strict=True)
    return [
        {"id": asset.id, "type": asset.type, "face": asset.face, "spread": flows.spread}
        | _sensitivities(value, dv01, second, spec.key_tenors)
        | ({"duration": None, "convexity": None} if asset.type in ("swap", "bond_forward") else {})
        for asset, flows, (value, dv01, second) in zip(group.assets, group.flows, figures, strict=True)
    ]


COMMANDS = {"assets import": import_file, "assets value": value, "assets list": list_positions}
