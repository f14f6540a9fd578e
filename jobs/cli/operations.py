"""`schedule`, `status` and `backup`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from jobs.cli import output
from jobs.cli.options import date_option
from jobs.operations.status import check_status
from jobs.workspace import open_workspace
from monitor.reports.table import WHOLE, Column, Table
from monitor.store.backup import back_up


def schedule(context: typer.Context) -> None:
    """Run unattended, until SIGTERM or Ctrl-C.

    Catches up at once, then does each business day when it is due, as [schedule] in the settings says.
    """
    from jobs.operations.scheduler import Scheduler, on_stop_signal

    scheduler = Scheduler(context.obj)
    with on_stop_signal(scheduler.stop):
        scheduler.run()
    output.emit({"wakes": scheduler.wakes, "failures": scheduler.failures})


def status(
    context: typer.Context,
    through: Annotated[
        Any, date_option("--through", "The last day that should be done, in place of the clock's.")
    ] = None,
) -> None:
    """Say whether all is well. Exits with 1 if a day is overdue, mail is stuck or a proxy is stale."""
    with open_workspace(context.obj) as workspace:
        found = check_status(workspace, through)
    table = Table(
        f"Expected through {found.expected_through}",
        [Column("Block"), Column("Latest day"), Column("Latest opening"), Column("Open alerts", WHOLE)],
        [[block.block, block.latest_day, block.latest_opening, block.open_alerts] for block in found.blocks],
    )
    output.emit(
        {"healthy": found.healthy, **asdict(found)},
        table,
        "Healthy." if found.healthy else "Unhealthy.",
        *(f"- {problem.message}" for problem in found.problems),
        *(f"Note: {note}" for note in found.notes),
    )
    if not found.healthy:
        raise typer.Exit(1)


def backup(
    context: typer.Context,
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="A new file; by default, one in backups/.")
    ] = None,
) -> None:
    """Copy the database, even while a run is under way. It holds the results, and every input behind them."""
    with open_workspace(context.obj) as workspace:
        database = workspace.database
        name = f"almwatch-{workspace.now():%Y%m%dT%H%M%SZ}.{'db' if database.sqlite_file else 'dump'}"
        written = back_up(database, file or workspace.root / "backups" / name)
    output.emit({"files": [written]}, f"Backed up to {written}")


COMMANDS = {"schedule": schedule, "status": status, "backup": backup}
