"""The report as a workbook: a sheet for each section, with unrounded numbers in the units of their headings."""

import datetime as dt
import io
import re
from collections.abc import Sequence
from functools import cache
from math import ceil
from typing import Any

import xlsxwriter

from monitor.reports.monthly.content import Chapter, Findings, Headline, Item, Report, Section
from monitor.reports.plotting import GREEN, GRID, INK, MUTED, ORANGE, RED
from monitor.reports.status import Status
from monitor.reports.table import Cell, Column, Figure, Style, Table

_LONGEST_SHEET_NAME = 31
_COLUMN_WIDTHS = (13, 54)
_LEAST_SHEET_WIDTH = 100
_LINE_POINTS = 15
_TONES = {"good": GREEN, "warning": ORANGE, "breach": RED, "neutral": MUTED}


def as_excel(report: Report) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": report.title, "created": report.stored_at})
        style = cache(lambda **settings: book.add_format({"font_color": INK, "valign": "top", **settings}))
        summary = _Sheet(book.add_worksheet("Summary"), style)
        summary.write_section(report, report.summary, report.summary.sections[0])
        summary.paragraph("Sheets", bold=True)
        for number, chapter in enumerate(report.chapters, start=1):
            for section in chapter.sections:
                name = _sheet_name(number, chapter, section)
                _Sheet(book.add_worksheet(name), style).write_section(report, chapter, section)
                summary.link(name, f"{number}. {chapter.title} · {section.title}")
    return buffer.getvalue()


def _sheet_name(number: int, chapter: Chapter, section: Section) -> str:
    """The chapter's number keeps names apart, however little is left of the block's."""
    start, end = f"{number} ", f" {section.title}"
    words = " ".join(re.findall(r"[^\W_]+", chapter.title.removeprefix("Block: ")))
    room = _LONGEST_SHEET_NAME - len(start + end)
    kept = words.encode("utf-16-le")[: 2 * room].decode("utf-16-le", "ignore")  # Excel counts in UTF-16
    return " ".join(f"{start}{kept}{end}".split())


def _number(value: float, style: Style) -> tuple[float, str]:
    """A cell's value and its format. Excel scales a percentage itself."""
    digits = "#,##0" + f".{'0' * style.decimals}" * bool(style.decimals)
    return (value, f"{digits}%") if style.suffix == "%" else (value * style.scale, digits)


def _column_widths(items: Sequence[Item]) -> list[int]:
    least, most = _COLUMN_WIDTHS
    widths: dict[int, int] = {0: least + 2}
    for table in (item for item in items if isinstance(item, Table)):
        for row in table.text_rows():
            for place, text in enumerate(row):
                widths[place] = max(widths.get(place, least), min(len(text) + 4, most))
    found = list(widths.values())
    return found + [least] * ceil((_LEAST_SHEET_WIDTH - sum(found)) / least)


class _Sheet:
    """Writes down a sheet. Text goes through `write_string` alone, so none of it becomes a formula or a link."""

    def __init__(self, sheet: Any, style: Any) -> None:
        self._sheet, self._style, self._row = sheet, style, 0
        self._widths: list[int] = []

    def write_section(self, report: Report, chapter: Chapter, section: Section) -> None:
        self._lay_out(section.items)
        title = report.title if chapter is report.summary else f"{chapter.title} · {section.title}"
        self.paragraph(title, bold=True, font_size=14)
        self.paragraph(f"{report.organisation}. {report.title}. {report.period}.", font_color=MUTED)
        for caveat in filter(None, [report.notice, *chapter.caveats]):
            self.paragraph(caveat, bg_color="#fdf3e3")
        self._row += 1
        for item in section.items:
            self._item(item)

    def paragraph(self, text: str, first_column: int = 0, **look: Any) -> None:
        row, style = self._row, self._style(text_wrap=True, **look)
        self._sheet.merge_range(row, first_column, row, len(self._widths) - 1, "", style)
        self._sheet.write_string(row, first_column, text, style)
        size = look.get("font_size", 11) / 11
        self._end_row(size * _lines(text, sum(self._widths[first_column:]) / size))

    def link(self, sheet_name: str, text: str) -> None:
        style = self._style(font_color="blue", underline=1)
        self._sheet.write_url(self._row, 0, f"internal:'{sheet_name}'!A1", style, " ".join(text.split()))
        self._row += 1

    def _lay_out(self, items: Sequence[Item]) -> None:
        self._widths = _column_widths(items)
        for place, width in enumerate(self._widths):
            self._sheet.set_column(place, place, width)
        self._sheet.hide_gridlines(2)
        self._sheet.fit_to_pages(1, 0)

    def _end_row(self, lines: float) -> None:
        """Excel fits no row to merged cells, so each height is set here."""
        self._sheet.set_row(self._row, _LINE_POINTS * lines)
        self._row += 1

    def _item(self, item: Item) -> None:
        match item:
            case Headline():
                self.paragraph(item.text, bold=True, font_size=16)
                self.paragraph(item.detail)
            case Findings():
                for finding in item.rows:
                    self._sheet.write_string(self._row, 0, finding.topic, self._style(bold=True))
                    self.paragraph(finding.in_words, 1)
            case Table():
                self._table(item)
            case str():
                self.paragraph(item)
            case _:
                return
        self._row += 1

    def _table(self, table: Table) -> None:
        self.paragraph(table.title, bold=True)
        headings = [column.heading for column in table.columns]
        self._table_row(headings, headings, table.columns, bold=True, bg_color=GRID, valign="bottom")
        for number, (row, texts) in enumerate(zip(table.rows, table.text_rows(), strict=True), start=1):
            look = {"bold": True, "top": 1} if table.has_total and number == len(table.rows) else {}
            self._table_row(row, texts, table.columns, **look)
        if table.note:
            self.paragraph(table.note, font_color=MUTED)

    def _table_row(
        self, cells: Sequence[Cell | Figure], texts: Sequence[str], columns: Sequence[Column], **look: Any
    ) -> None:
        for place, (cell, column) in enumerate(zip(cells, columns, strict=True)):
            align = {"align": "right"} if column.style else {"align": "left", "indent": int(place > 0)}
            self._cell(place, cell, column, look | align)
        self._end_row(max(_lines(text, width) for text, width in zip(texts, self._widths, strict=False)))

    def _cell(self, place: int, cell: Cell | Figure, column: Column, look: dict[str, Any]) -> None:
        if isinstance(cell, int | float):
            cell = Figure(cell, column.style or Style())
        if isinstance(cell, Figure):
            value, number_format = _number(cell.value, cell.style)
            self._sheet.write_number(self._row, place, value, self._style(num_format=number_format, **look))
        elif isinstance(cell, dt.date):
            self._sheet.write_datetime(self._row, place, cell, self._style(num_format="yyyy-mm-dd", **look))
        elif cell is None:
            self._sheet.write_blank(self._row, place, None, self._style(**look))
        else:
            tone = {"font_color": _TONES[cell.tone], "bold": True} if isinstance(cell, Status) else {}
            self._sheet.write_string(self._row, place, str(cell), self._style(text_wrap=True, **look | tone))


def _lines(text: str, width: float) -> int:
    return sum(max(1, ceil(len(line) / (width - 1))) for line in text.split("\n"))
