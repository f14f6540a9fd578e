"""`hedge trade`."""

import datetime as dt
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from jobs.cli import output
from jobs.cli.figures import ChartOption, save_chart, wrote
from jobs.cli.options import OneBlockOption, date_option
from jobs.cli.reading import reads_files
from monitor.errors import InputError
from monitor.inputs.options import ReadOptions, laid_over


@reads_files
def trade(
    context: typer.Context,
    reading: ReadOptions,
    date: Annotated[dt.date | None, date_option("--date", "The close to trade at. By default the latest.")] = None,
    block: OneBlockOption = None,
    bonds: Annotated[Path | None, typer.Option(metavar="FILE", help="Deal in these bonds, not in swaps.")] = None,
    aim: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Bring each gap within this share of its warning level.")
    ] = None,
    book: Annotated[bool, typer.Option("--book", help="Record the trade as a rebalancing at that close.")] = False,
    chart: ChartOption = None,
) -> None:
    """Find the cheapest trade that brings a block's gaps within their limits.

    It deals in par swaps, or in the bonds of a list, with the costs and lot sizes of [blocks.trading].
    """
    from jobs.analysis.trades import book_trade, find_trade
    from jobs.cli.follow_up import follow_up
    from jobs.workspace import open_workspace
    from monitor.reports.trades import gaps_chart, trade_parts

    if aim is not None and not 0 < aim < 1:
        raise InputError(f"--aim is a share between 0 and 1, such as 0.5, and not {aim:g}.")
    with open_workspace(context.obj) as workspace, workspace.lock() if book else nullcontext():
        chosen = workspace.block(block)
        if aim is not None:
            chosen = chosen.model_copy(update={"trading": chosen.trading.model_copy(update={"aim": aim})})
        options = laid_over(workspace.settings.reading, reading)
        suggestion = find_trade(workspace, chosen, date, bonds=bonds, reading=options)
        files = save_chart(chart, lambda file_type: gaps_chart([suggestion.document], "After the trade", file_type))
        booked = book and bool(suggestion.trade.legs)
        said = book_trade(workspace, suggestion) + follow_up(workspace) if booked else []
    document = suggestion.document | {"booked": booked, "files": files, "notes": suggestion.document["notes"] + said}
    output.emit(document, *trade_parts(document), wrote(files), workspace.settings.notice)


COMMANDS = {"hedge trade": trade}
