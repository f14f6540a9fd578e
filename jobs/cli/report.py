"""`report`: the month for the risk committee."""

from typing import Annotated

import typer

from jobs.cli import output
from jobs.cli.options import month_argument
from jobs.workspace import open_workspace


def report(context: typer.Context, month: Annotated[str, month_argument("The month to report on.")]) -> None:
    """Write a month's breakage report to reports/, as HTML, PDF and Excel.

    It reads the stored results and values nothing. A month that is not over is reported as far as it has been run.
    """
    from jobs.report import write_report

    with open_workspace(context.obj) as workspace:
        files = write_report(workspace, month)
    output.emit({"month": month, "files": files}, *map(str, files))


COMMANDS = {"report": report}
