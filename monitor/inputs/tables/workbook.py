"""Excel workbooks, measured before they are opened: a small file can unpack to more than any machine holds."""

import datetime as dt
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

from monitor.errors import suggestion
from monitor.inputs import limits
from monitor.inputs.tables.cells import Batch, Cell, Row, ShownAsPercent, batch_of, folded, is_empty
from monitor.inputs.tables.text import Content
from monitor.inputs.tables.workbook_parts import Look, Package

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BATCH_ROWS = 5_000


@dataclass(frozen=True)
class Sheet:
    name: str
    cells: Any
    """The library's sheet."""
    looks: list[Look]
    hides_percent: bool
    delimiter = None

    def rows(self) -> Iterator[Row]:
        if self.cells.start is None:
            return
        left = self.cells.start[1]
        looks = [look for look in self.looks if 0 <= look.column - left < self.cells.width]
        for line, values in enumerate(self.cells.iter_rows(), start=1):
            cells = [value if type(value) in (str, float) else _cell(value) for value in values]
            for column, lines, shows in looks:
                if line in lines:
                    cells[column - left] = _as_shown(cells[column - left], shows)
            if not is_empty(cells):
                yield Row(line, cells)

    def batches(self, after: int, width: int) -> Iterator[Batch]:
        rows = (row for row in self.rows() if row.line > after)
        while some := list(islice(rows, _BATCH_ROWS)):
            yield batch_of(some, width)


def is_workbook(content: Content) -> bool:
    return content.start().startswith((_ZIP, _OLD_EXCEL))


def sheets(content: Content, wanted: str | None) -> Iterator[Sheet]:
    """The sheet of that name, or else each visible one."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with content.open() as stream:
        with _damage_reported(content):
            package = Package(content, zipfile.ZipFile(stream)) if content.start().startswith(_ZIP) else None
            if package:
                package.measure()
            stream.seek(0)
            book = CalamineWorkbook.from_filelike(stream)
        listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in listed if wanted or sheet.visible == SheetVisibleEnum.Visible]
        for name in [_named(content, wanted, names)] if wanted else names:
            with _damage_reported(content):
                sheet = Sheet(name, book.get_sheet_by_name(name), package.looks(name) if package else [], not package)
            if sheet.cells.width > limits.COLUMNS:
                raise limits.exceeded(content.name, limits.COLUMNS, "columns")
            yield sheet


def _named(content: Content, wanted: str, names: list[str]) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if folded(name) == folded(wanted):
            return name
    raise content.refusal(f'there is no sheet "{wanted}", only {", ".join(names)}.{suggestion(wanted, names)}')


def _cell(value: object) -> Cell:
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    return float(value) if type(value) is int else str(value)


def _as_shown(cell: Cell, shows: str) -> Cell:
    if shows.startswith("#"):
        return shows
    if isinstance(cell, str):
        return cell
    if shows == "%":
        return ShownAsPercent(cell)
    return f"{cell:0{len(shows)}.0f}" if cell.is_integer() else cell


@contextmanager
def _damage_reported(content: Content) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise content.refusal(f"this workbook is damaged or has a password ({error}).") from None
