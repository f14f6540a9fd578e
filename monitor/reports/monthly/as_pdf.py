"""The report as a PDF. Typst is given the content as JSON, so no text of a user's is ever read as markup."""

import json
from pathlib import Path
from typing import Any

import matplotlib
import typst

from monitor.reports.html import static_text
from monitor.reports.monthly.content import Chapter, Charts, Findings, Headline, Item, Report, kind_of
from monitor.reports.status import Status
from monitor.reports.table import Table


def as_pdf(report: Report) -> bytes:
    """In the charts' typeface. The system's fonts serve only for letters that it lacks."""
    document = {
        **{name: _plain(getattr(report, name)) for name in ("title", "organisation", "period", "notice")},
        "summary": _chapter(report.summary),
        "chapters": [_chapter(chapter) for chapter in report.chapters],
    }
    return typst.compile(
        static_text("report/report.typ").encode(),
        font_paths=typst.Fonts(font_paths=[Path(matplotlib.get_data_path(), "fonts", "ttf")]),
        sys_inputs={"report": json.dumps(document)},
        timestamp=int(report.stored_at.timestamp()),
    )


def _plain(text: str) -> str:
    """On one line, as a browser would show it."""
    return "".join(char if char.isprintable() else "\N{REPLACEMENT CHARACTER}" for char in " ".join(text.split()))


def _chapter(chapter: Chapter) -> dict[str, Any]:
    sections = [
        {"title": section.title, "items": [{"kind": kind_of(item), **_item(item)} for item in section.items]}
        for section in chapter.sections
    ]
    return {"title": _plain(chapter.title), "caveats": [_plain(text) for text in chapter.caveats], "sections": sections}


def _item(item: Item) -> dict[str, Any]:
    match item:
        case Headline():
            return {"text": _plain(item.text), "detail": _plain(item.detail)}
        case Findings():
            return {"rows": [[row.topic, row.status and _status(row.status), _plain(row.text)] for row in item.rows]}
        case Charts():
            return {"charts": [[_plain(one.title), one.description, one.svg.decode()] for one in item.charts]}
        case Table():
            return _table(item)
        case str():
            return {"text": _plain(item)}


def _status(status: Status) -> dict[str, str]:
    return {"text": f"{status.mark}\N{NO-BREAK SPACE}{status}", "tone": status.tone}


def _table(table: Table) -> dict[str, Any]:
    rows = [
        [_status(cell) if isinstance(cell, Status) else _plain(text) for cell, text in zip(row, texts, strict=True)]
        for row, texts in zip(table.rows, table.text_rows(), strict=True)
    ]
    return {
        "title": _plain(table.title),
        "columns": [{"heading": _plain(column.heading), "number": bool(column.style)} for column in table.columns],
        "rows": rows,
        "note": _plain(table.note),
        "has_total": table.has_total,
    }
