"""Writes each month's report once the month is closed, and again if it is restated, and puts it in the outbox."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from jobs.operations.notify import addresses
from jobs.workspace import Workspace
from monitor.calendar import month_end, month_of, month_start
from monitor.reports.table import BASIS_POINTS, WHOLE
from monitor.store import outbox
from monitor.store.days import read_days
from monitor.store.issued_reports import read_closed_months, read_issued, save_issued

if TYPE_CHECKING:
    from monitor.alerts.letter import Letter

_MOST_MONTHS_ATTACHED = 3


@dataclass(frozen=True)
class _Due:
    month: str
    edition: str
    restated: bool


@dataclass(frozen=True)
class _Written(_Due):
    files: Sequence[Path]
    paragraphs: Sequence[str]


def issue_reports(workspace: Workspace) -> list[Path]:
    """Write the reports that are due, and queue one email with them for each recipient. Returns the files."""
    with workspace.lock():
        if not (due := _due(workspace)):
            return []
        written = [_write(workspace, report) for report in due]
        letter, now = _letter(workspace, written), workspace.now()
        with workspace.database.write() as connection:
            for address in addresses(workspace, for_report=True):
                outbox.queue(connection, letter.addressed(workspace.settings.mail.sender, address, now), now)
            for report in due:
                save_issued(connection, report.month, report.edition, now)
    return [file for report in written for file in report.files]


def _due(workspace: Workspace) -> list[_Due]:
    """Months that every block has closed. History from before the first report is left alone."""
    calendar, blocks = workspace.calendar, workspace.blocks()
    with workspace.database.read() as connection:
        closed, issued = read_closed_months(connection, [block.name for block in blocks]), read_issued(connection)
    first = min(issued, default=max(closed, default=""))
    first_months = [month_of(calendar.after(block.start)) for block in blocks]
    return [
        _Due(month, edition, month in issued)
        for month, (edition, count) in closed.items()
        if month >= first
        and issued.get(month) != edition
        and count >= max(1, sum(its <= month for its in first_months))
    ]


def _write(workspace: Workspace, due: _Due) -> _Written:
    """The email's words are those of the report's first page, so that the two cannot disagree."""
    from jobs.outputs.report import write_facts
    from jobs.outputs.report_facts import read_facts
    from monitor.reports.monthly.outline import in_brief

    facts = read_facts(workspace, due.month)
    paragraphs = [*in_brief(facts), *_by_block(workspace, due)]
    return _Written(due.month, due.edition, due.restated, write_facts(workspace, facts), paragraphs)


def _letter(workspace: Workspace, due: Sequence[_Written]) -> "Letter":
    from monitor.alerts.letter import Letter

    earlier, attached = due[:-_MOST_MONTHS_ATTACHED], due[-_MOST_MONTHS_ATTACHED:]
    period = due[0].month if len(due) == 1 else f"{due[0].month} to {due[-1].month}"
    title = f"{'Restated report' if all(report.restated for report in due) else 'Monthly report'}, {period}"
    paragraphs = []
    for report in attached:
        headline, *rest = report.paragraphs
        paragraphs += [f"{report.month}: {headline}" if len(due) > 1 else headline, *rest]
    if restated := [report.month for report in due if report.restated]:
        paragraphs.append(f"Inputs have changed for {', '.join(restated)}. This replaces what was sent before.")
    if earlier:
        paragraphs.append(f"The reports for {', '.join(report.month for report in earlier)} are in reports/.")
    letter = Letter.from_template("note", title, workspace.settings.notice, title=title, paragraphs=paragraphs)
    return replace(letter, attachments={file.name: file.read_bytes() for report in attached for file in report.files})


def _by_block(workspace: Workspace, report: _Due) -> list[str]:
    start = month_start(report.month)
    with workspace.database.read() as connection:
        last_days = {day.block: day for day in read_days(connection, start, month_end(start))}
    return [
        f"{day.block}, {report.month}: breakage was a {'loss' if day.breakage_mtd > 0 else 'gain'} of "
        f"{WHOLE.show(abs(day.breakage_mtd))} {workspace.settings.currency}, "
        f"or {BASIS_POINTS.show(abs(day.breakage_mtd) / day.size)} bp."
        + " The opening assets are assumed matched." * day.assets_matched
        + " The figures are provisional." * day.provisional
        for day in last_days.values()
    ]
