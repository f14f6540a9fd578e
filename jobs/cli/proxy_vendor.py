"""`proxy export` and `proxy import`: the exchange of runs with a vendor's model."""

import datetime as dt
import math
from pathlib import Path
from typing import Annotated

import typer

from jobs.cli import output
from jobs.cli.options import BlockOption, date_option
from jobs.cli.reading import reads_files
from monitor.errors import InputError
from monitor.inputs.options import ReadOptions, laid_over
from monitor.reports.validation_tables import checks_table

OpeningDate = Annotated[dt.date, date_option("--date", "A month's last business day.")]


def export_curves(
    context: typer.Context,
    date: OpeningDate,
    block: BlockOption = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder; by default, under exports/.")] = None,
    step_months: Annotated[int, typer.Option(min=1, max=12, help="The spacing of the zero curves' terms.")] = 1,
    years: Annotated[int | None, typer.Option(min=1, max=150, help="Their length, if not the last key tenor.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace an earlier export that differs.")] = False,
) -> None:
    """Write the calibration and validation curves for a vendor's model, as key rates and as zero curves."""
    from jobs.proxy_tools.vendor_exchange import exchange_for
    from jobs.workspace import open_workspace

    with open_workspace(context.obj) as workspace, workspace.lock():
        exchange = exchange_for(workspace, block, date)
        plan, files = exchange.export(out, step_months, years, replace)
    accurate = plan.validation_runs * plan.runs_per_curve
    fitting = len(plan.ids) - accurate
    output.emit(
        {
            "block": exchange.block.name,
            "date": date,
            "fitting_runs": fitting,
            "validation_runs": accurate,
            "files": files,
        },
        *(f"Wrote {path}" for path in files),
        f"Run the first {accurate:,} rows on many scenarios, the same for each. The other {fitting:,} need only a few,",
        f"drawn from each row's seed. Then: almwatch proxy import RESULTS --date {date}",
    )


@reads_files
def import_results(
    context: typer.Context,
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="id and pvfb; optionally std_error, dv01_1y, dv01_std_error_1y, …")
    ],
    date: OpeningDate,
    reading: ReadOptions,
    block: BlockOption = None,
    account_value: Annotated[
        float | None, typer.Option(help="What basis points are of; by default, the opening PVFB.")
    ] = None,
) -> None:
    """Check a vendor model's results and make them the block's input. Exits with 3 if their proxy fails validation."""
    from jobs.cli.follow_up import follow_up
    from jobs.daily.openings import FAILED_VALIDATION
    from jobs.proxy_tools.vendor_exchange import exchange_for
    from jobs.workspace import open_workspace

    if account_value is not None and not 0 < account_value < math.inf:
        raise InputError("--account-value must be a positive number.")
    with open_workspace(context.obj) as workspace, workspace.lock():
        exchange = exchange_for(workspace, block, date)
        runs, calibration = exchange.take(results, laid_over(workspace.settings.reading, reading), account_value)
        followed = follow_up(workspace)
    path = exchange.runs_path.resolve()
    output.emit(
        {"block": exchange.block.name, "date": date, "runs": len(runs.values), "files": [path], "warnings": followed}
        | {field: getattr(calibration, field) for field in ("terms", "passed", "failure", "validation")},
        f"Imported {len(runs.values):,} runs into {path}",
        checks_table(calibration.validation["checks"], f"Validation of the proxy, which has {calibration.terms} terms"),
        calibration.failure or "",
        *followed,
    )
    if not calibration.passed:
        raise typer.Exit(FAILED_VALIDATION)


COMMANDS = {"proxy export": export_curves, "proxy import": import_results}
