"""`report`: the month for the risk committee."""

from typing import Annotated

import typer

from jobs.cli import output
from jobs.cli.options import month_argument
from jobs.workspace import open_workspace


def report(context: typer.Context, month: Annotated[str, month_argument("The month to report on.")]) -> None:
    """Write a month's breakage report to reports/, as HTML, PDF and Excel, and print its summary.

    It reads the stored results and values nothing. A month that is not over is reported as far as it has been run.
    """
    from jobs.outputs.dashboard import refresh_or_warn
    from jobs.outputs.report import write_facts
    from jobs.outputs.report_facts import read_facts
    from monitor.reports.monthly.outline import in_brief

    with open_workspace(context.obj) as workspace, workspace.lock():
        facts = read_facts(workspace, month)
        files = write_facts(workspace, facts)
        refresh_or_warn(workspace, "The report is written, but the dashboard could not be refreshed")
    summary = in_brief(facts)
    output.emit({"month": month, "summary": summary, "files": files}, "\n".join(summary) + "\n", *map(str, files))


COMMANDS = {"report": report}
