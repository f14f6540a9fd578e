"""A block under a shock, for people."""

from collections.abc import Mapping
from typing import Any

from monitor.reports.table import WHOLE, Column, Figure, Style, Table
from monitor.reports.trades import gaps_table

_RATE, _MOVE = Style(3, 100, "%"), Style(1, 1e4)
_ROWS = {
    "pvfb": ("PVFB", WHOLE),
    "asset_value": ("Assets", WHOLE),
    "surplus": ("Surplus", WHOLE),
    "asset_value_full": ("Assets, revalued in full", WHOLE),
    "surplus_full": ("Surplus, revalued in full", WHOLE),
}


def what_if_parts(result: Mapping[str, Any]) -> list[Table | str]:
    before, after = result["before"], result["after"]
    rates: list[list[str | Figure]] = [
        [label, *(Figure(rate, style) for rate in values.values())]
        for label, values, style in (
            ("Before", before["rates"], _RATE),
            ("Move (bp)", result["move"], _MOVE),
            ("After", after["rates"], _RATE),
        )
    ]
    figures: list[list[str | Figure]] = [
        [label, *(Figure(value, style) for value in (before[name], after[name], after[name] - before[name]))]
        for name, (label, style) in _ROWS.items()
        if before[name] is not None
    ]
    title = f"{result['block']} at the close of {result['date']}: the shock"
    error = f"The standard error of PVFB is {result['std_error']:,.0f}." if result["std_error"] else ""
    return [
        Table(title, [Column("Key rates"), *(Column(tenor, _RATE) for tenor in result["move"])], rates),
        Table("Values", [Column(""), *(Column(name, WHOLE) for name in ("Before", "After", "Change"))], figures, error),
        gaps_table(result["gaps"]),
        *result["notes"],
    ]
