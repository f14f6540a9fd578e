"""What a table's columns are, and where a file's header has them."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from monitor.errors import Problem
from monitor.inputs.options import IGNORE, ReadOptions
from monitor.inputs.tables.cells import Row, Source, folded, quoted, text_of
from monitor.inputs.tables.dates import LAST_TWO_DIGIT_YEAR
from monitor.inputs.tables.numbers import is_number
from monitor.inputs.tables.sources import NoTableError
from monitor.inputs.tables.units import USUAL_MAXIMUM, without_units

Kind = Literal["id", "text", "choice", "number", "integer", "rate", "date"]

_HEADER_WITHIN_ROWS = 100
_MISSPELLING = 0.85
_SCALE_NOTE = re.compile(r"\b(?:thousands|[mb]illions)\b|[$€£(']000\b|\b000'?s\b|[$€£]mm?\b", re.IGNORECASE)
_CURRENCY_NOTE = re.compile(r"[(\[]\s*(?:in )?(?:[$€£¥]|usd|eur|gbp|chf|cad|aud|jpy|years?|yrs)\s*[)\]]", re.I)


@dataclass(frozen=True)
class Column:
    """One column of a table. Names and choices match in any case, and with any spaces or punctuation.

    | kind | comes back as | a blank is |
    |---|---|---|
    | id, text, choice | str objects, as typed; a choice as it is spelt here | "" |
    | number, integer | float64; 5% is 0.05 | NaN |
    | rate | float64 decimals, whatever the file's units | NaN |
    | date | datetime64[D] | NaT |
    """

    name: str
    kind: Kind = "number"
    _: KW_ONLY
    aliases: Sequence[str] = ()
    required: bool = True
    """Whether the file must have the column. One that is absent comes back as blanks."""
    blank: bool = False
    """Whether a cell may be blank."""
    default: Any = None
    """What stands in for an absent column, and for a blank cell where that is allowed."""
    minimum: float | dt.date | None = None
    maximum: float | dt.date | None = None
    positive: bool = False
    unique: bool = False
    choices: Sequence[str] | Mapping[str, Sequence[str]] = ()
    """The values of a choice, or each value with its other spellings."""
    usual_maximum: float = USUAL_MAXIMUM
    """For a rate: a bare number up to this is surely a decimal. Raise it for a share, such as 0.5."""
    last_year: int = LAST_TWO_DIGIT_YEAR
    """For a date: a two-digit year is the latest one up to this. For a birth date, give the valuation's year."""


@dataclass
class Header:
    line: int
    titles: list[str]
    """The header's cells."""
    positions: dict[str, int] = field(default_factory=dict)
    """Of the declared columns that the file has, by our name."""
    others: dict[str, int] = field(default_factory=dict)
    """Of the other columns that are to be read, by their title or the name that it is mapped to."""
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class MissingColumnsError(NoTableError):
    """The table is there, so the columns that it does have can still be checked."""

    def __init__(self, source: Source, header: Header) -> None:
        super().__init__(header.problems)
        self.source, self.header = source, header


@dataclass(frozen=True)
class HeaderSearch:
    file: Path | str
    columns: Sequence[Column]
    options: ReadOptions
    read_others: bool | Callable[[str], bool] = False
    """Whether to read the undeclared columns, or the one with this title."""
    first_is_id: bool = False

    def find(self, source: Source) -> Header:
        rows = list(islice(source.rows(), _HEADER_WITHIN_ROWS))
        if not rows:
            raise NoTableError(Problem("the file is empty.", self.file))
        row = self._header_row(rows)
        header = Header(row.line, [text_of(cell) for cell in row.cells])
        while not header.titles[-1]:
            header.titles.pop()
        unknown = self._place_columns(header)
        missing = [column for column in self.columns if column.name not in header.positions]
        if absent := [self._absence(column, header, unknown) for column in missing if column.required]:
            header.problems[:0] = absent
            if len(absent) < len(header.positions):
                raise MissingColumnsError(source, header)
            raise NoTableError(header.problems)
        self._place_others(header, unknown, missing)
        header.warnings += [
            f"{self.file}, line {above.line}: the title says {quoted(scale[0])}, but amounts are read as they stand."
            for above in rows[: rows.index(row)]
            if (scale := _SCALE_NOTE.search(" ".join(map(text_of, above.cells))))
        ]
        return header

    def _names(self) -> dict[str, str]:
        """Our name for each folded title. A mapping to a name that this table lacks is meant for another file."""
        names = {folded(alias): column.name for column in self.columns for alias in column.aliases}
        names |= {folded(column.name): column.name for column in self.columns}
        known = names | {IGNORE: IGNORE}
        return names | {
            folded(title): known[folded(to)] for title, to in self.options.columns.items() if folded(to) in known
        }

    def _header_row(self, rows: list[Row]) -> Row:
        """The first row with the most of our names; or, if the names are the user's, the first full row."""
        names = self._names()
        matches = [len({_look_up(text_of(cell), names) for cell in row.cells} - {None, IGNORE}) for row in rows]
        filled = [sum(map(bool, map(text_of, row.cells[1:]))) for row in rows]
        usual = max(Counter(filter(None, filled)).items(), key=lambda pair: pair[::-1], default=(0, 0))[0]
        if max(matches) > 1:
            return rows[matches.index(max(matches))]
        full = [number for number, count in enumerate(filled) if count >= usual]
        named = [number for number, count in enumerate(filled[: full[0] + 1]) if matches[number] and 2 * count > usual]
        row = rows[(named or full)[-1 if named else 0]]
        if all(is_number(cell) for cell in row.cells if text_of(cell)) and text_of(row.cells[0]):
            raise NoTableError(Problem("there is no header row to name the columns.", self.file, row.line))
        return row

    def _place_columns(self, header: Header) -> list[int]:
        """Finds the declared columns, and returns the positions of the rest."""
        names = self._names()
        found: dict[str | None, list[int]] = {}
        for position, title in enumerate(header.titles):
            is_row_id = self.first_is_id and position == 0
            name = self.columns[0].name if is_row_id else _look_up(title, names)
            found.setdefault(
                None if self.first_is_id and position and name == self.columns[0].name else name, []
            ).append(position)
        unknown = found.pop(None, [])
        found.pop(IGNORE, None)
        mapped = {folded(title) for title, to in self.options.columns.items() if folded(to) in names}
        for name, positions in found.items():
            chosen = [position for position in positions if folded(header.titles[position]) in mapped] or positions
            unknown += [position for position in positions if position not in chosen]
            header.positions[str(name)] = chosen[0]
            if len(chosen) > 1:
                first, second = (header.titles[position] for position in chosen[:2])
                remedy = f" Leave one out with {self.options.mapping_remedy(second, IGNORE)}." * (first != second)
                self._object(header, f"{quoted(first)} and {quoted(second)} are both the column {name}.{remedy}")
        return sorted(unknown)

    def _place_others(self, header: Header, unknown: list[int], missing: list[Column]) -> None:
        renamed = {folded(title): name for title, name in self.options.columns.items()}
        ignored = []
        for position in unknown:
            title = header.titles[position]
            meant = next((column for column in missing if _nearest(column, [title], _MISSPELLING)), None)
            name = renamed.get(folded(title), title)
            if meant:
                remedy = f"If not, leave it out with {self.options.mapping_remedy(title, IGNORE)}."
                self._object(header, f'the column {quoted(title)} is unknown. Did you mean "{meant.name}"? {remedy}')
            elif not (self.read_others(name) if callable(self.read_others) else self.read_others):
                ignored += [quoted(title)] if title else []
            elif name in header.others and name:
                self._object(header, f"the column {quoted(name)} appears twice.")
            else:
                header.others[name or f"{UNNAMED}{position + 1}"] = position
        if ignored:
            header.warnings.append(f"{self.file}: ignored the column{'s' * (len(ignored) > 1)} {', '.join(ignored)}.")

    def _absence(self, column: Column, header: Header, unknown: list[int]) -> Problem:
        nearest = _nearest(column, [header.titles[position] for position in unknown], 0.6)
        hint = f" Is it {quoted(nearest)}?" if nearest else ""
        remedy = self.options.mapping_remedy(nearest or "HEADER", column.name)
        cause = f'there is no column "{column.name}".{hint} Rename it, or map it with {remedy}.'
        return Problem(cause, self.file, header.line)

    def _object(self, header: Header, cause: str) -> None:
        header.problems.append(Problem(cause, self.file, header.line))


UNNAMED = "unnamed column "


def _look_up(title: str, names: Mapping[str, str]) -> str | None:
    return names.get(folded(title)) or names.get(folded(without_units(_CURRENCY_NOTE.sub("", title))))


def _nearest(column: Column, titles: Sequence[str], cutoff: float) -> str | None:
    by_folded = {folded(without_units(title)): title for title in titles}
    for name in (column.name, *column.aliases):
        if close := get_close_matches(folded(name), by_folded, n=1, cutoff=cutoff):
            return by_folded[close[0]]
    return None
