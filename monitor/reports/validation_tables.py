"""A proxy's checks as a table, for the terminal and for pages."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from monitor.reports.status import Status
from monitor.reports.table import NUMBER, Column, Figure, Style, Table

_MOST_DECIMALS = 12


def significant(value: float, digits: int = 4) -> Figure:
    """For a figure whose size is not known in advance."""
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return Figure(value, Style(min(max(decimals, 0), _MOST_DECIMALS)))


def checks_table(checks: Sequence[Mapping[str, Any]], title: str = "The worst error of each kind") -> Table:
    figures = [Column(heading, NUMBER) for heading in ("Error", "Tolerance", "Model's standard error")]
    return Table(
        title,
        [Column("Check"), *figures, Column("Unit"), Column("Result")],
        [
            [
                check["name"],
                *(
                    Figure(check[key], significant(check["tolerance"], 3).style)
                    for key in ("error", "tolerance", "noise")
                ),
                check["unit"],
                _result(check),
            ]
            for check in checks
        ],
    )


def _result(check: Mapping[str, Any]) -> Status:
    if not check["passed"]:
        return Status("Failed", "breach")
    return Status("Within noise", "warning") if check["error"] > check["tolerance"] else Status("Passed", "good")
