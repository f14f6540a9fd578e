"""What every reader starts from: the cells of a file, with the lines that they stand on."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Cell = str | float
"""Text as typed, or a workbook's own number. A workbook's dates arrive as ISO text."""

_MISSING = {
    *("", ".", "..", "...", "-", "--", "–", "—", "nd", "nc", "na", "n/a", "n.a.", "n.a", "nan", "null", "none"),
    *("#n/a", "#na", "n/d", "n.d.", "#nv", "_", ":", "bank holiday"),
}
_INVISIBLE = " \t\n\r\x1a\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_LONGEST_SHOWN = 60


class ShownAsPercent(float):
    """A workbook's number in a percent format, and so a decimal for certain."""


class Row(NamedTuple):
    line: int
    cells: list[Cell]


@dataclass(frozen=True)
class Batch:
    """Some thousands of rows, by column. Empty rows are left out, and short ones padded."""

    lines: NDArray[np.int64]
    columns: Sequence[Sequence[Cell]]
    overlong: list[int] = field(default_factory=list)
    """The lines, also left out, that have more cells than the header."""


class Source(Protocol):
    """A text file or a sheet."""

    @property
    def delimiter(self) -> str | None:
        """What separates the cells: a space for aligned text, and None in a workbook."""

    @property
    def name(self) -> str:
        """A sheet's name; empty for a text file."""

    @property
    def hides_percent(self) -> bool:
        """Whether a bare 0.035 may be a cell that shows 3.5%, as in an .xls file, whose formats are not read."""

    def rows(self) -> Iterator[Row]:
        """The rows that are not empty."""

    def batches(self, after: int, width: int) -> Iterator[Batch]:
        """The rows below the one that starts on line `after`."""


def batch_of(rows: Sequence[Row], width: int) -> Batch:
    overlong = [line for line, cells in rows if len(cells) > width and any(map(text_of, cells[width:]))]
    if overlong:
        dropped = set(overlong)
        rows = [row for row in rows if row.line not in dropped]
    even = [cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in rows]
    columns = list(zip(*even, strict=True)) or [()] * width
    return Batch(np.array([row.line for row in rows], dtype=np.int64), columns, overlong)


def is_empty(cells: Sequence[Cell]) -> bool:
    return not any(map(text_of, cells))


def text_of(cell: Cell) -> str:
    """The cell without stray spaces, or the ="007" in which exports wrap text to keep it from Excel."""
    if not isinstance(cell, str):
        return f"{cell:.0f}" if cell.is_integer() else repr(cell)
    text = cell.strip(_INVISIBLE)
    return text[2:-1] if text[:2] == '="' and text.endswith('"') else text


def is_missing(cell: Cell) -> bool:
    """Whether the cell is blank, or holds a publisher's mark for no value."""
    text = text_of(cell).casefold()
    return text in _MISSING or text.startswith("#n/a ")


def folded(name: Cell) -> str:
    """A name without its case, accents, spaces and punctuation: `Policy ID` and `policy_id` are one name."""
    plain = unicodedata.normalize("NFKD", text_of(name)).casefold()
    return re.sub(r"[^\w.]|_|(?<!\d)\.|\.(?!\d)", "", plain)


def quoted(cell: Cell) -> str:
    """The cell as a message shows it."""
    text = " ".join(text_of(cell).split())
    return f'"{text}"' if len(text) <= _LONGEST_SHOWN else f'"{text[:_LONGEST_SHOWN]}…"'
