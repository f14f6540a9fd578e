"""`backtest`: how near the proxy would have come to the full model, month by month."""

from typing import Annotated

import typer

from jobs.cli import output
from jobs.cli.options import BlockOption, month_option
from jobs.workspace import open_workspace
from monitor.errors import InputError

_MOST_EFFORT = 64


def backtest(
    context: typer.Context,
    first: Annotated[str | None, month_option("--from", "The first month; by default the first with curves.")] = None,
    last: Annotated[str | None, month_option("--to", "The last month; by default the last with curves.")] = None,
    days: Annotated[
        int | None, typer.Option(min=1, help="Compare only this many days a month, those with the largest moves.")
    ] = None,
    effort: Annotated[float, typer.Option(help="The full model's paths, as a share of a full valuation's.")] = 0.25,
    block: BlockOption = None,
) -> None:
    """Calibrate at each month end of the stored curves, and compare the proxy with the full model on the month's days.

    Finished months are kept in backtests/, so a run that is stopped or extended carries on. No stored figure changes.
    """
    from jobs.proxy_tools.backtest import Backtest
    from jobs.proxy_tools.backtest_summary import months_table, summarise, summary_table

    if not 0 < effort <= _MOST_EFFORT:
        raise InputError(f"--effort must be above 0 and at most {_MOST_EFFORT}.")
    with open_workspace(context.obj) as workspace, output.progress_bars() as progress:
        job = Backtest(workspace, workspace.block(block), days, effort)
        settings, planned = job.settings, job.months(first, last)
        months = []
        for number, (name, dates) in enumerate(planned.items()):
            progress("Months", number, len(planned))
            progress(name, 0, 1)
            months.append(job.month(dates))
            progress(name, 1, 1)
        progress("Months", len(planned), len(planned))
    summary = summarise(months, settings)
    title = f"{job.block.name}: the proxy against the full model, {months[0]['month']} to {months[-1]['month']}"
    output.emit(
        {"block": job.block.name, "summary": summary, "months": months},
        months_table(months),
        summary_table(title, summary),
        workspace.settings.notice,
    )


COMMANDS = {"backtest": backtest}
