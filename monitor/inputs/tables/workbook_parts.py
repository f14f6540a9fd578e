"""The XML inside an .xlsx file, for what the library does not tell: its unpacked size, and how its cells show."""

import re
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Container, Iterator
from html import unescape
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from monitor.inputs import limits
from monitor.inputs.tables.text import Content

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_CELL_COLUMN = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)\d""")
_CELL_ROW = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]*(\d{1,18})""")
_VALUELESS = re.compile(rb"<(?:c|row) [^<>]*/>")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_CELL, _PLACE = r"<(?:\w+:)?c ", r'[^<>]*?\br="([A-Z]+)(\d{1,9})"'
_ERROR = re.compile(
    rf'{_CELL}(?=[^<>]*\bt="e"){_PLACE}[^<>]*>(?:<f[^<>]*>(?:[^<>]*</f>)?)?<v>(#[A-Z0-9/_!?]{{1,20}})<'.encode()
)


class Look(NamedTuple):
    """How some cells of a column, counted from 0, show: "%", zeros such as "00000", or an error such as "#REF!"."""

    column: int
    lines: Container[int]
    shows: str


class Package:
    def __init__(self, content: Content, archive: zipfile.ZipFile) -> None:
        self._content, self._archive = content, archive

    def measure(self) -> None:
        """Refuse what would take more memory than its size on disk suggests."""
        parts = self._archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        self._within_size(unpacked)
        if not self._part("workbook.xml"):
            raise self._content.refusal("this is an archive, or a workbook that is not read; save it as .xlsx or CSV.")
        text_lengths = self._shared_text_lengths()
        for part in parts:
            rows = columns = counted_rows = 0
            for block in self._blocks(part.filename) if "/media/" not in part.filename else ():
                filled = _VALUELESS.sub(b"", block)
                counted_rows += filled.count(b"</row>")
                rows = max([rows, counted_rows, *map(int, set(_CELL_ROW.findall(filled)))])
                widths = (row.count(b"</c>") for row in filled.split(b"</row>"))
                columns = max([columns, *widths, *map(_column_number, set(_CELL_COLUMN.findall(filled)))])
                if rows * columns > limits.SHEET_CELLS:
                    raise limits.exceeded(self._content.name, limits.SHEET_CELLS, "cells in a sheet, empty or not")
                uses = list(map(int, _SHARED_TEXT.findall(block)))
                unpacked += int(text_lengths.take(uses, mode="clip").sum())
                self._within_size(unpacked)

    def looks(self, sheet: str) -> list[Look]:
        """The cells that show something other than the value that the library gives."""
        part, styles = self._sheet_part(sheet), self._telling_styles()
        styled = re.compile(rf'{_CELL}(?=[^<>]*\bs="({"|".join(styles)})"){_PLACE}'.encode())
        rows: dict[tuple[bytes, str], array[int]] = defaultdict(lambda: array("l"))
        for block in self._blocks(part) if part else ():
            for style, letters, row in styled.findall(block) if styles else ():
                rows[letters, styles[style.decode()]].append(int(row))
            for letters, row, error in _ERROR.findall(block) if b't="e"' in block else ():
                rows[letters, error.decode()].append(int(row))
        return [Look(_column_number(letters) - 1, _compact(found), shows) for (letters, shows), found in rows.items()]

    def _telling_styles(self) -> dict[str, str]:
        text = self._text("styles.xml")
        formats = dict.fromkeys(_BUILT_IN_PERCENT_FORMATS, "%")
        for found in _elements(text, "numFmt"):
            code = found.get("formatCode", "")
            if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code):
                formats[found.get("numFmtId", "")] = "%"
            elif re.fullmatch("0{2,40}", code):
                formats[found.get("numFmtId", "")] = code
        ids = (style.get("numFmtId") for style in _elements(text.partition("cellXfs")[2].partition("cellXfs")[0], "xf"))
        return {str(number): formats[id_] for number, id_ in enumerate(ids) if id_ in formats}

    def _sheet_part(self, sheet: str) -> str | None:
        ids = [
            found.get("id") for found in _elements(self._text("workbook.xml"), "sheet") if found.get("name") == sheet
        ]
        links = _elements(self._text("workbook.xml.rels"), "Relationship")
        return next(
            (self._part(PurePosixPath(link.get("Target", "")).name) for link in links if link.get("Id") in ids), None
        )

    def _shared_text_lengths(self) -> np.ndarray:
        """Text is stored once however many cells hold it, but the library makes a copy for each."""
        lengths = array("q", [0])
        for block in self._blocks(part) if (part := self._part("sharedStrings.xml")) else ():
            first, *rest = map(len, re.split(rb"</(?:\w+:)?si>", block))
            lengths[-1] += first
            lengths.extend(rest)
        return np.array(lengths)

    def _part(self, name: str) -> str | None:
        return next(
            (part for part in self._archive.namelist() if PurePosixPath(part).name.lower() == name.lower()), None
        )

    def _text(self, name: str) -> str:
        part = self._part(name)
        if part and self._archive.getinfo(part).file_size > limits.CURVE_FILE_BYTES:
            raise limits.exceeded(self._content.name, limits.CURVE_FILE_BYTES // limits.MEGABYTE, f"MB in its {name}")
        return self._archive.read(part).decode(errors="replace") if part else ""

    def _blocks(self, part: str) -> Iterator[bytes]:
        """The part in pieces, each of which ends where a tag starts."""
        tail = b""
        with self._archive.open(part) as stream:
            while block := stream.read(limits.MEGABYTE):
                block = tail + block
                if b"<!ENTITY" in block:
                    raise self._content.refusal("this workbook declares XML entities, and is not read.")
                if len(block) >= limits.MEGABYTE and b"<" not in block:
                    raise limits.exceeded(self._content.name, limits.LINE_CHARACTERS, "characters in one XML element")
                cut = block.rfind(b"<", -2_000)
                tail = block[cut:] if cut >= 0 else b""
                yield block[: len(block) - len(tail)]
        yield tail

    def _within_size(self, unpacked: int) -> None:
        if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
            raise limits.exceeded(self._content.name, limits.UNPACKED_WORKBOOK_BYTES // limits.MEGABYTE, "MB unpacked")


def _elements(text: str, name: str) -> Iterator[dict[str, str]]:
    """The attributes of each element of this name, without their namespaces."""
    for tag in re.finditer(rf'<(?:\w+:)?{name}\b((?:\s+[\w:]+="[^"]*")*)', text):
        yield {key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', tag[1])}


def _compact(rows: "array[int]") -> frozenset[int] | range:
    return range(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else frozenset(rows)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters[:8].upper())))
