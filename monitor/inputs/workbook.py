"""Excel workbooks, measured before they are opened: a small file can unpack to more than any machine holds."""

import datetime as dt
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any

from monitor.errors import InputError, suggestion
from monitor.inputs import limits
from monitor.inputs.cells import Batch, Cell, Row, batch_of, folded, is_empty
from monitor.inputs.text import Content

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BATCH_ROWS = 5_000
_CELL_COLUMN = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)\d""")
_CELL_ROW = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]*(\d{1,18})""")
_VALUELESS = re.compile(rb"<(?:c|row) [^<>]*/>")


@dataclass(frozen=True)
class Sheet:
    name: str
    cells: Any
    """The library's sheet."""
    delimiter = None

    def rows(self) -> Iterator[Row]:
        if self.cells.start is None:
            return
        for line, values in enumerate(self.cells.iter_rows(), start=1):
            cells = [value if type(value) in (str, float) else _cell(value) for value in values]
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

    with _damage_reported(content), content.open() as stream:
        if content.start().startswith(_ZIP):
            _measure(content, zipfile.ZipFile(stream))
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
    listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in listed if wanted or sheet.visible == SheetVisibleEnum.Visible]
    for name in [_named(content, wanted, names)] if wanted else names:
        with _damage_reported(content):
            cells = book.get_sheet_by_name(name)
        if cells.width > limits.COLUMNS:
            raise limits.exceeded(content.name, limits.COLUMNS, "columns")
        yield Sheet(name, cells)


def _named(content: Content, wanted: str, names: list[str]) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if folded(name) == folded(wanted):
            return name
    raise content.refusal(f'there is no sheet "{wanted}", only {", ".join(names)}.{suggestion(wanted, names)}')


def _cell(value: object) -> Cell:
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    return float(value) if type(value) is int else str(value)


@contextmanager
def _damage_reported(content: Content) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise content.refusal(f"this workbook is damaged or has a password ({error}).") from None


def _measure(content: Content, archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > limits.UNPACKED_WORKBOOK_BYTES:
        raise limits.exceeded(content.name, limits.UNPACKED_WORKBOOK_BYTES // limits.MEGABYTE, "MB unpacked")
    if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
        raise content.refusal("this is an archive, or a kind of workbook that is not read; save it as .xlsx or CSV.")
    for part in parts:
        if part.filename.lower().endswith(".xml"):
            with archive.open(part) as stream:
                if _extent(content, stream) > limits.SHEET_CELLS:
                    raise limits.exceeded(content.name, limits.SHEET_CELLS, "cells in a sheet, empty ones included")


def _extent(content: Content, stream: IO[bytes]) -> int:
    """Rows times columns up to the farthest cell with a value, all of which the library would set memory aside for."""
    rows = columns = 0
    tail = b""
    while block := stream.read(limits.MEGABYTE):
        if b"<!ENTITY" in tail + block:
            raise content.refusal("this workbook declares XML entities, which are not read.")
        text, tail = _VALUELESS.sub(b"", tail + block), block[-200:].rpartition(b">")[2]
        rows = max([rows, *map(int, set(_CELL_ROW.findall(text)))])
        columns = max([columns, *map(_column_number, set(_CELL_COLUMN.findall(text)))])
    return rows * columns


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters[:8].upper())))
