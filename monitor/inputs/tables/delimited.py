"""Text tables: cells separated by commas, semicolons, tabs or bars, or aligned with spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TextIO

import numpy as np

from monitor.inputs import limits
from monitor.inputs.tables.cells import Batch, Cell, Row, batch_of, is_empty
from monitor.inputs.tables.dates import is_date
from monitor.inputs.tables.numbers import is_number
from monitor.inputs.tables.packed import packed_columns
from monitor.inputs.tables.text import Content

_FIRST_BLOCK_CHARACTERS, _BLOCK_CHARACTERS = 2**14, 2**20
_SAMPLE_LINES = 150
_SAMPLE_CELLS = 12
_ALIGNED_CELL = re.compile(
    r'"[^"]*"|\d+(?:\.\d+)? (?:mo|month|yr|year|wk|week|day)s?\b|\d\d? [a-z]{3} \d{2,4}\b|#N/A N/A|\S+(?: %)?',
    re.IGNORECASE,
)


class DelimitedText:
    """Streams the file in blocks, so that memory does not grow with its text."""

    name = ""
    hides_percent = False

    def __init__(self, content: Content, encoding: str) -> None:
        self._content, self._encoding = content, encoding
        lines = chain.from_iterable(block.split("\n") for _, block in islice(self._numbered_blocks(), 2))
        sample = list(islice(filter(str.strip, lines), _SAMPLE_LINES))
        declared = re.fullmatch(r'"?sep=([,;|\t])"?[,;\s]*', sample[0], re.IGNORECASE) if sample else None
        self.delimiter = declared[1] if declared else _find_delimiter(sample)

    def rows(self) -> Iterator[Row]:
        for first_line, block in self._numbered_blocks():
            yield from self._rows_of(block, first_line)

    def batches(self, after: int, width: int) -> Iterator[Batch]:
        for first_line, block in self._numbered_blocks():
            may_be_regular = first_line > after and self.delimiter != " "
            if may_be_regular and (columns := packed_columns(block, self.delimiter, width)):
                yield Batch(np.arange(first_line, first_line + len(columns[0])), columns)
            else:
                rows = [row for row in self._rows_of(block, first_line) if row.line > after]
                if sum(width - len(row.cells) for row in rows) > limits.PADDED_CELLS:
                    cause = f"from here on, the rows have far fewer cells than the header's {width:,}."
                    raise self._content.refusal(cause, rows[0].line)
                yield batch_of(rows, width)

    def _numbered_blocks(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, each with the number of its first. The one with the header is short."""
        line, size = 1, _FIRST_BLOCK_CHARACTERS
        with self._content.open_text(self._encoding) as stream:
            while block := self._block(stream, size):
                first_line, line, size = line, line + block.count("\n"), _BLOCK_CHARACTERS
                if line > limits.ROWS + 1:
                    raise limits.exceeded(self._content.name, limits.ROWS, "rows")
                yield first_line, block

    def _block(self, stream: TextIO, size: int) -> str:
        """A block grows until its quotation marks pair up, so as not to cut a cell in two."""
        parts = [stream.read(size) + self._rest_of_line(stream)]
        marks, grown = parts[0].count('"') if '"' in parts[0] else 0, 0
        while marks % 2 and grown < csv.field_size_limit() and (line := self._rest_of_line(stream)):
            parts.append(line)
            marks, grown = marks + line.count('"'), grown + len(line)
        block = "".join(parts)
        return block if not block or block.endswith("\n") else block + "\n"

    def _rest_of_line(self, stream: TextIO) -> str:
        line = stream.readline(limits.LINE_CHARACTERS)
        if len(line) == limits.LINE_CHARACTERS:
            raise limits.exceeded(self._content.name, limits.LINE_CHARACTERS, "characters in a line")
        return line

    def _rows_of(self, block: str, first_line: int) -> Iterator[Row]:
        lines = block.split("\n")[:-1]
        split = _aligned_rows(lines, first_line) if self.delimiter == " " else self._separated_rows(lines, first_line)
        for row in split:
            if len(row.cells) > limits.COLUMNS and not is_empty(row.cells[limits.COLUMNS :]):
                raise limits.exceeded(self._content.name, limits.COLUMNS, "columns", row.line)
            if not is_empty(row.cells):
                yield row

    def _separated_rows(self, lines: list[str], first_line: int) -> Iterator[Row]:
        # A quotation mark that is never closed would swallow the rows below it, and with them the empty last line.
        ended = (line + "\n" for line in [*lines, ""])
        reader = csv.reader(ended, delimiter=self.delimiter, skipinitialspace=True)
        done = 0
        try:
            for cells in reader:
                if reader.line_num > done + 1 and self._swallows_rows(cells, reader.line_num > len(lines)):
                    raise self._content.refusal("a quotation mark on this line is not closed.", first_line + done)
                if cells:
                    yield Row(first_line + done, list[Cell](cells))
                done = reader.line_num
        except csv.Error:
            cause = "a cell on this line is too long; a quotation mark may not be closed."
            raise self._content.refusal(cause, first_line + done) from None

    def _swallows_rows(self, cells: list[str], reaches_the_end: bool) -> bool:
        """Whether a cell of several lines holds a whole row's delimiters, as it does between two stray marks."""
        spanning = max((cell.count(self.delimiter) for cell in cells if "\n" in cell), default=0)
        return reaches_the_end or spanning >= max(len(cells) - 1, 1) > 1


def _aligned_rows(lines: Iterable[str], first_line: int) -> Iterator[Row]:
    for number, line in enumerate(lines, start=first_line):
        if line.strip("-=_ "):
            yield Row(number, [cell.strip('"') for cell in _ALIGNED_CELL.findall(line)])


def _find_delimiter(sample: list[str]) -> str:
    """The delimiter that splits most lines evenly. Commas also stand in numbers and titles, so they must earn it."""
    bare = [re.sub(r'"[^"]*"', "0", line) for line in sample]
    evenness = {gap: _lines_of_one_width(bare, gap) for gap in "\t;|,"}
    rival = max("\t;|", key=evenness.__getitem__)
    values = {gap: _values(line.split(gap, _SAMPLE_CELLS) for line in bare[-30:]) for gap in (rival, ",")}
    as_even = evenness[rival] >= max(evenness[","], 1)
    best = rival if as_even or (evenness[rival] > 1 and values[rival] >= max(values[","], 1)) else ","
    aligned = _values(line.split(None, _SAMPLE_CELLS) for line in bare[-30:] if best == "," or best not in line)
    return " " if aligned > 2 * values[best] and not (best == "," and evenness[","] == len(bare)) else best


def _lines_of_one_width(lines: list[str], gap: str) -> int:
    return max(Counter(count for line in lines if (count := line.count(gap))).values(), default=0)


def _values(rows: Iterable[list[str]]) -> int:
    """How many numbers and dates there are in the rows that are largely made of them."""
    counts = ((sum(is_number(cell) or is_date(cell) for cell in cells), len(cells)) for cells in rows)
    return sum(values for values, width in counts if width > 1 and 3 * values >= width)
