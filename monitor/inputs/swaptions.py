"""Normal volatilities of at-the-money swaptions: a matrix of expiries down and tenors across, or a list."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.inputs.options import ReadOptions, Units
from monitor.inputs.tables.cells import quoted
from monitor.inputs.tables.columns import HeaderSearch
from monitor.inputs.tables.sources import open_table
from monitor.inputs.tables.table import Column, Rows, read_table
from monitor.inputs.tables.text import file_content
from monitor.inputs.tenor_names import find_tenor, snapped
from valuation.scenarios.swaptions import LONGEST_YEARS, SwaptionQuotes
from valuation.types import BP, Array

_LEAST, _MOST = 6 * BP, 500 * BP
"""Less than a hundred times apart, so that only one choice of units can put a volatility between them."""
_UNITS: tuple[Units, ...] = ("bp", "percent", "decimal")
_EXPIRY = Column("expiry", "text", aliases=("option_expiry", "option_tenor", "option"))
_TENOR = Column("tenor", "text", aliases=("swap_tenor", "swap", "tail"))


def read_swaptions(path: Path, options: ReadOptions | None = None) -> SwaptionQuotes:
    """A blank cell of a matrix is a swaption with no quote."""
    options = options or ReadOptions()
    search = HeaderSearch(path, [_EXPIRY], options, lambda title: True, first_is_id=True)
    header = open_table(file_content(path), options, search.find)[1]
    tenors = {title: years for title in header.others if (years := _years(title))}
    refusals = []
    for units in [options.units] if options.units else _UNITS:
        trial = options.model_copy(update={"units": units})
        try:
            return _read_matrix(path, tenors, trial) if tenors else _read_list(path, trial)
        except InputError as refusal:
            refusals.append(refusal)
    raise min(refusals, key=lambda refusal: ("the units are set to" in str(refusal), refusal.count))


def _volatility(name: str, *aliases: str, blank: bool = False) -> Column:
    return Column(name, "rate", aliases=aliases, blank=blank, minimum=_LEAST, maximum=_MOST)


def _read_matrix(path: Path, tenors: dict[str, float], options: ReadOptions) -> SwaptionQuotes:
    def check(rows: Rows) -> None:
        _reject_repeats(rows, _terms(rows, "expiry").tolist())
        for title, years in tenors.items():
            if not _is_term(years):
                rows.reject_file(_not_a_term(title), rows.header_line)
        if len(set(tenors.values())) < len(tenors):
            rows.reject_file("two columns are the same tenor.", rows.header_line)
        if not rows.problems.count and all(np.isnan(rows[title]).all() for title in tenors):
            rows.reject_file("the matrix holds no volatility.")

    rows = read_table(path, [_volatility(title, blank=True) for title in tenors], options, row_id="expiry", check=check)
    matrix = np.column_stack([rows[title] for title in tenors])
    row, column = np.nonzero(np.isfinite(matrix))
    return SwaptionQuotes(_terms(rows, "expiry")[row], np.array(list(tenors.values()))[column], matrix[row, column])


def _read_list(path: Path, options: ReadOptions) -> SwaptionQuotes:
    def check(rows: Rows) -> None:
        _reject_repeats(rows, list(zip(_terms(rows, "expiry"), _terms(rows, "tenor"), strict=True)))

    volatility = _volatility("volatility", "vol", "normal_vol", "normal_volatility")
    rows = read_table(path, [_EXPIRY, _TENOR, volatility], options, check=check)
    return SwaptionQuotes(_terms(rows, "expiry"), _terms(rows, "tenor"), rows["volatility"])


def _years(text: str) -> float | None:
    """A bare number is in years."""
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        return snapped(float(text.replace(",", ".")))
    tenor = find_tenor(text)
    return tenor.years if tenor else None


def _is_term(years: float) -> bool:
    return 0 < years <= LONGEST_YEARS and abs(12 * years - round(12 * years)) < 1e-9


def _not_a_term(text: str) -> str:
    return f"{quoted(text)} is not a whole number of months up to {LONGEST_YEARS} years, such as 6m or 10y."


def _terms(rows: Rows, name: str) -> Array:
    """The column in years. A cell that is no term is rejected, and becomes NaN."""
    years = np.array([_years(text) or 0.0 for text in rows[name]])
    known = np.array([_is_term(each) for each in years])
    rows.reject(~known, name, lambda row: _not_a_term(rows[name][row]))
    return np.where(known, years, np.nan)


def _reject_repeats(rows: Rows, keys: Sequence[object]) -> None:
    first = np.array([keys.index(key) for key in keys])
    rows.reject(first != np.arange(len(keys)), None, lambda row: f"this repeats line {rows.lines[first[row]]}.")
