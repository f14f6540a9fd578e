"""The body of a curve file: which rows hold figures, and which day each is for."""

import datetime as dt
import re
from collections.abc import Sequence
from pathlib import Path

from monitor.errors import InputError, Problem
from monitor.inputs.curves.grid import Grid, cell_at, is_note, line_text, mapping, text_at
from monitor.inputs.options import IGNORE
from monitor.inputs.tables.cells import Cell, Row, folded, is_missing, quoted, text_of
from monitor.inputs.tables.dates import dates_in, is_date, parse_date
from monitor.inputs.tables.numbers import is_number
from monitor.inputs.tables.sources import NoTableError
from monitor.inputs.tenor_names import find_tenor, names_no_yield

_PLAIN_DATE = re.compile(r"\d[-/.\d]{4,9}")
_FIGURE = re.compile(r"\W{0,2}\d")
_SUMMARY = re.compile(r"(?:average|avg|mean|median|min|max|high|low|std|count|total|change)", re.IGNORECASE)
_FOOTNOTE = re.compile(r"[#*]|(?:sources?|notes?|copyright|©|disclaimer|generated|exported|printed)\b", re.IGNORECASE)
_DAY_TITLE = re.compile(r"as[ _-]?(?:of|at)|(?:curve|valuation|value|pricing|trade|close|business) date|stichtag", re.I)
_PRINTING_TITLE = re.compile(r"generated|printed|exported|updated|downloaded|created|retrieved|run |settle", re.I)
_CURVE_TITLE = re.compile(r"currency|ccy|country|curve(?:name|id)?|refarea|geo")
_MOST_KINDS = 50
_HABITUALLY_SHORT = 5
_DATES_COMPARED = 200


class Body:
    """`outer_names` are the sheet's name, if there is one, and then the file's."""

    def __init__(self, file: Path | str, grid: Grid, outer_names: Sequence[str]) -> None:
        self._file, self._grid, self._outer_names = file, grid, outer_names
        self._header_texts = {line_text(row) for row in grid.above}
        self.problems: list[Problem] = []
        self.warnings: list[str] = []

    def figure_rows(self, rate_columns: Sequence[int], tenor_at: int | None = None) -> list[Row]:
        """The rows, without footnotes, summaries and repeats of the header."""
        rows = [row for row in self._grid.body if self._is_keyed(row, tenor_at) or self._has_figures(row, rate_columns)]
        self._check_widths(rows, rate_columns)
        return rows

    def of_one_curve(self, rows: list[Row], positions: Sequence[int]) -> list[Row]:
        """In long form, a column such as the currency can tell curves apart. A value mapped to "ignore" is left out."""
        grid = self._grid
        for position in positions:
            kinds = list(dict.fromkeys(text_at(row, position) for row in rows))
            if not 1 < len(kinds) <= _MOST_KINDS or "" in kinds or grid.holds_numbers(position):
                continue
            left_out = {kind for kind in kinds if mapping([kind], grid.options) == IGNORE}
            no_yields = [kind for kind in kinds if names_no_yield(kind) and kind not in left_out]
            if no_yields and len(no_yields) + len(left_out) < len(kinds):
                self.warnings.append(f"{self._file}: ignored the rows of {', '.join(map(quoted, no_yields))}.")
                left_out.update(no_yields)
            kept = [kind for kind in kinds if kind not in left_out]
            if len(set(map(folded, kept))) > 1 and _CURVE_TITLE.fullmatch(folded(grid.name(position))):
                remedy = grid.options.mapping_remedy(kept[1], IGNORE)
                cause = f"there are curves for {', '.join(map(quoted, kept))}. Leave out all but one with {remedy}."
                raise InputError(Problem(cause, self._file, column=grid.name(position)))
            rows = [row for row in rows if text_at(row, position) not in left_out]
        return rows

    def _is_keyed(self, row: Row, tenor_at: int | None) -> bool:
        for position in self._grid.date_columns:
            if _PLAIN_DATE.fullmatch(text := text_at(row, position)) or is_date(text):
                return True
        return tenor_at is not None and not self._grid.date_columns and bool(find_tenor(text_at(row, tenor_at)))

    def _has_figures(self, row: Row, rate_columns: Sequence[int]) -> bool:
        """Whether a row with no date or tenor has rates all the same, which must not be lost without a word."""
        text = line_text(row)
        if text in self._header_texts or not any(_FIGURE.match(text_at(row, at)) for at in rate_columns):
            return False
        if is_note(row) and sum(bool(find_tenor(text_of(cell))) for cell in row.cells) > 1 and not self._grid.aligned:
            cause = "a different header starts here; save each table as a file of its own."
            raise InputError(Problem(cause, self._file, row.line))
        if is_note(row) or (self._grid.aligned and not is_number(row.cells[-1])):
            return False
        if _SUMMARY.match(text) or _FOOTNOTE.match(text):
            self.warnings.append(f"{self._file}, line {row.line}: ignored the row {quoted(text)}.")
            return False
        return True

    def _check_widths(self, rows: list[Row], rate_columns: Sequence[int]) -> None:
        """A lost or an added cell moves rates to other tenors. But some programs drop every trailing blank."""
        headers, needed = self._grid.headers, max(rate_columns) + 1
        named = max((at + 1 for row in headers for at, cell in enumerate(row.cells) if text_of(cell)), default=0)
        width = max(named, needed)
        long = [row for row in rows if len(row.cells) > width and headers and any(map(is_number, row.cells[width:]))]
        short = [
            row
            for row in rows
            if len(row.cells) < needed and not all(is_missing(cell_at(row, at)) for at in rate_columns)
        ]
        if len(short) >= _HABITUALLY_SHORT and not self._grid.aligned and all(text_of(row.cells[-1]) for row in rows):
            self.warnings.append(f"{self._file}: took the last tenors as missing in {len(short):,} short rows.")
            short = []
        self.problems += [Problem("this row has more cells than the header.", self._file, row.line) for row in long]
        cause = "this row has fewer cells than the header, so its rates cannot be matched to tenors."
        self.problems += [Problem(cause, self._file, row.line) for row in short]

    def dates(self, rows: list[Row], rate_at: int, rate_columns: Sequence[int]) -> list[Cell]:
        """A terminal gives each series dates of its own, to its left. Dates that stand side by side must agree."""
        grid = self._grid
        if not grid.date_columns:
            return [self._day_of_file()] * len(rows)
        before = [at for at in grid.date_columns if at < rate_at] or grid.date_columns
        earlier_series = max((at for at in rate_columns if at < before[-1]), default=-1)
        rivals = [at for at in before if at > earlier_series] or before
        rivals = [at for at in rivals if grid.is_called_date(at)] or rivals
        for row in rows[:_DATES_COMPARED] if len(rivals) > 1 else ():
            if not set.intersection(*(_readings(cell_at(row, at)) for at in rivals)):
                names = " or ".join(quoted(grid.name(at)) for at in rivals)
                remedy = grid.options.mapping_remedy(grid.name(rivals[0]), "date")
                raise InputError(Problem(f"the date could be {names}. Choose with {remedy}.", self._file, row.line))
        return [cell_at(row, rivals[0]) for row in rows]

    def no_dates(self, cause: str) -> NoTableError:
        remedy = self._grid.options.mapping_remedy("HEADER", "date")
        return NoTableError(Problem(f"{cause} If a column holds the date, map it with {remedy}.", self._file))

    def _day_of_file(self) -> Cell:
        """The date of a file that holds one day: from its titles, or else its sheet's name or its own."""
        titles = [text for row in self._grid.above if not _PRINTING_TITLE.search(text := line_text(row))]
        labelled = [text for text in [*titles, *map(line_text, self._grid.body)] if _DAY_TITLE.match(text)]
        labelled += [text for text in titles if _DAY_TITLE.search(text)]
        for texts in (labelled, titles, *([name] for name in self._outer_names)):
            found = list(dict.fromkeys(date for text in texts for date in dates_in(text) or _date_numbers_in(text)))
            if len(found) > 1:
                raise InputError(Problem(f"the date could be {' or '.join(found)}; add a date column.", self._file))
            if found:
                return self._confirmed(found[0])
        raise self.no_dates("no date was found in a column, a title or the file's name.")

    def _confirmed(self, written: str) -> str:
        """A date in the file's name settles the order of day and month in its title."""
        for named in dates_in(self._outer_names[-1]):
            if len(_readings(named)) == 1 and _readings(named) <= _readings(written):
                return named
            warning = f"{self._file}: took the date {written} from inside the file, though its name has {named}."
            if not _readings(named) & _readings(written) and warning not in self.warnings:
                self.warnings.append(warning)
        return written


def _readings(cell: Cell) -> set[dt.date | None]:
    days = {parse_date(cell, "dmy"), parse_date(cell, "mdy")}
    return days - {None} if any(days) else days


def _date_numbers_in(text: str) -> list[str]:
    return re.findall(r"(?i)(?:date|as of):? (\d{5})$", text)
