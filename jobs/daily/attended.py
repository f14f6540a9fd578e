"""A run of given dates, for someone who reads its outcome."""

import datetime as dt

from jobs.daily.openings import no_progress
from jobs.daily.result import RunResult
from jobs.daily.run import run_days
from jobs.models.contract import Progress
from jobs.operations.notify import notify
from jobs.outputs.dashboard import refresh_or_warn
from jobs.workspace import Workspace
from monitor.errors import InputError


def run_dates(workspace: Workspace, first: dt.date, through: dt.date, progress: Progress = no_progress) -> RunResult:
    start = workspace.calendar.on_or_before(min(block.start for block in workspace.blocks()))
    if through < start:
        raise InputError(f"{through} is before the first opening, {start}; see `start` in the settings.")
    with workspace.lock():
        result = run_days(workspace, through, first=first, progress=progress)
        publish(workspace, result)
    return result


def publish(workspace: Workspace, result: RunResult) -> None:
    """Send the mail and refresh the dashboard. The figures are stored by now, so trouble with either is only logged."""
    notify(workspace)
    if result.changed or result.exit_code != InputError.exit_code:
        refresh_or_warn(workspace, "The dashboard is out of date")
