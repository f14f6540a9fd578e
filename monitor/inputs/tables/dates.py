"""Dates as people and spreadsheets write them. The order of day and month is decided from all of them together."""

import datetime as dt
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from monitor.inputs.options import DateOrder, ReadOptions
from monitor.inputs.tables.cells import Cell, folded, quoted, text_of
from monitor.inputs.tables.numbers import AmbiguousCellError

LAST_TWO_DIGIT_YEAR = 2059

_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro jänner",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in map(folded, names.split())
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_JAPANESE_ERAS = {"s": 1925, "h": 1988, "r": 2018}
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_EXCEL_DAYS = range(3_000, 110_000)
"""1908 to 2201. A smaller number is more likely a year, an age or a term."""

_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_TIME = re.compile(r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|tu|we|th|fr|sa|su|di|mi|do|so)\.?,? ")
_NUMERIC = re.compile(r"(\d{1,4}) ?[-/. 年] ?(\d{1,2}) ?[-/. 月] ?(\d{1,4})[.日]?")
_GAP, _DAY, _NAME = r"[-/., ]{0,3}", r"(?P<day>\d{1,2})(?:st|nd|rd|th|er)?", r"(?P<month>[^\W\d_]{3,10})"
_NAMED = [
    re.compile(rf"{_DAY}{_GAP}{_NAME}{_GAP}'?(?P<year>\d\d|\d{{4}})"),
    re.compile(rf"{_NAME}{_GAP}{_DAY}[-/., ]{{1,3}}'?(?P<year>\d\d|\d{{4}})"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}"),
]
_IN_TEXT = re.compile(
    r"(?<!\d)(?:\d{4}[-/._]\d\d?[-/._]\d\d?|\d\d?[-/._]\d\d?[-/._](?:\d{4}|\d\d)|\d{8}"
    r"|\d\d?(?:st|nd|rd|th)?[-._ ]{0,2}[^\W\d_]{3,10}[-._, ]{0,2}(?:\d{4}|\d\d)"
    r"|[^\W\d_]{3,10}[-._ ]{1,2}\d\d?(?:st|nd|rd|th)?[-_, ]{1,2}\d{4})(?!\d)",
    re.IGNORECASE,
)
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_LONGEST_DATE = 60


@lru_cache(maxsize=2**16)
def parse_date(cell: Cell, order: DateOrder, last_year: int = LAST_TWO_DIGIT_YEAR) -> dt.date | None:
    """`order` matters only where the cell does not show it. A two-digit year is the latest up to `last_year`."""
    text = text_of(cell)
    if len(text) > _LONGEST_DATE:
        return None
    with suppress(ValueError):
        if _ISO.fullmatch(text):
            day = dt.date.fromisoformat(text)
            return day if 1800 < day.year < 2300 else None
    text = _WEEKDAY.sub("", _TIME.sub("", " ".join(text.lower().removeprefix("'").split())))
    if serial := re.fullmatch(r"([0-9]{4,6})(?:[.,]\d+)?", text):
        return _EXCEL_EPOCH + dt.timedelta(int(serial[1])) if int(serial[1]) in _EXCEL_DAYS else None
    fields = _fields(text, order)
    if fields is None or len(fields[0]) not in (2, 4):
        return None
    year = int(fields[0]) if len(fields[0]) == 4 else last_year - (last_year - int(fields[0])) % 100
    with suppress(ValueError):
        return dt.date(year, int(fields[1]), int(fields[2])) if 1800 < year < 2300 else None
    return None


def _fields(text: str, order: DateOrder) -> tuple[str, str, str] | None:
    """The year, month and day."""
    if re.fullmatch(r"\d{8}", text):
        if text[:2] in ("19", "20", "21") and text[4:6] <= "12":
            return text[:4], text[4:6], text[6:]
        text = f"{text[:2]}/{text[2:4]}/{text[4:]}"
    if numeric := _NUMERIC.fullmatch(text):
        first, second, third = numeric.groups()
        if len(first) == 4 or order == "ymd":
            return first, second, third
        return (third, second, first) if order == "dmy" else (third, first, second)
    if era := re.fullmatch(r"([shr])(\d\d?)\.(\d\d?)\.(\d\d?)", text):
        return str(_JAPANESE_ERAS[era[1]] + int(era[2])), era[3], era[4]
    for pattern in _NAMED:
        if (named := pattern.fullmatch(text)) and (month := _MONTHS.get(folded(named["month"]))):
            return named["year"], str(month), named["day"]
    return None


def as_days(dates: Iterable[dt.date | None]) -> NDArray[np.datetime64]:
    """By way of text, which NumPy converts many times faster than date objects."""
    return np.array([str(date or "NaT") for date in dates], dtype="datetime64[D]")


def is_date(cell: Cell) -> bool:
    return any(parse_date(cell, order) for order in _ORDERS)


def dates_in(text: str) -> list[str]:
    """The dates that a title or a file's name holds, as written."""
    found: list[str] = []
    position = 0
    while match := _IN_TEXT.search(text, position):
        written = match[0].replace("_", "-")
        if is_date(written):
            found.append(written)
        position = match.end() if is_date(written) else match.start() + 1
    return found


def date_order(cells: Collection[Cell], options: ReadOptions) -> DateOrder:
    """The order in which most of these distinct cells are dates. A tie is an ambiguity, unless the dates agree."""
    if options.date_order:
        return options.date_order
    cells = [cell for cell in cells if not _ISO.fullmatch(text_of(cell))]
    readings = {order: [parse_date(cell, order) for cell in cells] for order in _ORDERS}
    failures = {order: days.count(None) for order, days in readings.items()}
    best = min(_ORDERS, key=failures.__getitem__)
    for rival in _ORDERS:
        if failures[rival] > failures[best] or (
            rival == "ymd" and not _may_lead(readings[rival], readings[best], cells)
        ):
            continue
        for cell, one, other in zip(cells, readings[best], readings[rival], strict=True):
            if one and other and one != other:
                cause = f"{quoted(cell)} could be {one.day} {one:%B %Y} or {other.day} {other:%B %Y}."
                raise AmbiguousCellError(cell, f"{cause} {options.remedy('date_order', best, rival)}")
    return best


def _may_lead(days: list[dt.date | None], others: list[dt.date | None], cells: list[Cell]) -> bool:
    """A two-digit year seldom comes first, so that reading counts only if it brings the dates much closer together.

    With dashes, as in a shortened ISO date, it is enough that it spreads them no wider.
    """
    spans = [max(known) - min(known) for each in (days, others) if (known := [day for day in each if day])]
    if len(spans) < 2:
        return False
    return spans[0] <= spans[1] if "-" in text_of(cells[0]) else 5 * spans[0] < spans[1]


def not_a_date(cell: Cell, order: DateOrder, options: ReadOptions) -> str:
    if not is_date(cell):
        return f"{quoted(cell)} is not a date."
    reason = "as was set" if options.date_order else "like the file's other dates"
    return f"{quoted(cell)} is not a date in the order {order}, {reason}."
