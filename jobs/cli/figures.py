"""Options that take a figure, or name a chart to draw."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from monitor.files import write_atomically
from monitor.inputs.tables.numbers import Number, parse_number


def _number(text: str | float) -> Number:
    number = parse_number(text, "point")
    if number is None or not math.isfinite(number.value):
        raise typer.BadParameter(f'"{text}" is not a number.')
    return number


def parse_rate(text: str | float) -> float:
    """0.025, 2.5% and 250bp are one rate. A bare 2.5 is refused, for it could be 250%."""
    rate, has_unit = _number(text)
    if abs(rate) >= 1 and not has_unit:
        raise typer.BadParameter(f"{text} would be {rate:.0%}; write it as {rate:g}% or {rate / 100:g}.")
    if not -1 < rate <= 1000:
        raise typer.BadParameter(f"{text} is not a possible rate.")
    return rate


def parse_amount(text: str | float) -> float:
    amount = _number(text).value
    if abs(amount) > 1e18:
        raise typer.BadParameter(f"{text} is too large.")
    return amount


def rate_option(name: str, help_text: str) -> Any:
    return typer.Option(name, parser=parse_rate, metavar="RATE", help=help_text)


def number_option(name: str, help_text: str) -> Any:
    """Unlike a plain float, it takes 1,000,000 and 40%, and refuses nan."""
    return typer.Option(name, parser=parse_amount, metavar="NUMBER", help=help_text)


def _chart_path(text: str) -> Path:
    if Path(text).suffix.lower() not in (".png", ".svg"):
        raise typer.BadParameter(f'"{text}" must end in .png or .svg.')
    return Path(text)


ChartOption = Annotated[
    Path | None, typer.Option("--chart", parser=_chart_path, metavar="FILE", help="Draw a chart, as .png or .svg.")
]


def save_chart(path: Path | None, draw: Callable[[str], bytes]) -> list[Path]:
    """The files written: the chart that `draw` makes for the path's file type, or none if no chart was asked for."""
    return [write_atomically(path, draw(path.suffix.lower().lstrip(".")))] if path else []


def wrote(files: list[Path]) -> str:
    return "\n".join(f"Wrote {file}" for file in files)
