"""What follows any change to stored inputs, so that no output goes on showing figures that are known to be stale."""

from contextlib import nullcontext

from jobs.cli import output
from jobs.daily.attended import publish
from jobs.daily.run import restate
from jobs.models.contract import Progress
from jobs.workspace import Workspace


def follow_up(workspace: Workspace, progress: Progress | None = None) -> list[str]:
    """Restate the stored days that the change touches, and send any alerts. Returns sentences for the user."""
    with workspace.lock(), nullcontext(progress) if progress else output.progress_bars() as shown:
        result = restate(workspace, shown)
        publish(workspace, result)
    dates = sorted({day.date for day in result.computed})
    span = f"{dates[0]}" + f" to {dates[-1]}" * (len(dates) > 1) if dates else ""
    return [f"Recomputed the figures of {span}."] * bool(dates) + [failure.message for failure in result.failures]
