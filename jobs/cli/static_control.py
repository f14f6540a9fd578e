"""`hedge static-control` and `hedge extensions`: the value and hedge of cash flows that outlast the curve."""

import datetime as dt
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jobs.cli import output
from jobs.cli.figures import ChartOption, rate_option
from jobs.cli.option_groups import option_group
from jobs.cli.options import SeedOption, block_option, date_option
from jobs.cli.reading import reads_files
from monitor.files import safe_name, write_atomically
from monitor.inputs.options import ReadOptions, laid_over
from valuation.hedging.static_control.settings import Strategy

if TYPE_CHECKING:
    from jobs.analysis.long_question import Request


def _request(
    reading: ReadOptions,
    date: Annotated[dt.date, date_option("--date", "The valuation date, whose stored curve is used.")],
    cashflows: Annotated[
        Path | None, typer.Option(metavar="FILE", help="time, amount or date, amount; an outflow is positive.")
    ] = None,
    block: Annotated[str | None, block_option("Use this block's cash flows and settings, not a file.")] = None,
    cte: Annotated[float | None, rate_option("--cte", "The CTE level, as 0.6 or 60%.  [default: 0.6]")] = None,
    returns: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own scenarios of the total-return index.")
    ] = None,
    capital_cte: Annotated[
        float | None, rate_option("--capital-cte", "The CTE level for capital.  [default: 20 points higher]")
    ] = None,
    scenarios: Annotated[int | None, typer.Option(help="The number of lognormal scenarios.  [default: 5000]")] = None,
    volatility: Annotated[
        float | None, rate_option("--volatility", "Of the total-return asset.  [default: 0.16]")
    ] = None,
    risk_premium: Annotated[
        float | None, rate_option("--risk-premium", "Its expected growth over the curve.  [default: 0.03]")
    ] = None,
    growth: Annotated[
        float | None, rate_option("--growth", "A fixed expected growth, in place of the curve and premium.")
    ] = None,
    seed: SeedOption = None,
) -> "Request":
    from jobs.analysis.long_question import Request

    flags = _typed(cte=cte, capital_cte=capital_cte, scenarios=scenarios, seed=seed)
    flags |= _typed(volatility=volatility, risk_premium=risk_premium, growth=growth)
    return Request(date, cashflows, block, returns, reading, flags)


def _typed(**flags: Any) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


@reads_files
@option_group("request", _request)
def static_control(
    context: typer.Context,
    request: "Request",
    strategy: Annotated[Strategy | None, typer.Option(help="Which bonds to hold.  [default: optimal]")] = None,
    options: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Puts and calls to hedge with: id, type, expiry, strike, price.")
    ] = None,
) -> None:
    """Value long cash flows as the cheapest bond hedge plus the CTE of what is left to a total-return asset.

    If the cash-flow file has a `contract` column, the value is allocated to the contracts. With a `scenario` column,
    the cash flows vary with the scenarios of --returns. Exits with 1 if the value is unbounded.
    """
    from jobs.analysis.long_question import pose
    from jobs.analysis.static_control_result import answer, tables
    from jobs.workspace import open_workspace
    from monitor.inputs.returns import read_options

    with open_workspace(context.obj) as workspace:
        reading = laid_over(workspace.settings.reading, request.reading)
        request = replace(request, reading=reading, flags={**request.flags, **_typed(strategy=strategy)})
        offered = read_options(options, reading) if options else []
        last_expiry = max((option.expiry for option in offered), default=0.0)
        question = pose(workspace, request, last_expiry)
    document = answer(question, offered)
    title = f"Static control of {question.subject} on {request.date}, in {workspace.settings.currency}"
    notice = "" if request.cashflows else workspace.settings.notice
    output.emit({"date": request.date} | document, *tables(title, document), notice)


@reads_files
@option_group("request", _request)
def extensions(
    context: typer.Context,
    request: "Request",
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KIND.SETTING=VALUE", help="Such as monopole.rate=0.04. It may be repeated."),
    ] = None,
    chart: ChartOption = None,
) -> None:
    """Set every curve extension beside static control: value, duration, IRR, capital and implied hedge.

    With no --chart, the chart is a PNG in reports/.
    """
    from jobs.analysis.extension_result import STATIC_CONTROL, compare
    from jobs.analysis.long_question import pose
    from jobs.workspace import open_workspace
    from monitor.reports.extension_chart import extension_chart

    date, file_type = request.date, chart.suffix.lower()[1:] if chart else "png"
    with open_workspace(context.obj) as workspace:
        question = pose(workspace, replace(request, reading=laid_over(workspace.settings.reading, request.reading)))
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
        "" if request.cashflows else workspace.settings.notice,
    )


COMMANDS = {"hedge static-control": static_control, "hedge extensions": extensions}
