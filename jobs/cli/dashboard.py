"""`dashboard`: the static site for the desk."""

import typer

from jobs.cli import output
from jobs.workspace import open_workspace


def dashboard(context: typer.Context) -> None:
    """Bring the dashboard in dashboard/ up to date, and print the page to open in a browser.

    It needs no server and no network, so it can be read from a file share. Every run refreshes it too. It reads the
    stored results and values nothing, and only the files whose figures have changed are written.
    """
    from jobs.outputs.dashboard import refresh_dashboard

    with open_workspace(context.obj) as workspace:
        files = refresh_dashboard(workspace)
    output.emit({"files": files}, str(files[0]))


COMMANDS = {"dashboard": dashboard}
