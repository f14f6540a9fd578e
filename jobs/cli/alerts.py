"""`alerts list`, `alerts ack` and `alerts test`."""

import datetime as dt
import getpass
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from jobs.cli import output
from jobs.cli.options import BlockOption, check_period, date_option
from jobs.operations.notify import addresses, send_test
from jobs.settings.mail import check_address
from jobs.workspace import open_workspace
from monitor.alerts.lifecycle import acknowledge
from monitor.alerts.policy import CALLS_FOR_ACTION, Step
from monitor.errors import AlmwatchError, InputError
from monitor.reports.table import Column, Table
from monitor.store.alerts import read_steps
from monitor.store.outbox import Progress, read_progress

_SHOWN = ("id", "date", "block", "limit", "level", "state", "email", "message")


def list_alerts(
    context: typer.Context,
    start: Annotated[dt.date | None, date_option("--from", "The first day.")] = None,
    end: Annotated[dt.date | None, date_option("--to", "The last day.")] = None,
    block: BlockOption = None,
    only_open: Annotated[bool, typer.Option("--open", help="Only alerts that are not resolved.")] = False,
) -> None:
    """List alerts, with a row for each step: opened, escalated, reminded, acknowledged, eased or resolved."""
    check_period(start, end)
    with open_workspace(context.obj) as workspace, workspace.database.read() as connection:
        steps = read_steps(connection, block=block and workspace.block(block).name)
        rows = [
            row
            for row in _rows(steps, read_progress(connection, steps))
            if (start or row["date"]) <= row["date"] <= (end or row["date"]) and (row["open"] or not only_open)
        ]
    cells = [[row[name] for name in _SHOWN] for row in rows]
    table = Table("Alerts", [Column(name.capitalize()) for name in _SHOWN], cells)
    output.emit({"alerts": rows}, table if rows else "No alerts.")


def _rows(steps: Sequence[Step], progress: Mapping[int, Progress]) -> list[dict[str, Any]]:
    """A step that needs no email counts as sent if the alert's previous step does."""
    rows, sent = [], {}
    for step in steps:
        alert, email, reading = step.alert, progress[step.id], step.reading
        if email != "none" or step.state in CALLS_FOR_ACTION:
            sent[alert.id] = email == "sent"
        rows.append(
            {
                "id": alert.id,
                "date": step.date,
                "block": alert.block,
                "limit": alert.name,
                "level": step.level,
                "state": step.state,
                "sent": sent.get(alert.id, False),
                "email": email,
                "open": alert.resolved_on is None,
                "value": reading and reading.value,
                "threshold": reading and getattr(reading, step.level),
                "message": step.message,
            }
        )
    return rows


def ack(
    context: typer.Context,
    ids: Annotated[list[int], typer.Argument(metavar="ID", help="From the email, or `alerts list --open`.")],
    by: Annotated[str | None, typer.Option(help="Who is dealing with it; by default, your login name.")] = None,
    note: Annotated[str, typer.Option(help="What is being done.")] = "",
) -> None:
    """Acknowledge alerts. Their reminders stop, until they escalate."""
    with open_workspace(context.obj) as workspace, workspace.lock(), workspace.database.write() as connection:
        done = [acknowledge(connection, number, by or _login_name(), note, workspace.now()) for number in ids]
    lines = [f"Acknowledged alert {alert.id}: {alert.message}" for alert in done]
    output.emit({"acknowledged": [alert.id for alert in done]}, *lines)


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise InputError("This account has no name; say who you are with --by.") from None


def test(
    context: typer.Context,
    to: Annotated[list[str] | None, typer.Option(metavar="ADDRESS", help="By default, every recipient.")] = None,
) -> None:
    """Send a test email now, the way alerts are sent. Exits with 1 if one does not go."""
    try:
        chosen = [check_address(address) for address in to or ()]
    except ValueError as error:
        raise InputError(f"--to: {error}.") from None
    with open_workspace(context.obj) as workspace:
        if not (chosen := chosen or addresses(workspace)):
            raise InputError("The settings name no recipients; give an address with --to.")
        sent, failed = send_test(workspace, chosen)
    output.emit(
        {
            "sent": [{"recipient": address, "destination": place} for address, place in sent.items()],
            "failed": [{"recipient": address, "error": error} for address, error in failed.items()],
        },
        *(f"The test email for {address} went to {place}" for address, place in sent.items()),
    )
    if failed:
        raise AlmwatchError("\n".join(dict.fromkeys(failed.values())))


COMMANDS = {"alerts list": list_alerts, "alerts ack": ack, "alerts test": test}
