"""`curves read`: shows how curve files are understood, without a workspace."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli import output
from jobs.cli.reading import reads_files
from monitor.inputs.curves.reader import CurveHistory, read_curves
from monitor.inputs.options import CurveReadOptions
from monitor.reports.table import Column, Style, Table
from valuation.curves.tenors import tenor_years

_DAYS_AT_EACH_END = 5


@reads_files
def read(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH", help="Curve files, or folders of them.")],
    reading: CurveReadOptions,
    every_day: Annotated[bool, typer.Option("--all", help="Show every day, not only the first and last.")] = False,
) -> None:
    """Read curve files and show the rates found. It stores nothing and needs no workspace."""
    history = read_curves(paths, reading)
    curves = [{"date": day, "rates": rates} for day, rates in history.quotes.items()]
    warnings = (f"Warning: {warning}" for warning in history.warnings)
    output.emit({"curves": curves, "warnings": history.warnings}, _table(history, every_day), *warnings)


def _table(history: CurveHistory, every_day: bool) -> Table:
    days = list(history.quotes)
    tenors = sorted({tenor for rates in history.quotes.values() for tenor in rates}, key=tenor_years)
    hidden = 0 if every_day else max(len(days) - 2 * _DAYS_AT_EACH_END, 0)
    shown = days[:_DAYS_AT_EACH_END] + days[_DAYS_AT_EACH_END + hidden :]
    return Table(
        f"Rates in percent, {len(days):,} day{'s' * (len(days) > 1)} from {days[0]} to {days[-1]}",
        [Column("Date"), *(Column(tenor, Style(3, 100)) for tenor in tenors)],
        [[day, *(history.quotes[day].get(tenor) for tenor in tenors)] for day in shown],
        f"{hidden:,} days in between are not shown; add --all to see them." if hidden else "",
    )


COMMANDS = {"curves read": read}
