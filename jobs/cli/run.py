"""`run`: the daily job, once."""

import datetime as dt
from typing import Annotated

import typer

from jobs.cli import output
from jobs.cli.options import date_option
from jobs.daily.attended import run_dates
from jobs.daily.openings import unapplied_changes
from jobs.daily.result import RunResult
from jobs.workspace import Workspace, open_workspace
from monitor.day import Day
from monitor.errors import InputError
from monitor.reports.daily import daily_table

_MOST_ROWS_SHOWN = 70


def run(
    context: typer.Context,
    date: Annotated[dt.date | None, date_option("--date", "Do this one day.")] = None,
    through: Annotated[dt.date | None, date_option("--through", "Do each business day not yet done.")] = None,
) -> None:
    """Value each block, store its breakage and hedge drift, and send alerts.

    With no option, this does all that the scheduler would do now: it takes the inbox, catches up to today and issues
    any monthly report. Every run also calibrates at month ends, restates days whose inputs have changed, and tries
    any mail that waits. Running a day twice changes nothing.
    """
    if date and through:
        raise InputError("Give --date or --through, not both.")
    with open_workspace(context.obj) as workspace:
        if last := date or through:
            with output.progress_bars() as progress:
                result = run_dates(workspace, date or dt.date.min, last, progress)
        else:
            from jobs.operations.unattended import wake

            result = wake(workspace)
        warnings = [note for block in workspace.blocks() if (note := unapplied_changes(workspace, block))]
    _show(workspace, result, date, warnings)
    for failure in result.failures:
        output.fail(failure.message)
    raise typer.Exit(result.exit_code)


def _show(workspace: Workspace, result: RunResult, date: dt.date | None, warnings: list[str]) -> None:
    def listed(days: list[Day]) -> list[dict[str, object]]:
        return [{"date": day.date, "block": day.block} for day in days]

    document = {
        "stored": listed(result.days),
        "restated": listed(result.restated),
        "missed": [vars(day) for day in result.missed],
        "calibrated": [
            {"date": opening.date, "block": opening.block, "proxy_id": opening.id, "passed": opening.passed}
            for opening in result.calibrated
        ],
        "closed": [{"block": block, "month": month} for block, month in result.closed],
        "waiting_for": result.waiting_for,
        "warnings": warnings,
        "errors": [failure.message for failure in result.failures],
    }
    days = result.computed
    recent = [day for day in days if day.date >= days[-_MOST_ROWS_SHOWN:][0].date]
    if result.changed:
        counts = {name: len(getattr(result, name)) for name in ("days", "restated", "missed", "calibrated")}
        summary = "Days stored: {days}; restated: {restated}; missed: {missed}. Calibrations: {calibrated}.".format(
            **counts
        )
    elif result.failures:
        summary = ""
    elif result.waiting_for:
        summary = f"Waiting for the curve of {result.waiting_for}."
    elif date and not workspace.calendar.is_business_day(date):
        summary = f"{date} is not a business day; there is nothing to do."
    else:
        summary = "Everything is up to date."
    table = daily_table(recent, workspace.settings.currency) if recent else ""
    output.emit(document, table, *dict.fromkeys(day.reason for day in result.missed), *warnings, summary)


COMMANDS = {"run": run}
