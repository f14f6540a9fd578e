"""Turns committed alerts into emails, and sends whatever waits in the outbox. Trouble with mail never fails a run."""

import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING

from jobs.logs import log
from jobs.workspace import Workspace
from monitor.alerts.routing import route
from monitor.errors import InputError
from monitor.store import outbox
from monitor.store.alerts import mark_routed, read_unrouted_steps
from monitor.store.database import DatabaseError
from monitor.store.outbox import WaitingEmail

if TYPE_CHECKING:
    from monitor.alerts.transport import Transport

OUTBOX_FOLDER = "outbox"


@dataclass
class Delivery:
    sent: int = 0
    waiting: int = 0
    errors: list[str] = field(default_factory=list)


def notify(workspace: Workspace) -> Delivery:
    """Queue one email for each recipient who has news, then try every email that waits."""
    delivery = Delivery()
    with workspace.lock():
        _withdraw_from_former_recipients(workspace)
        try:
            _queue_alerts(workspace)
        except DatabaseError:
            raise
        except Exception as error:
            delivery.errors.append(f"The alert emails could not be written, and are left for the next run: {error!r}")
        if waiting := _read_waiting(workspace):
            _send(workspace, waiting, delivery)
    for error_text in delivery.errors:
        log.warning("%s", error_text)
    return delivery


def send_test(workspace: Workspace, recipients: Sequence[str]) -> tuple[dict[str, str], dict[str, str]]:
    """Send a test email now, without the outbox. By address: where it went, and for the rest, why it did not."""
    from monitor.alerts.letter import Letter
    from monitor.alerts.transport import MailError

    settings = workspace.settings
    paragraphs = [f"Alerts from {settings.title} can reach this address. Nothing needs doing."]
    letter = Letter.from_template("note", "Test email", settings.notice, title="Test email", paragraphs=paragraphs)
    sent, failed = {}, {}
    with closing(_open_transport(workspace)) as transport:
        for address in recipients:
            email = letter.addressed(settings.mail.sender, address, workspace.now())
            try:
                sent[address] = transport.send(address, email.message_id, email.content)
            except MailError as error:
                failed[address] = str(error)
    return sent, failed


def _open_transport(workspace: Workspace) -> "Transport":
    from monitor.alerts.transport import Folder, Smtp

    mail = workspace.settings.mail
    if (server := mail.server()) is None:
        return Folder(workspace.root / OUTBOX_FOLDER)
    return Smtp(server, mail.sender, workspace.root / mail.ca_file if mail.ca_file else None, mail.timeout_seconds)


def addresses(workspace: Workspace, for_report: bool = False) -> list[str]:
    """Everyone whom the settings name, or those who get the monthly report, once each."""
    everyone = chain(workspace.settings.recipients, *(block.recipients for block in workspace.settings.blocks))
    return list(dict.fromkeys(recipient.address for recipient in everyone if recipient.report or not for_report))


def _read_waiting(workspace: Workspace) -> list[WaitingEmail]:
    with workspace.database.read() as connection:
        return outbox.read_waiting(connection)


def _withdraw_from_former_recipients(workspace: Workspace) -> None:
    """So that correcting a mistyped address in the settings both clears the outbox and gets the alert through."""
    current = addresses(workspace)
    for email in _read_waiting(workspace):
        if current and email.recipient not in current:
            with workspace.database.write() as connection:
                outbox.withdraw(connection, email.id)
            log.info("Withdrew an email to %s, who is no longer a recipient", email.recipient)


def _queue_alerts(workspace: Workspace) -> None:
    settings = workspace.settings
    with workspace.database.read() as connection:
        if not (steps := read_unrouted_steps(connection)):
            return
        already_told = outbox.read_already_told(connection)
    if not addresses(workspace):
        log.warning("There are new alerts, but the settings name no recipients; see `almwatch alerts list`")
    by_block = {block.name: block.recipients for block in settings.blocks}
    routed = route(steps, settings.recipients, by_block, already_told)

    emails = {}
    if routed:
        from jobs.operations.alert_background import Backgrounds
        from monitor.alerts.digest import alert_letter

        backgrounds = Backgrounds(workspace)
        for address, its in routed.items():
            letter = alert_letter(its, backgrounds, settings.notice)
            emails[address] = letter.addressed(settings.mail.sender, address, workspace.now())
    with workspace.database.write() as connection:
        for address, email in emails.items():
            outbox.queue(connection, email, workspace.now(), [step.id for step in routed[address]])
        mark_routed(connection, [step.id for step in steps], workspace.now())


def _send(workspace: Workspace, waiting: Sequence[WaitingEmail], delivery: Delivery) -> None:
    failures: dict[WaitingEmail, Exception] = {}
    try:
        with closing(_open_transport(workspace)) as transport:
            to_try = waiting
            for pause in (0.0, *workspace.settings.mail.retry_seconds):
                if to_try:
                    time.sleep(pause)
                    to_try = _try_each(workspace, transport, to_try, failures)
    except InputError as error:
        failures = dict.fromkeys(waiting, error)
    if failures:
        with workspace.database.write() as connection:
            for email, failure in failures.items():
                outbox.record_failure(connection, email.id, str(failure))
    delivery.sent, delivery.waiting = len(waiting) - len(failures), len(failures)
    delivery.errors += dict.fromkeys(map(str, failures.values()))


def _try_each(
    workspace: Workspace,
    transport: "Transport",
    emails: Sequence[WaitingEmail],
    failures: dict[WaitingEmail, Exception],
) -> list[WaitingEmail]:
    """Send these emails and keep `failures` up to date. Returns those worth another try in a moment."""
    from monitor.alerts.transport import MailError

    again: list[WaitingEmail] = []
    for position, email in enumerate(emails):
        with workspace.database.write() as connection:
            outbox.rehearse_sent(connection, email.id, workspace.now())
            content = outbox.read_content(connection, email.id)
        try:
            destination = transport.send(email.recipient, email.message_id, content)
        except MailError as error:
            failed = emails[position:] if error.general else [email]
            failures.update(dict.fromkeys(failed, error))
            again += failed if error.transient else []
            if error.general:
                break
        else:
            with workspace.database.write() as connection:
                outbox.record_sent(connection, email.id, destination, workspace.now())
            failures.pop(email, None)
            log.info('Sent "%s" for %s to %s', email.subject, email.recipient, destination)
    return again
