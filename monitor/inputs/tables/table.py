"""The one reader of tables, from CSV, text or Excel.

def check(rows: Rows) -> None:
    rows.reject(rows["age"] > rows["maturity_age"], "age", "the policy has already matured.")

columns = [Column("policy_id", "id", unique=True), Column("age", minimum=0), Column("maturity_age", "integer")]
ages = read_table(path, columns, options, check=check)["age"]
"""

import datetime as dt
import logging
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.errors import InputError
from monitor.inputs.options import DecimalMark, ReadOptions
from monitor.inputs.tables.cells import Batch, Cell, Source, is_empty, quoted, text_of
from monitor.inputs.tables.collectors import ChoiceCollector, Collector, DateCollector, NumberCollector, collector_for
from monitor.inputs.tables.columns import UNNAMED, Column, Header, HeaderSearch, MissingColumnsError
from monitor.inputs.tables.dates import date_order
from monitor.inputs.tables.numbers import AmbiguousCellError, decimal_mark
from monitor.inputs.tables.rates import convert_rates
from monitor.inputs.tables.rows import Problems, Rows
from monitor.inputs.tables.sources import open_table
from monitor.inputs.tables.text import Content, file_content
from monitor.inputs.tables.units import units_named

__all__ = ["Column", "Rows", "read_table"]

_NOTE = re.compile(r"[#*]|(?:sources?|notes?|end of|generated|exported|printed)\b|(?:\S+ ){3}", re.IGNORECASE)
_OVERLONG = "this row has more cells than the header. Is a delimiter inside a value?"
_log = logging.getLogger("almwatch.inputs")


def read_table(
    path: Path,
    columns: Sequence[Column],
    options: ReadOptions | None = None,
    *,
    other_numbers: bool | Callable[[str], bool] = False,
    row_id: str | None = None,
    check: Callable[[Rows], None] | None = None,
    allow_empty: bool = False,
) -> Rows:
    """Read and check a table, or raise one InputError with every problem in it.

    With `other_numbers`, each undeclared column is read as numbers into `Rows.others`; otherwise it is ignored, with
    a warning. A function of the header chooses column by column.
    With `row_id`, the first column is a unique id whatever its header, and comes back under that name.
    `check` adds the caller's own problems with `Rows.reject`; cells that were refused reach it as blanks.
    """
    options = options or ReadOptions()
    if row_id:
        columns = [Column(row_id, "id", unique=True), *columns]
    content = file_content(Path(path))
    search = HeaderSearch(path, columns, options, other_numbers, row_id is not None)
    try:
        source, header = open_table(content, options, search.find)
    except MissingColumnsError as error:
        source, header, check = error.source, error.header, None
    try:
        rows = _Reading(content, source, header, columns, options).rows()
    except MemoryError:
        raise content.refusal("there is not enough memory to read this file.") from None
    if not len(rows) and not allow_empty and not rows.problems.count:
        rows.reject_file("there are no rows under the header.", header.line)
    if check and len(rows):
        check(rows)
    rows.raise_problems()
    for warning in rows.warnings:
        _log.warning("%s", warning)
    return rows


class _Reading:
    """One pass through the rows, after a look at as many as it takes to tell the decimal mark."""

    def __init__(
        self, content: Content, source: Source, header: Header, columns: Sequence[Column], options: ReadOptions
    ) -> None:
        self.content, self.source, self.header, self.columns, self.options = content, source, header, columns, options
        self.problems = Problems(content.name, list(header.problems), len(header.problems))
        self.placed = {header.positions[column.name]: column for column in columns if column.name in header.positions}
        for name, position in header.others.items():
            self.placed[position] = Column(name, blank=name.startswith(UNNAMED))

    def rows(self) -> Rows:
        header = self.header
        collectors, lines = self._collect()
        self._settle_date_order([each for each in collectors.values() if isinstance(each, DateCollector)], lines)
        values = {position: collector.finish(lines) for position, collector in collectors.items()}
        rows = Rows(
            self.content.name,
            header.line,
            lines,
            {name: values[position] for name, position in header.positions.items()},
            {name: header.titles[position] for name, position in header.positions.items()},
            self._named_others(values),
            header.warnings,
            self.problems,
            np.zeros(len(lines), dtype=bool),
            {each.column.name: each.positions for each in collectors.values() if isinstance(each, ChoiceCollector)},
        )
        rates = [
            each for each in collectors.values() if isinstance(each, NumberCollector) and each.column.kind == "rate"
        ]
        has_unit = {each.column.name: each.has_unit for each in rates}
        convert_rates(rows, [each.column for each in rates], has_unit, self.source.hides_percent, self.options)
        by_name = {name: collectors[position] for name, position in header.positions.items()}
        for column in self.columns:
            _complete(rows, column, by_name.get(column.name))
        for collector in collectors.values():
            rows.unread |= collector.refused
        return rows

    def _collect(self) -> tuple[dict[int, Collector], NDArray[np.int64]]:
        mark = self._decimal_mark()
        collectors = {
            position: collector_for(column, self.header.titles[position], self.problems, mark, self.options)
            for position, column in self.placed.items()
        }
        lines = [np.empty(0, dtype=np.int64)]
        for batch in self._batches():
            lines.append(batch.lines)
            self.problems.add_rows(np.ones(len(batch.overlong)), batch.overlong, None, lambda row: _OVERLONG)
            for position, collector in collectors.items():
                collector.add(batch.columns[position], batch.lines)
        return collectors, np.concatenate(lines)

    def _batches(self) -> Iterator[Batch]:
        """The rows, without the notes under the last one."""
        last = None
        for batch in self.source.batches(self.header.line, len(self.header.titles)):
            if len(batch.lines) or batch.overlong:
                if last:
                    yield last
                last = batch
        if last:
            end = len(last.lines)
            while end and _is_note([column[end - 1] for column in last.columns]):
                end -= 1
            self.header.warnings += [
                warning
                for line, note in zip(last.lines[end:], last.columns[0][end:], strict=True)
                if (warning := f"{self.content.name}, line {line}: ignored the note {quoted(note)}.")
                not in self.header.warnings
            ]
            yield Batch(last.lines[:end], [column[:end] for column in last.columns], last.overlong)

    def _decimal_mark(self) -> DecimalMark:
        numeric = {
            position: column.kind == "rate"
            and "bp" not in (self.options.units, units_named(self.header.titles[position]))
            for position, column in self.placed.items()
            if column.kind in ("number", "integer", "rate")
        }
        cells = ((batch.columns[position], rates) for batch in self._batches() for position, rates in numeric.items())
        try:
            return decimal_mark(cells, self.source.delimiter, self.options)
        except AmbiguousCellError as error:
            raise self._located(error) from None

    def _located(self, error: AmbiguousCellError) -> InputError:
        row = next(row for row in self.source.rows() if row.line > self.header.line and error.cell in row.cells)
        titles = dict(enumerate(self.header.titles))
        return self.content.refusal(str(error), row.line, titles.get(row.cells.index(error.cell)))

    def _settle_date_order(self, collectors: list[DateCollector], lines: NDArray[np.int64]) -> None:
        try:
            order = date_order([cell for collector in collectors for cell in collector.distinct], self.options)
        except AmbiguousCellError as error:
            problem = self._located(error).problems[0]
            self.problems.add(problem.cause, problem.line, problem.column)
        else:
            for collector in collectors:
                collector.order = order

    def _named_others(self, values: dict[int, NDArray[Any]]) -> dict[str, NDArray[Any]]:
        for name, position in self.header.others.items():
            if name.startswith(UNNAMED) and not np.isnan(values[position]).all():
                self.problems.add(f"column {position + 1} has numbers but no name.", self.header.line)
        return {name: values[position] for name, position in self.header.others.items() if not name.startswith(UNNAMED)}


def _is_note(cells: list[Cell]) -> bool:
    return len(cells) > 1 and is_empty(cells[1:]) and bool(_NOTE.match(text_of(cells[0])))


def _complete(rows: Rows, column: Column, collector: Collector | None) -> None:
    """Hold the column to its bounds, and fill in its default."""
    if collector is None:
        dtype, blank = _BLANKS.get(column.kind, (np.float64, np.nan))
        rows.columns[column.name] = np.full(len(rows), blank if column.default is None else column.default, dtype)
        return
    values = rows[column.name]
    if column.kind not in ("id", "text", "choice"):
        for where, cause in _breaches(column, values):
            collector.refuse(where, rows.lines, partial(_breach, values, column, cause))
        collector.refused |= np.isnan(values) & ~collector.blanks
    if column.unique:
        _refuse_repeats(rows, column, collector)
    if column.default is not None:
        values[collector.blanks] = column.default


_BLANKS: dict[str, tuple[Any, Any]] = {
    "id": (object, ""),
    "text": (object, ""),
    "choice": (object, ""),
    "date": ("datetime64[D]", "NaT"),
}


def _breaches(column: Column, values: NDArray[Any]) -> Iterator[tuple[NDArray[np.bool_], str]]:
    least, most = (
        np.datetime64(bound) if isinstance(bound, dt.date) else bound for bound in (column.minimum, column.maximum)
    )
    if column.kind == "integer":
        yield values % 1 > 0, "is not a whole number"
    if column.positive:
        yield values <= 0, "is not above zero"
    if least is not None:
        yield values < least, f"is {'before' if column.kind == 'date' else 'below'} {_shown(least, column)}"
    if most is not None:
        yield values > most, f"is {'after' if column.kind == 'date' else 'above'} {_shown(most, column)}"


def _breach(values: NDArray[Any], column: Column, cause: str, row: int) -> str:
    return f"{_shown(values[row], column)} {cause}."


def _shown(value: Any, column: Column) -> str:
    if column.kind == "rate":
        return f"{100 * float(value):.10g}%"
    return (
        f"{value:,.12g}"
        if column.kind in ("number", "integer")
        else quoted(str(value))
        if isinstance(value, str)
        else str(value)
    )


def _refuse_repeats(rows: Rows, column: Column, collector: Collector) -> None:
    values = rows[column.name]
    listed = values.tolist()
    if np.diff(np.sort(np.fromiter(map(hash, listed), np.int64, len(listed)))).all():
        return
    firsts: dict[Any, int] = {}
    first = np.fromiter(map(firsts.setdefault, listed, range(len(listed))), np.intp)
    collector.refuse(
        (first != np.arange(len(listed))) & ~collector.blanks,
        rows.lines,
        lambda row: f"{_shown(values[row], column)} also appears on line {rows.lines[first[row]]}.",
    )
