"""The one table model behind the terminal, HTML, PDF, Excel, CSV and email."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

Cell = float | int | str | dt.date | None


@dataclass(frozen=True)
class Style:
    """How a number is shown: times `scale`, with this many decimals, then the suffix."""

    decimals: int = 0
    scale: float = 1.0
    suffix: str = ""

    def show(self, value: float) -> str:
        return f"{value * self.scale:z,.{self.decimals}f}{self.suffix}"


WHOLE = Style()
NUMBER = Style(2)
PERCENT = Style(2, 100, "%")
BASIS_POINTS = Style(2, 1e4)
"""For a decimal shown in basis points. The heading gives the unit."""


@dataclass(frozen=True)
class Column:
    """A heading, with its unit, and a style if the column holds numbers."""

    heading: str
    style: Style | None = None


@dataclass(frozen=True)
class Figure:
    """A number with its own style, for a column whose rows have different units."""

    value: float
    style: Style


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell | Figure]]
    note: str = ""
    has_total: bool = False
    """Whether the last row totals the others."""

    def text_rows(self) -> list[list[str]]:
        return [[_show(cell, column) for cell, column in zip(row, self.columns, strict=True)] for row in self.rows]


def _show(cell: Cell | Figure, column: Column) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, Figure):
        return cell.style.show(cell.value)
    if column.style and isinstance(cell, int | float):
        return column.style.show(cell)
    return str(cell)
