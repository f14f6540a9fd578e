"""Finds where the dates, tenors and rates are in a curve file, whatever its layout."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from monitor.errors import Problem
from monitor.inputs import limits
from monitor.inputs.curves.body import Body
from monitor.inputs.curves.grid import (
    Grid,
    cell_at,
    dated_grid,
    dates_across,
    is_note,
    line_text,
    text_at,
    turned,
    undated_grid,
    with_joined_dates,
)
from monitor.inputs.curves.tenors import TenorFinder
from monitor.inputs.options import IGNORE, ReadOptions, Units
from monitor.inputs.tables.cells import Cell, Row, Source, folded, is_missing, quoted, text_of
from monitor.inputs.tables.dates import is_date
from monitor.inputs.tables.sources import NoTableError
from monitor.inputs.tables.units import units_named, without_units
from monitor.inputs.tenor_names import find_tenor, is_quoted_in_percent, names_no_yield
from valuation.curves.tenors import tenor_label

_RATE_TITLES = (
    r"(?:px|par|swap|zero|spot|market|final)*mid(?:rate|yield|price|yld)?",
    r"(?:obs|par|swap|zero|spot|zerocoupon|market|interest|fixed|closing)*(?:rates?|yields?|value|quote)"
    r"|ytm|wert|zins(?:satz)?|rendite|taux|valeur|收益率|利率",
    r"(?:px)?(?:last|close)(?:price)?|price|par|zero|spot|level",
)


@dataclass
class Series:
    """The cells of one tenor, not yet read as dates and numbers."""

    name: str
    years: float
    units: Units | None
    usually_percent: bool
    dates: list[Cell] = field(default_factory=list)
    rates: list[Cell] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


@dataclass
class Layout:
    series: list[Series]
    signature: tuple[str, ...]
    """Files with the same header are taken to come from one publisher."""
    problems: list[Problem]
    warnings: list[str]


def find_layout(file: Path | str, source: Source, options: ReadOptions) -> Layout:
    rows, aligned = with_joined_dates(_all_rows(file, source)), source.delimiter == " "
    sheet = [source.name] if source.name else []
    if (header := dates_across(rows)) is not None and (grid := dated_grid(turned(rows, header), options, False)):
        layout = _Reader(file, grid, [*map(line_text, rows[:header])], sheet).layout()
        return _with_true_lines(layout, rows[header + 1 :])
    grid = dated_grid(rows, options, aligned)
    if not grid or not grid.date_columns:
        grid = undated_grid(rows, options, aligned)
    if not grid:
        cause = "no rows of dates or tenors with rates were found." if rows else "the file is empty."
        raise NoTableError(Problem(cause, file))
    return _Reader(file, grid, grid.titles, sheet).layout()


def _all_rows(file: Path | str, source: Source) -> list[Row]:
    rows, width = [], 0
    for row in source.rows():
        rows.append(row)
        width = max(width, len(row.cells))
        if len(rows) > limits.CURVE_ROWS:
            raise limits.exceeded(file, limits.CURVE_ROWS, "rows in a curve file")
        if len(rows) * width > limits.CURVE_CELLS:
            raise limits.exceeded(file, limits.CURVE_CELLS, "cells in a curve file, empty or not")
    return rows


def _with_true_lines(layout: Layout, rows: list[Row]) -> Layout:
    """In a turned file, a series is a line."""
    lines = {text_of(cell): row.line for row in rows for cell in row.cells[:5]}
    for series in layout.series:
        series.lines = [lines.get(series.name, line) for line in series.lines]
    return layout


class _Reader:
    def __init__(self, file: Path | str, grid: Grid, titles: list[str], sheet: list[str]) -> None:
        self.file, self.grid, self.options, self.titles = file, grid, grid.options, titles
        self.outer_names = [*sheet, Path(file).stem]
        self.tenors = TenorFinder(file, grid)
        self.header_line = grid.headers[-1].line if grid.headers else None
        self.body = Body(file, grid, self.outer_names)
        self.problems, self.warnings = self.body.problems, self.body.warnings
        self.candidates = [at for at in range(grid.width) if at not in grid.date_columns and grid.mapped(at) != IGNORE]

    def layout(self) -> Layout:
        across = self.tenors.of_columns(self.candidates)
        down = self.tenors.tenor_column(self.candidates) if len(across) < 2 else None
        series = self._wide(across or self._lone_column()) if down is None else self._long(down)
        for title in filter(names_no_yield, self.titles[:1]):
            self.warnings.append(f"{self.file}: the title {quoted(title)} suggests that these are not nominal yields.")
        signature = tuple(folded(cell) for row in self.grid.headers[-1:] for cell in row.cells if not is_date(cell))
        return Layout(series, signature, self.problems, self.warnings)

    def _wide(self, tenors: dict[int, float]) -> list[Series]:
        chosen = {years for at, years in tenors.items() if self.grid.mapped(at)}
        tenors = {at: years for at, years in tenors.items() if self.grid.mapped(at) or years not in chosen}
        rows = self.body.figure_rows(list(tenors))
        if not self.grid.date_columns and len(rows) > 1:
            raise self.body.no_dates("there is no column of dates.")
        self._refuse_twins(tenors)
        self._note_ignored([at for at in self.candidates if at not in tenors])
        found = []
        for position, years in tenors.items():
            series = self._series(self.grid.name(position), years, self.grid.names(position))
            series.dates = self.body.dates(rows, position, list(tenors))
            series.rates = [cell_at(row, position) for row in rows]
            series.lines = [row.line for row in rows]
            found.append(series)
        return found

    def _long(self, tenor_at: int) -> list[Series]:
        rate_at = self._rate_column([at for at in self.candidates if at != tenor_at])
        others = [at for at in self.candidates if at not in (tenor_at, rate_at)]
        rows = self.body.of_one_curve(self.body.figure_rows([rate_at], tenor_at), others)
        labels = self.tenors.labels(rows, tenor_at)
        tenors = self.tenors.of_labels(labels, tenor_at)
        units_at = [at for at in self.candidates if re.match("units?$", folded(self.grid.name(at)))]
        found: dict[tuple[str, ...], Series] = {}
        for row, label, date in zip(rows, labels, self.body.dates(rows, rate_at, [rate_at]), strict=True):
            if label in tenors:
                key = (label, *(text_at(row, at) for at in units_at))
                if key not in found:
                    names = [*key, *(f"in {units}" for units in key[1:]), *self.grid.names(rate_at)]
                    found[key] = self._series(label, tenors[label], names)
                found[key].dates.append(date)
                found[key].rates.append(cell_at(row, rate_at))
                found[key].lines.append(row.line)
            elif not label and not is_missing(cell_at(row, rate_at)):
                self.problems.append(Problem("the tenor is missing.", self.file, row.line, self.grid.name(tenor_at)))
        self._note_ignored([at for at in self.candidates if at not in (tenor_at, rate_at, *units_at)])
        unknown = [label for label in dict.fromkeys(labels) if label and label not in tenors]
        self._warn_of("the rows of", [label for label in unknown if not self.tenors.is_ignored(label)])
        return list(found.values())

    def _lone_column(self) -> dict[int, float]:
        """A file of one tenor, which a title names, or else the sheet's or the file's name."""
        position = self._rate_column(self.candidates, "10y")
        name = self.grid.name(position)
        labelled = [title for title in self.titles if re.match(r"(?i)tenor|term\b|maturity|security|ticker", title)]
        generic = not self.grid.headers or _rate_rank(name) is not None or self.grid.mapped(position) == "rate"
        texts = self.grid.names(position)[1:] + labelled + self.titles[:3] + self.outer_names
        for text in texts if generic and not any(map(names_no_yield, self.titles[:1])) else ():
            if tenor := find_tenor(text):
                if text in self.outer_names:
                    self.warnings.append(f"{self.file}: took the tenor from the name {quoted(text)}.")
                return {position: tenor.years}
        remedy = self.options.mapping_remedy(name, "10y")
        raise self._no_table(f"no column names a tenor. If {quoted(name)} has one, give it like this: {remedy}.")

    def _rate_column(self, positions: list[int], target: str = "rate") -> int:
        grid = self.grid
        chosen = [at for at in positions if grid.mapped(at) == "rate"]
        ranks = {at: rank for at in positions if (rank := _rate_rank("".join(grid.names(at)[:1]))) is not None}
        numeric = [
            at for at in positions if grid.holds_numbers(at) and not any(map(names_no_yield, grid.names(at)[:1]))
        ]
        best = chosen or [at for at in ranks if ranks[at] == min(ranks.values())] or numeric
        if len(best) == 1:
            return best[0]
        names = ", ".join(quoted(grid.name(at)) for at in best[:8])
        if not best:
            raise self._no_table("there is no column of rates.")
        remedy = self.options.mapping_remedy(grid.name(best[0]), target)
        lead = "the rate could be in any of" if target == "rate" else "no tenor is named in any of"
        raise self._no_table(f"{lead} {names}. Say what is meant, like this: {remedy}.")

    def _series(self, name: str, years: float, names: list[str]) -> Series:
        notes = [line_text(row) for row in self.grid.body[-10:] if is_note(row)]
        corner = self.grid.names(0) if self.grid.date_columns[:1] == [0] else []
        general = [text for text in self.titles + corner + notes if not names_no_yield(text)]
        labelled = [text for text in general if re.match(r"\W*(?:units?|einheit)\b", text, re.IGNORECASE)]
        units = next((units for texts in (names, labelled, general) if (units := units_named(" | ".join(texts)))), None)
        return Series(name, years, units, any(map(is_quoted_in_percent, names + self.titles[:3])))

    def _refuse_twins(self, tenors: dict[int, float]) -> None:
        first: dict[float, int] = {}
        for position, years in tenors.items():
            if (twin := first.setdefault(years, position)) != position:
                one, other = self.grid.name(twin), self.grid.name(position)
                remedy = self.options.mapping_remedy(other, IGNORE)
                cause = f"{quoted(one)} and {quoted(other)} are both {tenor_label(years)}. Leave one out with {remedy}."
                self.problems.append(Problem(cause, self.file, self.header_line))

    def _note_ignored(self, positions: list[int]) -> None:
        grid = self.grid
        self._warn_of("the columns", [grid.name(at) for at in positions if grid.names(at) or grid.sample(at)])

    def _warn_of(self, what: str, names: list[str]) -> None:
        if names:
            listed = ", ".join(map(quoted, names[:20])) + f" and {len(names) - 20} more" * (len(names) > 20)
            self.warnings.append(f"{self.file}: ignored {what.removesuffix('s' * (len(names) == 1))} {listed}.")

    def _no_table(self, cause: str) -> NoTableError:
        return NoTableError(Problem(cause, self.file, self.header_line))


def _rate_rank(name: str) -> int | None:
    plain = folded(without_units(name)) or "rate" * bool(name)
    return next((rank for rank, pattern in enumerate(_RATE_TITLES) if re.fullmatch(pattern, plain)), None)
