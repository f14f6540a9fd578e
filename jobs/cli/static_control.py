"""`hedge static-control` and `hedge extensions`: the value and hedge of cash flows that outlast the curve."""

import datetime as dt
from pathlib import Path
from typing import Annotated, Any

import typer

from jobs.cli import output
from jobs.cli.options import date_option
from jobs.cli.reading import laid_over, reads_files
from monitor.errors import InputError
from monitor.files import safe_name, write_atomically
from monitor.inputs.options import ReadOptions
from valuation.hedging.static_control.settings import Strategy

Date = Annotated[dt.date, date_option("--date", "The valuation date, whose stored curve is used.")]
CashFlowFile = Annotated[
    Path | None,
    typer.Option("--cashflows", metavar="FILE", help="time, amount or date, amount; an outflow is positive."),
]
Block = Annotated[str | None, typer.Option("--block", help="Use this block's cash flows and settings, not a file.")]
Returns = Annotated[
    Path | None, typer.Option("--returns", metavar="FILE", help="Your own scenarios of the total-return index.")
]
Cte = Annotated[float | None, typer.Option("--cte", help="The CTE level, as a decimal.  [default: 0.6]")]
CapitalCte = Annotated[float | None, typer.Option(help="The CTE level for capital.  [default: 20 points higher]")]
Scenarios = Annotated[int | None, typer.Option(help="The number of lognormal scenarios.  [default: 5000]")]
Volatility = Annotated[float | None, typer.Option(help="Of the total-return asset.  [default: 0.16]")]
RiskPremium = Annotated[float | None, typer.Option(help="Its expected growth over the curve.  [default: 0.03]")]
Growth = Annotated[float | None, typer.Option(help="A fixed expected growth, in place of the curve and premium.")]
Seed = Annotated[int | None, typer.Option(min=0, max=2**32 - 1, help="The random seed.  [default: the workspace's]")]

_CHART_TYPES = ("png", "svg")


def _typed(**flags: Any) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


@reads_files
def static_control(
    context: typer.Context,
    reading: ReadOptions,
    date: Date,
    cashflows: CashFlowFile = None,
    block: Block = None,
    cte: Cte = None,
    strategy: Annotated[Strategy | None, typer.Option(help="Which bonds to hold.  [default: optimal]")] = None,
    returns: Returns = None,
    options: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Puts and calls to hedge with: id, type, expiry, strike, price.")
    ] = None,
    capital_cte: CapitalCte = None,
    scenarios: Scenarios = None,
    volatility: Volatility = None,
    risk_premium: RiskPremium = None,
    growth: Growth = None,
    seed: Seed = None,
) -> None:
    """Value long cash flows as the cheapest bond hedge plus the CTE of what is left to a total-return asset.

    If the cash-flow file has a `contract` column, the value is allocated to the contracts. With a `scenario` column,
    the cash flows vary with the scenarios of --returns. Exits with 1 if the value is unbounded.
    """
    from jobs.analysis.long_question import Request, pose
    from jobs.analysis.static_control_result import answer, tables
    from jobs.workspace import open_workspace
    from monitor.inputs.returns import read_options

    flags = _typed(cte=cte, strategy=strategy, capital_cte=capital_cte, scenarios=scenarios, seed=seed)
    flags |= _typed(volatility=volatility, risk_premium=risk_premium, growth=growth)
    with open_workspace(context.obj) as workspace:
        reading = laid_over(workspace.settings.reading, reading)
        offered = read_options(options, reading) if options else []
        last_expiry = max((option.expiry for option in offered), default=0.0)
        question = pose(workspace, Request(date, cashflows, block, returns, reading, flags), last_expiry)
    document = answer(question, offered)
    title = f"Static control of {question.subject} on {date}, in {workspace.settings.currency}"
    output.emit({"date": date} | document, *tables(title, document), "" if cashflows else workspace.settings.notice)


@reads_files
def extensions(
    context: typer.Context,
    reading: ReadOptions,
    date: Date,
    cashflows: CashFlowFile = None,
    block: Block = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KIND.SETTING=VALUE", help="Such as monopole.rate=0.04. It may be repeated."),
    ] = None,
    chart: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .png or .svg file.  [default: a PNG in reports/]")
    ] = None,
    cte: Cte = None,
    returns: Returns = None,
    capital_cte: CapitalCte = None,
    scenarios: Scenarios = None,
    volatility: Volatility = None,
    risk_premium: RiskPremium = None,
    growth: Growth = None,
    seed: Seed = None,
) -> None:
    """Set every curve extension beside static control: value, duration, IRR, capital and implied hedge."""
    from jobs.analysis.extension_result import STATIC_CONTROL, compare
    from jobs.analysis.long_question import Request, pose
    from jobs.workspace import open_workspace
    from monitor.reports.extension_chart import extension_chart

    if (file_type := chart.suffix.lower()[1:] if chart else "png") not in _CHART_TYPES:
        raise InputError(f"--chart: {chart} must end in .png or .svg.")
    flags = _typed(cte=cte, capital_cte=capital_cte, scenarios=scenarios, seed=seed)
    flags |= _typed(volatility=volatility, risk_premium=risk_premium, growth=growth)
    with open_workspace(context.obj) as workspace:
        reading = laid_over(workspace.settings.reading, reading)
        question = pose(workspace, Request(date, cashflows, block, returns, reading, flags))
    compared = compare(question, changes or [])
    title = f"{question.subject} on {date} by each method, in {workspace.settings.currency}"
    horizon = float(question.spec.years[-1])
    picture = extension_chart(title, compared.appraisals, STATIC_CONTROL, compared.comparison.years, horizon, file_type)
    usual = workspace.root / "reports" / f"extensions-{safe_name(question.subject)}-{date}.png"
    written = write_atomically(chart or usual, picture)
    output.emit(
        {"date": date, "methods": compared.document(), "files": [written]},
        *compared.tables(title),
        *(f"{method}: {failure}" for method, failure in compared.failures.items()),
        f"The chart is in {written}.",
        "" if cashflows else workspace.settings.notice,
    )


COMMANDS = {"hedge static-control": static_control, "hedge extensions": extensions}
