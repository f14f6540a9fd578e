"""Cuts a curve file into its titles, header rows and body, and finds the columns of dates."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache
from itertools import zip_longest

from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.cells import Cell, Row, folded, is_missing, text_of
from monitor.inputs.tables.dates import is_date
from monitor.inputs.tables.numbers import is_number
from monitor.inputs.tenor_names import Evidence, find_tenor

TENOR_TITLE = re.compile(
    r"tenor|^term|maturit|laufzeit|期限|^(?:years?|months?|days|yrs|t|ttm|mat|time|period|pillar|plazo|echeance)$"
)
_SEARCHED_ROWS = 400
_DATE_PARTS = ("year", "month", "day")
_DATE_TITLE = re.compile(r"date|datum|asof|period|fecha|^(?:day|time|timestamp|dt|data|tag|stichtag)$")
_OTHER_DATE_TITLE = re.compile(r"matur|expir|^end|enddate|settle|^start|updated?$|lastupdate|publi|realtime|pay|fallig")
_is_number = lru_cache(maxsize=4096)(is_number)
_is_date = lru_cache(maxsize=4096)(is_date)


@dataclass(frozen=True)
class Grid:
    above: list[Row]
    """Titles, metadata and header rows."""
    body: list[Row]
    """From the first row of figures to the end of the file, footnotes included."""
    options: ReadOptions
    aligned: bool
    """Whether cells are parted by spaces, so that a title's words only seem to stand over columns."""

    @cached_property
    def width(self) -> int:
        return max(len(row.cells) for row in self.body[:_SEARCHED_ROWS] + self.above[-1:])

    @cached_property
    def headers(self) -> list[Row]:
        """The rows above the body that have a cell over at least half of its columns, and are no legend of its ids."""
        if self.aligned:
            return self.above[-1:]
        filled = [position for position in range(1, self.width) if self.sample(position)]
        series_ids = {text_of(cell) for row in self.above[-1:] for cell in row.cells[1:]} - {""}
        spanning = [
            row
            for row in self.above
            if 2 * sum(bool(text_at(row, at)) for at in filled) >= max(len(filled), 1)
            and (row is self.above[-1] or text_at(row, 0) not in series_ids)
        ]
        return spanning or self.above[-1:]

    @cached_property
    def titles(self) -> list[str]:
        """The text of each row above the body that is no header row."""
        lines = {row.line for row in self.headers}
        return [line_text(row) for row in self.above if row.line not in lines]

    def names(self, position: int) -> list[str]:
        """The header cells over a column, from the bottom up."""
        return [text for row in reversed(self.headers) if (text := text_at(row, position))]

    def groups(self, position: int) -> list[str]:
        """The headings of merged cells over a column, each of which is saved over the first of its columns only."""
        rows = [] if self.aligned else [row for row in self.above[-3:-1] if len(row.cells) >= self.width - 1]
        headings = ([text for cell in row.cells[1 : position + 1] if (text := text_of(cell))] for row in rows)
        return [texts[-1] for row, texts in zip(rows, headings, strict=True) if texts and not text_at(row, 0)]

    def name(self, position: int) -> str:
        """What to call the column: its lowest header cell that no other column shares."""
        for row in self.headers[-1:] + self.headers[:-1]:
            if (text := text_at(row, position)) and [text_of(cell) for cell in row.cells].count(text) == 1:
                return text
        return f"column {position + 1}"

    def mapped(self, position: int) -> str | None:
        """What the user says the column is. A column can also be named by its place, as `column 3`."""
        return mapping([*self.names(position), f"column {position + 1}"], self.options)

    def sample(self, position: int) -> list[Cell]:
        """Cells that are not missing, from all through the body."""
        return self._samples[position]

    @cached_property
    def _samples(self) -> list[list[Cell]]:
        rows = [row for row in self.body[:50] + self.body[50 :: len(self.body) // 100 + 1] if not is_note(row)]
        return [[cell for row in rows if not is_missing(cell := cell_at(row, at))] for at in range(self.width)]

    def holds_numbers(self, position: int) -> bool:
        cells = self.sample(position)
        return 2 * sum(map(_is_number, cells)) >= len(cells) > 0

    def holds_words(self, position: int) -> bool:
        cells = self.sample(position)
        return bool(cells) and not any(re.search(r"\d", text_of(cell)) for cell in cells)

    @cached_property
    def date_columns(self) -> list[int]:
        """The columns that may say which day a rate is for; not maturity or settlement dates."""
        chosen = [position for position in range(self.width) if self.mapped(position) == "date"]
        found = chosen or [position for position in range(self.width) if self._holds_the_date(position)]
        published = (at for at in range(self.width) if self._has_title(at, "^publi") and not self.mapped(at))
        return found or [at for at in published if self.sample(at) and all(map(_is_date, self.sample(at)))]

    def is_called_date(self, position: int) -> bool:
        return any(_DATE_TITLE.search(folded(name)) for name in self.names(position)[:1])

    def _holds_the_date(self, position: int) -> bool:
        cells = self.sample(position)
        if not 2 * sum(map(_is_date, cells)) >= len(cells) > 0 or self.mapped(position):
            return False
        if position and any(_OTHER_DATE_TITLE.search(folded(name)) for name in self.names(position)[:1]):
            return False
        if self.holds_numbers(position):
            first = not any(self.sample(earlier) for earlier in range(position))
            return self.is_called_date(position) or (first and not self._has_title(position, r"\bdays\b|_days"))
        return not self._has_title(position, "maturity") or not self._has_tenor_column()

    def _has_title(self, position: int, pattern: str) -> bool:
        return any(re.search(pattern, name, re.IGNORECASE) for name in self.names(position)[:1])

    def _has_tenor_column(self) -> bool:
        return any(cells and all(find_tenor(text_of(cell)) for cell in cells) for cells in self._samples)


def cell_at(row: Row, position: int) -> Cell:
    return row.cells[position] if position < len(row.cells) else ""


def text_at(row: Row, position: int) -> str:
    return text_of(cell_at(row, position))


def line_text(row: Row) -> str:
    return " ".join(filter(None, map(text_of, row.cells)))


def is_note(row: Row) -> bool:
    """Whether a row has no figure and no date of its own."""
    return not any(_is_number(cell) or _is_date(cell) for cell in row.cells)


def mapping(names: Sequence[str], options: ReadOptions) -> str | None:
    """The name that any of these is mapped to. In the mapping, `*` stands for any text."""
    exact = {folded(title): name.strip().lower() for title, name in options.columns.items() if "*" not in title}
    for name in names:
        if folded(name) in exact:
            return exact[folded(name)]
    patterns = ((title.lower().replace("[", "[[]"), to) for title, to in options.columns.items() if "*" in title)
    return next(
        (to.strip().lower() for title, to in patterns for name in names if fnmatchcase(name.lower(), title)), None
    )


def with_joined_dates(rows: list[Row]) -> list[Row]:
    """Makes one column of three that are headed year, month and day."""
    for number, row in enumerate(rows[:_SEARCHED_ROWS]):
        titles = [folded(cell) for cell in row.cells[:5]]
        if {*_DATE_PARTS} <= {*titles} and "date" not in titles:
            places = [titles.index(part) for part in _DATE_PARTS]
            return [*rows[:number], _joined(row, places, "date"), *(_joined(row, places) for row in rows[number + 1 :])]
    return rows


def _joined(row: Row, places: list[int], text: str | None = None) -> Row:
    text = text or "-".join(filter(None, (text_at(row, at) for at in places)))
    return Row(
        row.line, [text if at == places[0] else "" if at in places else cell for at, cell in enumerate(row.cells)]
    )


def dated_grid(rows: list[Row], options: ReadOptions, aligned: bool) -> Grid | None:
    """The grid whose body starts at the first row of a date and a rate; or, failing that, of a date and blanks."""
    dated = [
        (number, at) for number, row in enumerate(rows[:_SEARCHED_ROWS]) if (at := _date_position(row)) is not None
    ]
    if not dated:
        return None
    position = Counter(at for _, at in dated).most_common(1)[0][0]
    starts = [number for number, at in dated if at == position]
    start = next((number for number in starts if any(map(_is_rate, rows[number].cells))), starts[0])
    while start and _belongs_to_body(rows[start - 1], rows[: start - 1], position):
        start -= 1
    return Grid(rows[:start], rows[start:], options, aligned)


def undated_grid(rows: list[Row], options: ReadOptions, aligned: bool) -> Grid | None:
    """The grid of one day's curve: tenors down the side, or across the top of a single row of rates."""
    for start, row in enumerate(rows[:_SEARCHED_ROWS]):
        rates = sum(map(_is_rate, row.cells))
        labels = sum(bool(find_tenor(text_of(cell)) or mapping([text_of(cell)], options)) for cell in row.cells)
        if rates > 1 or (rates and labels):
            has_no_header = start + 2 == len(rows) and rates > 2 and rates >= len(row.cells) - 1 and not labels
            start += has_no_header and not (start and len(rows[start - 1].cells) >= rates)
            while start and labels and _starts_with_tenor(rows[start - 1]) and _starts_with_tenor(rows[start]):
                start -= 1
            return Grid(rows[:start], rows[start:], options, aligned)
    return None


def _starts_with_tenor(row: Row) -> bool:
    tenor = find_tenor(text_of(row.cells[0]))
    return bool(tenor and tenor.evidence > Evidence.DESCRIPTION)


def dates_across(rows: list[Row]) -> int | None:
    """The index of a header row of dates, in a file that has a row for each tenor."""
    for number, row in enumerate(rows[:_SEARCHED_ROWS]):
        dates = [at for at, cell in enumerate(row.cells) if at and _is_date(cell)]
        below = rows[number + 1 : number + 4]
        if any(map(_is_rate, row.cells[1:])) and not dates:
            continue
        is_header = dates and not any(map(_is_rate, row.cells)) and not _is_date(row.cells[0])
        if is_header and below and any(_is_rate(cell_at(below[0], at)) or len(dates) > 1 for at in dates):
            has_rates = any(_is_rate(cell_at(under, at)) for under in below for at in dates)
            if has_rates and not any(_is_date(under.cells[0]) for under in rows[number + 1 : number + 12]):
                return number
    return None


def turned(rows: list[Row], header: int) -> list[Row]:
    """The rows from the header down, as columns. Each keeps the header's line."""
    table = [rows[header], *(row for row in rows[header + 1 :] if any(map(text_of, row.cells[1:])))]
    columns = zip_longest(*(row.cells for row in table), fillvalue="")
    return [Row(rows[header].line, list(cells)) for cells in columns if any(map(text_of, cells))]


def _is_rate(cell: Cell) -> bool:
    return _is_number(cell) and not _is_date(cell)


def _date_position(row: Row) -> int | None:
    position = next((at for at, cell in enumerate(row.cells) if _is_date(cell)), None)
    if position is None or len(row.cells) < 2:
        return None
    rest = row.cells[:position] + row.cells[position + 1 :]
    return position if any(map(_is_rate, rest)) or all(map(is_missing, rest)) else None


def _belongs_to_body(row: Row, above: list[Row], date_at: int) -> bool:
    """A first row with a mistyped date or rate must be reported, not taken for a header."""
    text = text_at(row, date_at)
    if _is_date(text):
        return not any(find_tenor(text_of(other)) for other in row.cells) or any(map(is_missing, row.cells))
    rates = [at for at, cell in enumerate(row.cells) if at != date_at and _is_rate(cell)]
    if sum(map(str.isdigit, text)) > 3 and len(text) < 13:
        return bool(rates)
    has_fractions = any(re.search(r"[.,]\d*[1-9]", text_at(row, at)) for at in rates)
    is_under_tenors = any(find_tenor(text_at(header, at)) for header in above[-3:] for at in rates[:3])
    return has_fractions and is_under_tenors and not TENOR_TITLE.search(folded(text))
