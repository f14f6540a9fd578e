"""The daily levels of drivers besides rates: a `date` column, then one column for each driver."""

import datetime as dt
from pathlib import Path

import numpy as np

from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.table import Column, Rows, read_table
from monitor.inputs.tables.units import units_named


def read_drivers(path: Path, names: list[str], options: ReadOptions) -> dict[str, list[tuple[dt.date, float]]]:
    """The dates and levels, oldest first, of each named driver that the file has. A blank is a day with no level."""
    columns = [Column("date", "date", unique=True), *(Column(name, blank=True, required=False) for name in names)]
    rows = read_table(path, columns, options, check=_warn_of_units)
    dates = rows["date"].tolist()
    return {
        name: sorted((date, float(level)) for date, level in zip(dates, rows[name], strict=True) if not np.isnan(level))
        for name in names
        if name in rows
    }


def _warn_of_units(rows: Rows) -> None:
    rows.warnings += [
        f'{rows.file}: the units in the header "{title}" are not applied. A driver is read as typed, and 5% as 0.05.'
        for title in rows.titles.values()
        if units_named(title) in ("percent", "bp")
    ]
