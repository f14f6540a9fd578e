"""What a report says, apart from how it is drawn."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from monitor.reports.status import Status
from monitor.reports.table import Table


@dataclass(frozen=True)
class Chart:
    title: str
    description: str
    """What it shows, for someone who cannot see it."""
    draw: Callable[[], bytes]

    @cached_property
    def svg(self) -> bytes:
        """Drawn when first needed, since charts are most of a report's cost."""
        return self.draw()


@dataclass(frozen=True)
class Finding:
    """The answer to one of the committee's questions."""

    topic: str
    status: Status | None
    text: str

    @property
    def in_words(self) -> str:
        return f"{self.status}. {self.text}" if self.status else self.text


@dataclass(frozen=True)
class Findings:
    rows: Sequence[Finding]


@dataclass(frozen=True)
class Charts:
    """Drawn two abreast where there is room."""

    charts: Sequence[Chart]


@dataclass(frozen=True)
class Headline:
    text: str
    detail: str


Item = Headline | Findings | Charts | Table | str


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[Item]


@dataclass(frozen=True)
class Chapter:
    title: str
    sections: Sequence[Section]
    caveats: Sequence[str] = ()
    """What anyone who uses this chapter's figures must know."""


@dataclass(frozen=True)
class Report:
    title: str
    organisation: str
    period: str
    notice: str
    stored_at: dt.datetime
    """When the newest figure was stored. A report reads no clock, so the same figures give the same files."""
    summary: Chapter
    chapters: Sequence[Chapter]


def kind_of(item: Item) -> str:
    """The name by which the templates know an item."""
    return "text" if isinstance(item, str) else type(item).__name__.lower()
