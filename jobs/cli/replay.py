"""`replay`."""

import datetime as dt
from typing import Annotated

import typer

from jobs.cli import output
from jobs.cli.figures import ChartOption, save_chart, wrote
from jobs.cli.options import OneBlockOption, check_period, date_option
from monitor.errors import InputError
from monitor.reports.replays import frontier_chart, replay_table


def replay(
    context: typer.Context,
    start: Annotated[dt.date | None, date_option("--from", "Start at the opening of this date's month.")] = None,
    end: Annotated[dt.date | None, date_option("--to", "The last day. By default the latest.")] = None,
    block: OneBlockOption = None,
    scale: Annotated[
        list[float] | None,
        typer.Option(
            metavar="MULTIPLE", help="Trade at this multiple of the breach levels. Repeat it; by default 0.25 to 4."
        ),
    ] = None,
    chart: ChartOption = None,
) -> None:
    """Replay the stored days under monthly, weekly, daily and limit-triggered rebalancing.

    Each rule is shown with and without convexity matching: its breakage, volatility, trades and their cost.
    The chart is the frontier of risk against cost, which helps to set the limits.
    """
    from jobs.analysis.replays import LIMIT_SCALES, compare_rules
    from jobs.workspace import open_workspace

    check_period(start, end)
    if not all(0.001 <= each <= 1000 for each in scale or ()):
        raise InputError("--scale is a multiple of the limits, from 0.001 to 1,000.")
    with open_workspace(context.obj) as workspace:
        result = compare_rules(workspace, workspace.block(block), start, end, scale or LIMIT_SCALES)
    title = f"Rebalancing rules for {result['block']}, {result['from']} to {result['to']}"
    files = save_chart(chart, lambda file_type: frontier_chart(result["rules"], title, file_type))
    output.emit(
        result | {"files": files},
        replay_table(result["rules"], title),
        f"The stored breakage of these {result['days']:,} days is {result['stored_breakage']:,.0f}.",
        *result["notes"],
        wrote(files),
        workspace.settings.notice,
    )


COMMANDS = {"replay": replay}
