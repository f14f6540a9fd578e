"""`risk vulnerability`, `risk convexity` and `risk price`."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from jobs.cli import output
from jobs.cli.figures import ChartOption, number_option, parse_amount, rate_option, save_chart, wrote
from jobs.cli.option_groups import option_group
from jobs.cli.options import date_option
from jobs.cli.reading import reads_files
from jobs.cli.subject import Choice, parse_points
from monitor.errors import AlmwatchError, InputError
from monitor.inputs.options import ReadOptions
from valuation.types import BP

if TYPE_CHECKING:
    from valuation.capital.shapes import Shape

_SHAPE_HELP = "Another shape of move in the forward rates, such as twist:2y=-1,10y=1. Repeat it for each."


@reads_files
@option_group("choice", Choice)
def vulnerability(
    choice: Choice,
    transient_years: Annotated[float, number_option("--transient-years", "How long a transient move lasts.")] = 10,
    shape: Annotated[list[str] | None, typer.Option(metavar="NAME:POINTS", help=_SHAPE_HELP)] = None,
    compounding: Annotated[int, typer.Option(min=1, max=365, help="Times a year, for the yield measures.")] = 1,
    chart: ChartOption = None,
) -> None:
    """Give durations, convexity, M², the worst case, and the vulnerability to each shape of move.

    For a block with options the measures come from its proxy, and those that need fixed cash flows are left blank.
    """
    from jobs.analysis.vulnerability import measure_vulnerability
    from monitor.reports.risk import vulnerability_chart, vulnerability_tables

    shapes = _shapes(transient_years, shape or [])
    with choice.opened() as (subject, _):
        document = measure_vulnerability(subject, shapes, compounding)
    document["transient_years"] = transient_years
    files = save_chart(chart, lambda file_type: vulnerability_chart(document, file_type))
    output.emit(document | {"files": files}, *vulnerability_tables(document), *document["notes"], wrote(files))


def _shapes(transient_years: float, typed: list[str]) -> dict[str, "Shape"]:
    from valuation.capital.shapes import Shape

    shapes = {"permanent": Shape.permanent(), "transient": Shape.transient(transient_years)}
    for text in typed:
        name, _, listed = (part.strip() for part in text.rpartition(":"))
        if not name or name in shapes:
            raise InputError(f'--shape "{text}" needs a name of its own, as in twist:2y=-1,10y=1.')
        points = parse_points(listed, "--shape")
        shapes[name] = Shape(np.array(list(points)), np.array([parse_amount(height) for height in points.values()]))
    return shapes


@reads_files
@option_group("choice", Choice)
def convexity(
    choice: Choice,
    gap: Annotated[
        float | None, number_option("--gap", "Asset less liability convexity, in place of a block or files.")
    ] = None,
    volatility: Annotated[float | None, rate_option("--volatility", "Of rates, a year. By default history's.")] = None,
    rebalancings: Annotated[
        int, typer.Option(min=1, max=100_000, help="Times a year that durations are matched.")
    ] = 12,
) -> None:
    """Give a year's expected gain or cost from the convexity gap, and its spread."""
    from jobs.analysis.vulnerability import convexity_gain, parallel_volatility
    from monitor.reports.risk import convexity_table
    from valuation.capital.convexity import ConvexityGain

    document: dict[str, Any]
    if gap is not None:
        if volatility is None or not choice.is_blank:
            raise InputError("--gap needs --volatility, and takes no block, files or curve.")
        document = convexity_gain(ConvexityGain(gap, volatility, rebalancings), None) | {"notes": []}
    else:
        with choice.opened() as (subject, _):
            size, notes = abs(subject.liabilities.value) or subject.size, subject.notes
        if subject.assets and not subject.assets.second_derivative:
            notes = [*notes, "The assets have no convexity on record, so the gap is all of the liabilities'."]
        if volatility is None and not subject.moves.observations:
            notes = [*notes, "There is too little curve history, so the volatility is the built-in one."]
        volatility = parallel_volatility(subject) if volatility is None else volatility
        gain = ConvexityGain(subject.surplus.second_derivative / size, volatility, rebalancings)
        document = subject.heading | convexity_gain(gain, size) | {"notes": notes}
    output.emit(document, convexity_table(document), *document["notes"])


@reads_files
def price(
    cashflows: Annotated[Path, typer.Option(metavar="FILE", help="The cash flows to value.")],
    bonds: Annotated[Path, typer.Option(metavar="FILE", help="Priced bonds, as for `hedge dedicate`.")],
    reading: ReadOptions,
    date: Annotated[dt.date | None, date_option("--date", "The valuation date, for files with dates.")] = None,
    tolerance: Annotated[float, rate_option("--tolerance", "The share of a price put down to rounding.")] = BP,
) -> None:
    """Value cash flows from bond prices alone. It needs no workspace.

    If the bonds cannot replicate the cash flows, it gives the range of values that their prices allow. If the prices
    contradict each other, it gives the arbitrage and exits with 1.
    """
    from jobs.analysis.vulnerability import priced
    from monitor.inputs.bonds import read_bond_list
    from monitor.inputs.cashflows import read_cashflows
    from monitor.reports.risk import price_parts

    document = priced(read_cashflows(cashflows, date, reading), read_bond_list(bonds, date, reading), tolerance)
    output.emit(document, *price_parts(document))
    if document["arbitrage"]:
        raise AlmwatchError("The prices hold an arbitrage, so they give no value. Correct them, or raise --tolerance.")


COMMANDS = {"risk vulnerability": vulnerability, "risk convexity": convexity, "risk price": price}
