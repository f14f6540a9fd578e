"""Numbers as people write them: `1,234.50`, `1.234,50 €`, `(12)`, `3.5%`, `25 bp`."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from monitor.inputs.cells import Cell, ShownAsPercent, is_missing, quoted, text_of
from monitor.inputs.options import DecimalMark, ReadOptions
from valuation.types import Array

_CURRENCY = r"(?:(?:US|CA?|AU?|NZ|HK|R)?\$|[€£¥₹₩]|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|kr\.?)"
_DRESSED = re.compile(
    rf"(?P<before>(?:[-+( ]|{_CURRENCY}){{0,8}})"
    rf"(?P<digits>[.,]?\d(?:[\d.,' ]{{0,60}}\d)?[.,]?)(?P<power>e[-+]?\d{{1,9}})?"
    rf"(?P<after>(?:[-) %]|bps?|{_CURRENCY}){{0,8}})",
    re.IGNORECASE | re.ASCII,
)
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<group>[{group}' ])(?:\d{{2,3}}(?P=group))*\d{{3}})"
        rf"(?:[{point}](?P<part>\d*))?"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
_LOOK_ALIKES = str.maketrans("−–‐‑’", "----'")
_PLAIN = {"point": b"0123456789.+-eE \n", "comma": b"0123456789,+-eE \n"}
_MARKS: tuple[DecimalMark, ...] = ("point", "comma")
_ENOUGH_VOTES = 200


class Number(NamedTuple):
    value: float
    has_unit: bool = False
    """Whether it was written with % or bp, and so is already a decimal."""


@dataclass(frozen=True)
class Numbers:
    """A column (N,). A value is NaN where its cell is missing or `bad`."""

    values: Array
    has_unit: NDArray[np.bool_]
    bad: NDArray[np.bool_]


class AmbiguousCellError(ValueError):
    """A cell has two readings and nothing in the file chooses between them. The message names the way out."""

    def __init__(self, cell: Cell, cause: str) -> None:
        super().__init__(cause)
        self.cell = cell


def parse_number(cell: Cell, mark: DecimalMark) -> Number | None:
    if not isinstance(cell, str):
        return Number(float(cell), isinstance(cell, ShownAsPercent)) if math.isfinite(cell) else None
    text = text_of(cell)
    if not text.isascii():
        text = "".join(" " if unicodedata.category(char) == "Zs" else char for char in text).translate(_LOOK_ALIKES)
    dressed = _DRESSED.fullmatch(text.removeprefix("'"))
    digits = dressed and _DIGITS[mark].fullmatch(dressed["digits"])
    if not dressed or not digits or (dress := _sign_and_shift(dressed["before"], dressed["after"])) is None:
        return None
    sign, shift = dress
    whole = digits["whole"].replace(digits["group"] or " ", "")
    power = int(dressed["power"][1:]) if dressed["power"] else 0
    value = float(f"{sign}{whole}.{digits['part'] or 0}e{power - shift}")
    return Number(value, shift > 0) if math.isfinite(value) else None


@lru_cache(maxsize=256)
def _sign_and_shift(before: str, after: str) -> tuple[str, int] | None:
    """The sign, and the places by which a unit moves the decimal mark; None if the dress makes no sense."""
    sign = _SIGNS.get(re.sub(r"[^-+()]", "", before + after))
    units = re.findall(r"%|(?<!g)bp", after.lower())
    if sign is None or len(units) > 1:
        return None
    return sign, 0 if not units else 2 if units == ["%"] else 4


def is_number(cell: Cell) -> bool:
    return any(parse_number(cell, mark) for mark in _MARKS)


def parse_numbers(cells: Sequence[Cell], mark: DecimalMark) -> Numbers:
    nowhere = np.zeros(len(cells), dtype=bool)
    if (plain := _plain_numbers(cells, mark)) is not None:
        return Numbers(plain, nowhere, nowhere)
    readings = {cell: parse_number(cell, mark) or (math.nan, 0 if is_missing(cell) else -1) for cell in set(cells)}
    positions = dict(zip(readings, range(len(readings)), strict=True))
    rows = np.fromiter(map(positions.__getitem__, cells), np.intp, len(cells))
    values, states = np.array([tuple(reading) for reading in readings.values()]).reshape(-1, 2)[rows].T
    return Numbers(values.copy(), states > 0, states < 0)


def _plain_numbers(cells: Sequence[Cell], mark: DecimalMark) -> Array | None:
    """The quick way, for a column of nothing but digits, signs and decimal marks."""
    try:
        text = "\n".join(cells)  # type: ignore[arg-type]
        if text.encode().translate(None, _PLAIN[mark]):
            return None
        spelt = cells if mark == "point" else text.replace(",", ".").split("\n")
        values = np.fromiter(map(float, spelt), np.float64)
    except (TypeError, ValueError):
        return None
    return values if len(values) == len(cells) and np.isfinite(values).all() else None


def not_a_number(cell: Cell, mark: DecimalMark, options: ReadOptions) -> str:
    if not is_number(cell):
        return f"{quoted(cell)} is not a number."
    reason = "as was set" if options.decimal else "like the file's other numbers"
    return f"{quoted(cell)} is not a number with a decimal {mark}, {reason}."


def decimal_mark(
    columns: Iterable[tuple[Sequence[Cell], bool]], delimiter: str | None, options: ReadOptions
) -> DecimalMark:
    """The file's decimal mark, from the cells that can be read in only one way.

    Each column comes with whether it holds rates, which never run to thousands.
    """
    if options.decimal:
        return options.decimal
    votes: Counter[DecimalMark] = Counter()
    doubtful: Cell | None = None
    for cells, holds_rates in columns:
        marked = (cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and ("." in cell or "," in cell))
        for count, cell in enumerate(marked):
            readings = {mark: number.value for mark in _MARKS if (number := parse_number(cell, mark))}
            if len(readings) == 1:
                votes.update(list(readings))
            elif readings and (holds_rates or "%" in cell):
                votes[min(readings, key=lambda mark: abs(readings[mark]))] += 1
            elif readings and (delimiter not in (",", " ") or "," in cell):
                doubtful = doubtful or cell
            if count > _ENOUGH_VOTES and votes:
                break
        if votes.total() > 5 * _ENOUGH_VOTES:
            break
    if doubtful and not votes:
        cause = f"{quoted(doubtful)} could have a decimal mark or a thousands separator."
        raise AmbiguousCellError(doubtful, f"{cause} {options.remedy('decimal', *_MARKS)}")
    return "comma" if votes["comma"] > votes["point"] else "point"
