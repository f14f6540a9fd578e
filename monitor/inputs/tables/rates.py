"""Turns a table's rate columns into decimals, deciding their units from all of them together."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from monitor.inputs.options import ReadOptions, Units
from monitor.inputs.tables.columns import Column
from monitor.inputs.tables.rows import Rows
from monitor.inputs.tables.units import UnitsError, as_decimals, stated_units, units_named
from valuation.types import Array

_LEAST_USUAL_PERCENT = 0.1


def convert_rates(
    rows: Rows,
    columns: list[Column],
    has_unit: Mapping[str, NDArray[np.bool_]],
    hides_percent: bool,
    options: ReadOptions,
) -> None:
    """A column whose units cannot be told is reported, and left as NaN so that no check stumbles over it."""
    bare = {column.name: np.where(has_unit[column.name], np.nan, rows[column.name]) for column in columns}
    units: dict[str, Units | None] = {}
    unstated = []
    for column in columns:
        title = rows.titles[column.name]
        try:
            units[column.name] = stated_units(units_named(title), bare[column.name], hides_percent, options)
        except UnitsError as error:
            rows.reject_file(str(error), rows.header_line, title)
        else:
            unstated += [] if units[column.name] else [column]
    if unstated:
        units |= dict.fromkeys((column.name for column in unstated), _units_by_size(rows, unstated, bare, options))
    for name, values in bare.items():
        found = units.get(name)
        rows.columns[name] = np.where(has_unit[name], rows[name], as_decimals(values, found) if found else np.nan)


def _units_by_size(rows: Rows, columns: list[Column], bare: Mapping[str, Array], options: ReadOptions) -> Units | None:
    """Decimals if every rate is usual as a decimal; percent if some are too large for that and none looks like one."""
    sizes = {column.name: np.abs(bare[column.name]) for column in columns}
    unusual = {column.name: sizes[column.name] > column.usual_maximum for column in columns}
    large = {name: where & (sizes[name] >= 1) for name, where in unusual.items()}
    small = {name: (size > 0) & (size < _LEAST_USUAL_PERCENT) for name, size in sizes.items()}
    if not _count(unusual):
        return "decimal"
    if not _count(large):
        doubtful, cause = _first(unusual), "{0:g} could be {0:g}% or {0:.0%}."
    elif _count(small) > _count(large):
        doubtful, cause = large, "{0:g} looks like percent, but most of the file's rates look like decimals."
    elif _count(small):
        doubtful, cause = small, "{0:g} looks like a decimal, but most of the file's rates look like percent."
    else:
        huge = {column.name: sizes[column.name] > 150 * column.usual_maximum for column in columns}
        if not _count(huge):
            return "percent"
        doubtful, cause = huge, "{0:g} is too large for percent, and may be basis points."
    for name, where in doubtful.items():
        _report(rows, name, where, cause, options)
    return None


def _report(rows: Rows, name: str, where: NDArray[np.bool_], cause: str, options: ReadOptions) -> None:
    def describe(row: int) -> str:
        return str(UnitsError(cause.format(rows[name][row]), options))

    rows.problems.add_rows(where, rows.lines, rows.titles[name], describe)


def _count(masks: Mapping[str, NDArray[np.bool_]]) -> int:
    return sum(int(np.count_nonzero(mask)) for mask in masks.values())


def _first(masks: Mapping[str, NDArray[np.bool_]]) -> dict[str, NDArray[np.bool_]]:
    name, mask = next((name, mask) for name, mask in masks.items() if mask.any())
    return {name: np.arange(len(mask)) == mask.argmax()}
