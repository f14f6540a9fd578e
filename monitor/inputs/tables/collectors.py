"""Gathers each column of a table, batch by batch, into one array. Only ids and distinct texts are kept as text."""

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from monitor.errors import suggestion
from monitor.inputs.options import DateOrder, DecimalMark, ReadOptions
from monitor.inputs.tables.cells import Cell, folded, is_missing, quoted, text_of
from monitor.inputs.tables.columns import Column
from monitor.inputs.tables.dates import as_days, not_a_date, parse_date
from monitor.inputs.tables.numbers import not_a_number, parse_numbers
from monitor.inputs.tables.packed import distinct_cells
from monitor.inputs.tables.rows import Problems

Mask = NDArray[np.bool_]
Lines = NDArray[np.int64]

_TOTALS = {spell(word) for word in ("total", "totals", "grand total") for spell in (str.lower, str.upper, str.title)}
_PLAIN_ID = bytes(range(ord("!"), ord("~") + 1)).replace(b"=", b"")
_ROUNDED_ID = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")
_MOST_CHOICES_SHOWN = 12


class Collector(ABC):
    blanks: Mask
    refused: Mask

    def __init__(self, column: Column, title: str, problems: Problems, options: ReadOptions) -> None:
        self.column, self.title, self.problems, self.options = column, title or column.name, problems, options

    @abstractmethod
    def add(self, cells: Sequence[Cell], lines: Lines) -> None: ...

    @abstractmethod
    def _values(self, lines: Lines) -> NDArray[Any]:
        """The whole column. Sets `blanks`, and adds to `refused`."""

    def finish(self, lines: Lines) -> NDArray[Any]:
        self.refused = np.zeros(len(lines), dtype=bool)
        values = self._values(lines)
        if not self.column.blank:
            self.refuse(self.blanks, lines, lambda row: "the value is missing.")
        return values

    def refuse(self, where: Mask, lines: Lines, cause: Callable[[int], str]) -> None:
        self.problems.add_rows(where & ~self.refused, lines, self.title, cause)
        self.refused |= where


class NumberCollector(Collector):
    has_unit: Mask

    def __init__(self, column: Column, title: str, problems: Problems, options: ReadOptions, mark: DecimalMark) -> None:
        super().__init__(column, title, problems, options)
        self._mark = mark
        self._parts = [parse_numbers([], mark)]

    def add(self, cells: Sequence[Cell], lines: Lines) -> None:
        part = parse_numbers(cells, self._mark)
        self.problems.add_rows(
            part.bad, lines, self.title, lambda row: not_a_number(cells[row], self._mark, self.options)
        )
        self._parts.append(part)

    def _values(self, lines: Lines) -> NDArray[Any]:
        parts, self._parts = self._parts, []
        values = np.concatenate([part.values for part in parts])
        self.has_unit = np.concatenate([part.has_unit for part in parts])
        self.refused |= np.concatenate([part.bad for part in parts])
        self.blanks = np.isnan(values) & ~self.refused
        return values


class IdCollector(Collector):
    def __init__(self, column: Column, title: str, problems: Problems, options: ReadOptions) -> None:
        super().__init__(column, title, problems, options)
        self._ids: list[str] = []
        self._suspect = False

    def add(self, cells: Sequence[Cell], lines: Lines) -> None:
        cells = list(cells)
        ids = cast(Sequence[str], cells) if _are_plain(cells) else [text_of(cell) for cell in cells]
        self._suspect = self._suspect or "E+" in "".join(ids) or not _TOTALS.isdisjoint(ids)
        self._ids += ids

    def _values(self, lines: Lines) -> NDArray[Any]:
        ids, self._ids = np.fromiter(self._ids, object, len(self._ids)), []
        self.blanks = ids == ""
        if self._suspect:
            totals = np.array([text in _TOTALS for text in ids])
            self.refuse(totals, lines, lambda row: "this looks like a row of totals, which would count twice.")
            rounded = np.array([bool(_ROUNDED_ID.fullmatch(text)) for text in ids])
            self.refuse(rounded, lines, lambda row: f"Excel has rounded the id to {ids[row]}; save the column as text.")
        return ids


def _are_plain(cells: Sequence[Cell]) -> bool:
    try:
        return not "".join(cast(Sequence[str], cells)).encode().translate(None, _PLAIN_ID)
    except TypeError:
        return False


class TextCollector(Collector):
    """For a column with few distinct cells, each of which is read once."""

    def __init__(self, column: Column, title: str, problems: Problems, options: ReadOptions) -> None:
        super().__init__(column, title, problems, options)
        self.distinct: dict[Cell, int] = defaultdict(count().__next__)
        self._codes = [np.empty(0, dtype=np.int32)]

    def add(self, cells: Sequence[Cell], lines: Lines) -> None:
        here, codes = distinct_cells(cells)
        self._codes.append(np.fromiter(map(self.distinct.__getitem__, here), np.int32, len(here))[codes])

    def _values(self, lines: Lines) -> NDArray[Any]:
        codes = np.concatenate(self._codes)
        texts = np.array([text_of(cell) for cell in self.distinct], dtype=object)
        self.blanks = (texts == "")[codes]
        return texts[codes]

    def _refuse_unknown(self, unknown: Mask, lines: Lines, cause: Callable[[Cell], str]) -> NDArray[np.int32]:
        """Of the distinct cells that could not be read, the missing ones are blanks and the rest are problems."""
        cells, codes = list(self.distinct), np.concatenate(self._codes)
        missing = unknown & np.array([is_missing(cell) for cell in cells], dtype=bool)
        self.blanks = missing[codes]
        self.refuse((unknown & ~missing)[codes], lines, lambda row: cause(cells[codes[row]]))
        return codes


class ChoiceCollector(TextCollector):
    positions: NDArray[np.int64]

    def _values(self, lines: Lines) -> NDArray[Any]:
        spellings = self._spellings()
        known = {folded(spelling): choice for spelling, choice in spellings.items()}
        texts = map(text_of, self.distinct)
        values = np.array([spellings.get(text) or known.get(folded(text), "") for text in texts], dtype=object)
        codes = self._refuse_unknown(values == "", lines, self._not_a_choice)
        places = {choice: place for place, choice in enumerate(self.column.choices)}
        self.positions = np.array([places.get(value, 0) for value in values], dtype=np.int64)[codes]
        return values[codes]

    def _spellings(self) -> dict[str, str]:
        choices = self.column.choices
        listed = choices.items() if isinstance(choices, Mapping) else ()
        return {spelling: choice for choice, others in listed for spelling in others} | {name: name for name in choices}

    def _not_a_choice(self, cell: Cell) -> str:
        choices = list(self.column.choices)
        listed = ", ".join(choices[:_MOST_CHOICES_SHOWN]) + ", …" * (len(choices) > _MOST_CHOICES_SHOWN)
        return f"{quoted(cell)} is not one of {listed}.{suggestion(text_of(cell), self._spellings())}"


class DateCollector(TextCollector):
    order: DateOrder | None = None
    """Set once every date has been seen; left unset if it is ambiguous, which has then been reported."""

    def _values(self, lines: Lines) -> NDArray[Any]:
        order = self.order or "dmy"
        days = as_days(parse_date(cell, order, self.column.last_year) for cell in self.distinct)
        codes = self._refuse_unknown(np.isnat(days), lines, lambda cell: not_a_date(cell, order, self.options))
        return days[codes] if self.order else np.full(len(codes), "NaT", "datetime64[D]")


def collector_for(column: Column, title: str, problems: Problems, mark: DecimalMark, options: ReadOptions) -> Collector:
    by_kind: dict[str, type[IdCollector | TextCollector]] = {
        "id": IdCollector,
        "text": TextCollector,
        "choice": ChoiceCollector,
        "date": DateCollector,
    }
    if column.kind in by_kind:
        return by_kind[column.kind](column, title, problems, options)
    return NumberCollector(column, title, problems, options, mark)
