"""Numbers as people write them: `1,234.50`, `1.234,50 €`, `(12)`, `3.5%`, `25 bp`."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from monitor.inputs.options import DecimalMark, ReadOptions
from monitor.inputs.tables.cells import Cell, ShownAsPercent, is_missing, quoted, text_of
from monitor.inputs.tables.packed import Packed, digits_and_shapes, distinct_cells, distinct_rows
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
_BEYOND_SHAPES = re.compile(r"[01][.,]?[eE][-+]?[01]|^(?:[^01]*[01]){16}")
"""An exponent, or more digits than a float holds exactly."""
_MARKS: tuple[DecimalMark, ...] = ("point", "comma")
_ENOUGH_VOTES, _ENOUGH_CELLS = 200, 10_000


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
    if isinstance(cells, Packed) and cells.matrix is not None:
        wholes, shape_rows = digits_and_shapes(cells.matrix)
        shapes, codes = distinct_rows(shape_rows)
        if not any(map(_BEYOND_SHAPES.search, shapes)):
            found = _parse_each(shapes, mark)
            divisors = np.array(list(map(_divisor, shapes, found.values.tolist())))
            return Numbers(wholes / divisors[codes], found.has_unit[codes], found.bad[codes])
    if (plain := _plain_numbers(cells, mark)) is not None:
        return Numbers(plain, *np.zeros((2, len(cells)), dtype=bool))
    distinct, codes = distinct_cells(cells)
    found = _parse_each(distinct, mark)
    return Numbers(found.values[codes], found.has_unit[codes], found.bad[codes])


def _parse_each(cells: Sequence[Cell], mark: DecimalMark) -> Numbers:
    numbers = [parse_number(cell, mark) for cell in cells]
    return Numbers(
        np.array([number.value if number else math.nan for number in numbers], dtype=float),
        np.array([bool(number and number.has_unit) for number in numbers], dtype=bool),
        np.array([not (number or is_missing(cell)) for number, cell in zip(numbers, cells, strict=True)], dtype=bool),
    )


def _divisor(shape: str, value: float) -> float:
    """The signed power of ten that takes the shape's digits to its value. Both are exact, so the quotient is right."""
    if math.isnan(value) or value == 0:
        return value + 1
    return math.copysign(10 ** round(math.log10(int("1" * shape.count("1")) / abs(value))), value)


def _plain_numbers(cells: Sequence[Cell], mark: DecimalMark) -> Array | None:
    """For a column of nothing but digits, signs, decimal marks and exponents."""
    try:
        text = "\n".join(cast(Sequence[str], cells))
        if text.encode().translate(None, _PLAIN[mark]):
            return None
        values = np.fromiter(map(float, text.replace(",", ".").split("\n")), np.float64)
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
    seen = 0
    for cells, holds_rates in columns:
        marked = (cell for cell in distinct_cells(cells)[0] if isinstance(cell, str) and ("." in cell or "," in cell))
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
        seen += len(cells)
        if votes and seen > _ENOUGH_CELLS:
            break
    if doubtful and not votes:
        cause = f"{quoted(doubtful)} could have a decimal mark or a thousands separator."
        raise AmbiguousCellError(doubtful, f"{cause} {options.remedy('decimal', *_MARKS)}")
    return "comma" if votes["comma"] > votes["point"] else "point"
