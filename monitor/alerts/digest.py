"""One recipient's email about everything that has happened since the last one."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from monitor.alerts.letter import Letter
from monitor.alerts.policy import CALLS_FOR_ACTION, RANK, Alert, Step
from monitor.day import Day
from monitor.reports.table import Table

WHOLE_WORKSPACE = "Operations"

_ADVICE = {
    "held_curve": "Run `almwatch curves held` to see it, then `almwatch curves accept` or `reject` with its date.",
    "bad_inbox_file": "Replace or remove the file; each run tries it again.",
}


@dataclass(frozen=True)
class Story:
    """An alert as it stands, and its steps that this email tells of."""

    alert: Alert
    steps: Sequence[Step]

    @property
    def is_open(self) -> bool:
        return self.alert.resolved_on is None

    @property
    def is_news(self) -> bool:
        return any(step.state in CALLS_FOR_ACTION for step in self.steps)

    @property
    def badge(self) -> str:
        return self.alert.level if self.is_open else "resolved"

    @property
    def message(self) -> str:
        """How things stand, or for an alert that is over, how bad they were."""
        if self.is_open:
            return f"{self.alert.message} {_ADVICE.get(self.alert.name, '')}".rstrip()
        if not self.is_news:
            return self.steps[-1].message if self.alert.reading else f"{self.alert.label}: this no longer holds."
        worst = self.worst
        return worst.message if str(worst.date) in worst.message else f"On {worst.date}: {worst.message}"

    @property
    def worst(self) -> Step:
        return max(self.steps, key=lambda step: (step.state in CALLS_FOR_ACTION, RANK[step.level]))

    @property
    def history(self) -> str:
        told = [f"opened {self.alert.opened_on}"] if self.steps[0].state != "opened" else []
        for step in self.steps:
            level = {"opened": f" as a {step.level}", "escalated": " to a breach", "eased": " to a warning"}
            if step.state != "reminded" or step is self.steps[-1]:
                told.append(f"{step.state}{level.get(step.state, '')} {step.date}")
        return f"Alert {self.alert.id}: {', '.join(told)}."


@dataclass(frozen=True)
class Background:
    """What is shown beside a block's alerts."""

    day: Day | None = None
    """The block's latest."""
    chart: bytes | None = None
    trade: Sequence[Table | str] = ()

    @property
    def notes(self) -> list[str]:
        if self.day is None:
            return []
        notes = []
        if self.day.assets_matched:
            notes.append("No asset data is held for the month's opening, so the assets were assumed matched then.")
        if self.day.provisional:
            notes.append(f"The figures are provisional: {'; '.join(self.day.provisional_reasons)}.")
        if not self.day.in_domain:
            notes.append(f"The curve of {self.day.date} is outside the proxy's domain.")
        return notes


@dataclass(frozen=True)
class _Section:
    title: str
    stories: Sequence[Story]
    background: Background
    chart_id: str


def alert_letter(
    steps: Sequence[Step], background: Callable[[str, Sequence[Story]], Background], notice: str
) -> Letter:
    """`background` is given each block's name and stories, the most urgent first."""
    by_alert: dict[int, list[Step]] = defaultdict(list)
    for step in steps:
        by_alert[step.alert.id].append(step)
    stories = sorted((Story(found[0].alert, found) for found in by_alert.values()), key=_urgency)

    sections = []
    for number, block in enumerate(dict.fromkeys(story.alert.block for story in stories)):
        its = [story for story in stories if story.alert.block == block]
        shown = Background() if block is None else background(block, its)
        sections.append(_Section(block or WHOLE_WORKSPACE, its, shown, f"chart{number}@almwatch"))

    first, last = min(step.date for step in steps), max(step.date for step in steps)
    period = str(first) if first == last else f"digest, {first} to {last}"
    open_ids = [story.alert.id for story in stories if story.is_open and not story.alert.acknowledged]
    letter = Letter.from_template(
        "alerts",
        f"{_headline(stories)} ({period})",
        notice,
        period=period,
        sections=sections,
        open_ids=open_ids,
        lines=_lines,
    )
    charts = {section.chart_id: chart for section in sections if (chart := section.background.chart)}
    return replace(letter, images=charts)


def _urgency(story: Story) -> tuple[bool, bool, int, int]:
    return not story.is_open, not story.is_news, -RANK[story.alert.level], story.alert.id


def _headline(stories: Sequence[Story]) -> str:
    top = stories[0]
    others = sum(story.is_open == top.is_open for story in stories) - 1
    block = f"{top.alert.block}: " if top.alert.block else ""
    if top.is_open:
        word = top.badge.capitalize() if top.is_news else "Eased"
    else:
        word = f"{top.worst.level.capitalize()}, now resolved" if top.is_news else "Resolved"
    return f"{word} - {block}{top.alert.label}{f' and {others} more' if others else ''}"


def _lines(table: Table) -> list[str]:
    """A table as plain text in aligned columns."""
    rows = [[column.heading for column in table.columns], *table.text_rows()]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    aligns = [str.rjust if column.style else str.ljust for column in table.columns]
    return [
        "  ".join(align(cell, width) for cell, width, align in zip(row, widths, aligns, strict=True)).rstrip()
        for row in rows
    ]
