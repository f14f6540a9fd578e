"""`demo` and `init`: the two ways to get a workspace."""

import datetime as dt
import shlex
from pathlib import Path
from typing import Annotated, Literal

import typer

from jobs.cli import output
from jobs.cli.options import date_option, month_option
from jobs.cli.reading import reads_files
from jobs.examples.curves import CURVE_FILE, curve_file, import_example_curves, simulated_curves
from jobs.examples.workspace import ILLUSTRATIVE, SIMULATED, example_block, workspace_files, write_workspace
from jobs.operations.notify import OUTBOX_FOLDER
from jobs.settings.reader import SETTINGS_FILE
from jobs.workspace import open_workspace
from monitor.calendar import Calendar, month_end, month_of, month_start
from monitor.errors import InputError, Problem
from monitor.inputs.options import CurveReadOptions
from monitor.reports.daily import caveats, month_table
from monitor.store.days import read_days


@reads_files
def demo(
    context: typer.Context,
    reading: CurveReadOptions,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to build the workspace.")] = Path("demo"),
    curves: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A file or folder of curves, in place of simulated ones.")
    ] = None,
    month: Annotated[str | None, month_option("--month", "The month to run; by default the last whole one.")] = None,
) -> None:
    """Build a workspace with an annuity and a long-term-care block, run a month, and write its report."""
    from jobs.examples.demo import plan_demo, run_demo, write_demo_workspace

    plan, folder = plan_demo(curves, month, reading), context.obj / folder
    write_demo_workspace(folder, plan)
    with open_workspace(folder) as workspace, output.progress_bars() as progress:
        result, files = run_demo(workspace, plan, progress)
        with workspace.database.read() as connection:
            days = read_days(connection, month_start(plan.month), plan.closing)
    outbox = (folder / OUTBOX_FOLDER).resolve()
    emails = sorted(outbox.glob("*.eml"))
    document = {
        "workspace": folder.resolve(),
        "month": plan.month,
        "opening": plan.opening,
        "days": len({day.date for day in days}),
        "files": files,
        "emails": emails,
        "notice": plan.notice,
        "warnings": plan.warnings,
    }
    output.emit(
        document,
        plan.notice + "\n",
        month_table(f"{plan.month}: {document['days']} business days from the opening of {plan.opening}", days),
        *caveats(days),
        "",
        *(f"{'Dashboard' if file.name == 'index.html' else 'Report':<10}{file}" for file in files),
        f"{'Emails':<10}{len(emails)} in {outbox}" if emails else "",
        f"Next, try: almwatch -C {shlex.quote(str(folder))} results",
    )
    for failure in result.failures:
        output.fail(failure.message)
    raise typer.Exit(result.exit_code)


def init(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to make the workspace.")],
    date: Annotated[dt.date, date_option("--date", "The first opening: a month's last business day.")],
    example: Annotated[Literal["annuity", "ltc", "pension"], typer.Option(help="The kind of block.")] = "annuity",
    policies: Annotated[
        int | None, typer.Option(min=1, max=5_000_000, help="The number of simulated policies or members.")
    ] = None,
    with_curves: Annotated[
        bool,
        typer.Option("--simulated-curves", help="For a trial: import simulated curves, through the following month."),
    ] = False,
) -> None:
    """Make a workspace with one example block, whose files and assumptions you then replace with your own."""
    folder = context.obj / folder
    if (folder / SETTINGS_FILE).exists():
        raise InputError(
            Problem("it already exists, and was left as it is; name a new folder.", folder / SETTINGS_FILE)
        )
    opening = Calendar().on_or_before(date)
    quotes = simulated_curves(month_of(month_end(opening) + dt.timedelta(days=1))) if with_curves else {}
    notice = SIMULATED if with_curves else ILLUSTRATIVE
    texts = {CURVE_FILE: curve_file(quotes)} if with_curves else {}
    texts |= workspace_files({example: [example_block(example, opening, policies=policies)]}, date, notice)
    files = write_workspace(folder, texts)
    steps = ["curves import YOUR_CURVES", f"calibrate --date {opening}"]
    if with_curves:
        with open_workspace(folder) as workspace:
            import_example_curves(workspace, quotes, "simulated")
        steps = [steps[-1], f"run --through {max(quotes)}"]
    output.emit(
        {"workspace": folder.resolve(), "files": files},
        *(f"Wrote {file}" for file in files),
        notice,
        "Next:",
        *(f"  almwatch -C {shlex.quote(str(folder))} {step}" for step in steps),
    )


COMMANDS = {"demo": demo, "init": init}
