"""Turns the cells of one curve file into dated decimal rates."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from monitor.errors import InputError, Problem
from monitor.inputs.curves.layouts import Layout, Series
from monitor.inputs.curves.units import (
    Rates,
    hundredfold_steps,
    is_close_call,
    lone_zeros,
    looks_decimal,
    units_by_size,
)
from monitor.inputs.options import DateOrder, DecimalMark, ReadOptions
from monitor.inputs.tables.cells import Cell, Source, is_missing
from monitor.inputs.tables.dates import as_days, date_order, not_a_date, parse_date
from monitor.inputs.tables.numbers import AmbiguousCellError, decimal_mark, not_a_number, parse_numbers
from monitor.inputs.tables.rows import Problems
from monitor.inputs.tables.units import UNIT_NAMES, UnitsError, as_decimals, stated_units
from valuation.types import Array

LOWEST_RATE, HIGHEST_RATE = -0.1, 0.95


@dataclass(frozen=True)
class Quotes:
    """A file's quotes (N,), each with its line and the name of its series."""

    file: Path | str
    rates: Rates
    lines: NDArray[np.int64]
    names: NDArray[np.object_]


class CurveFile:
    def __init__(self, file: Path | str, layout: Layout, source: Source, options: ReadOptions) -> None:
        self.file, self.layout, self._options = file, layout, options
        self._delimiter, self._hides_percent = source.delimiter, source.hides_percent
        self.date_cells = dict.fromkeys(cell for series in layout.series for cell in series.dates)
        self._problems = Problems(file, list(layout.problems), len(layout.problems))

    def quotes(self, dates_of_like_files: Collection[Cell]) -> Quotes:
        """If this file's dates leave the order of day and month open, those of files with the same header decide."""
        all_series = self.layout.series
        try:
            order, mark = self._date_order(dates_of_like_files), self._decimal_mark()
        except AmbiguousCellError as error:
            raise InputError(
                [*self.layout.problems, Problem(str(error), self.file, self._line_of(error.cell))]
            ) from None
        days = self._days(order)
        values, has_unit = self._numbers(mark)
        owner = np.repeat(np.arange(len(all_series)), [len(series.lines) for series in all_series])
        years = np.array([series.years for series in all_series])[owner]
        lines = np.array([line for series in all_series for line in series.lines], dtype=np.int64)
        self._refuse_undated(np.isnat(days) & ~np.isnan(values), lines, order)
        self._problems.raise_any()
        kept = np.lexsort((days, years))
        kept = kept[~np.isnan(values[kept])]
        decimals = self._decimals(Rates(days[kept], years[kept], values[kept]), owner[kept], has_unit[kept])
        names = np.array([series.name for series in all_series], dtype=object)[owner[kept]]
        quotes = Quotes(self.file, Rates(days[kept], years[kept], decimals), lines[kept], names)
        self._check_sizes(quotes)
        if not len(kept):
            self.layout.warnings.append(f"{self.file}: every rate is missing.")
        return quotes

    def _date_order(self, dates_of_like_files: Collection[Cell]) -> DateOrder:
        try:
            return date_order(self.date_cells, self._options)
        except AmbiguousCellError as error:
            try:
                order = date_order(dates_of_like_files, self._options)
            except AmbiguousCellError:
                raise error from None
            if not all(parse_date(cell, order) or is_missing(cell) for cell in dates_of_like_files):
                raise
            return order

    def _decimal_mark(self) -> DecimalMark:
        columns = ((series.rates, "bp" not in (series.units, self._options.units)) for series in self.layout.series)
        return decimal_mark(columns, self._delimiter, self._options)

    def _line_of(self, cell: Cell) -> int:
        columns = ((cells, series.lines) for series in self.layout.series for cells in (series.dates, series.rates))
        return next(lines[cells.index(cell)] for cells, lines in columns if cell in cells)

    def _days(self, order: DateOrder) -> NDArray[np.datetime64]:
        distinct = as_days(parse_date(cell, order) for cell in self.date_cells)
        positions = {cell: position for position, cell in enumerate(self.date_cells)}
        return distinct[[positions[cell] for series in self.layout.series for cell in series.dates]]

    def _numbers(self, mark: DecimalMark) -> tuple[Array, NDArray[np.bool_]]:
        def read(series: Series) -> tuple[Array, NDArray[np.bool_]]:
            numbers = parse_numbers(series.rates, mark)
            self._problems.add_rows(
                numbers.bad, series.lines, series.name, lambda row: not_a_number(series.rates[row], mark, self._options)
            )
            return numbers.values, numbers.has_unit

        values, has_unit = zip((np.empty(0), np.empty(0, dtype=bool)), *map(read, self.layout.series), strict=True)
        return np.concatenate(values), np.concatenate(has_unit)

    def _refuse_undated(self, undated: NDArray[np.bool_], lines: NDArray[np.int64], order: DateOrder) -> None:
        cells = [cell for series in self.layout.series for cell in series.dates]
        first_of_line = np.zeros_like(undated)
        first_of_line[np.flatnonzero(undated)[np.unique(lines[undated], return_index=True)[1]]] = True
        self._problems.add_rows(
            first_of_line,
            lines,
            None,
            lambda at: "the date is missing." if is_missing(cells[at]) else not_a_date(cells[at], order, self._options),
        )

    def _decimals(self, rates: Rates, owner: NDArray[np.intp], has_unit: NDArray[np.bool_]) -> Array:
        """Series whose headers state the same units, or none, are converted together."""
        decimals = rates.values.copy()
        for named in dict.fromkeys(series.units for series in self.layout.series):
            where = np.array([series.units == named for series in self.layout.series])[owner] & ~has_unit
            if not where.any():
                continue
            bare = Rates(rates.days[where], rates.years[where], rates.values[where])
            usually_percent = any(series.usually_percent for series in self.layout.series)
            try:
                stated = stated_units(named, bare.values, self._hides_percent, self._options)
                units = stated or units_by_size(bare, usually_percent, self._options)
            except UnitsError as error:
                raise InputError(Problem(str(error), self.file)) from None
            decimals[where] = as_decimals(bare.values, units)
            if not stated and is_close_call(bare, units):
                self._warn(f"read the rates as {UNIT_NAMES[units]}; the file does not say.")
            elif (
                units != "decimal"
                and len(set(bare.years)) > 2
                and bare.years.max() >= 10
                and looks_decimal(bare, False)
            ):
                self._warn(f"read the rates as {units}, as stated, but they are small enough to be decimals.")
        return decimals

    def _check_sizes(self, quotes: Quotes) -> None:
        values, lines = quotes.rates.values, quotes.lines
        remedy = self._options.remedy("units", "percent", "decimal", "bp")
        impossible = (values < LOWEST_RATE) | (values > HIGHEST_RATE)
        for name in dict.fromkeys(quotes.names[impossible]):
            self._problems.add_rows(
                impossible & (quotes.names == name),
                lines,
                name,
                lambda at: f"{100 * values[at]:.10g}% is no interest rate. Are the units wrong? {remedy}",
            )
        self._problems.raise_any()
        for one, other in hundredfold_steps(quotes.rates)[:100]:
            cause = (
                f"{100 * values[other]:.6g}% stands next to {100 * values[one]:.6g}% "
                f"({quotes.names[one]}, line {lines[one]}), so the file seems to mix units."
            )
            if self._options.units:
                self.layout.warnings.append(str(Problem(cause, self.file, int(lines[other]), quotes.names[other])))
            else:
                self._problems.add(f"{cause} If it does not: {remedy}", int(lines[other]), quotes.names[other])
        self._problems.raise_any()
        if len(zeros := lone_zeros(quotes.rates)):
            first = zeros[lines[zeros].argmin()]
            cause = f"this rate is exactly zero ({len(zeros):,} in all), unlike its neighbours. Was it a blank?"
            self.layout.warnings.append(str(Problem(cause, self.file, int(lines[first]), quotes.names[first])))

    def _warn(self, text: str) -> None:
        self.layout.warnings.append(f"{self.file}: {text}")
