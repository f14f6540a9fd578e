"""The `capital` commands."""

import datetime as dt
from typing import Annotated

import numpy as np
import typer

from jobs.cli import output
from jobs.cli.adequacy import adequacy, factors
from jobs.cli.figures import ChartOption, number_option, rate_option, save_chart, wrote
from jobs.cli.option_groups import option_group
from jobs.cli.options import OneBlockOption, SeedOption, date_option
from jobs.cli.reading import reads_files
from jobs.cli.subject import Choice, Date, FlatRate, Liabilities, ZeroRates
from monitor.errors import InputError
from monitor.inputs.options import ReadOptions
from monitor.reports import capital as shown
from valuation.capital.economic import Resampling
from valuation.hedging.replay import Rule, Timing


@reads_files
@option_group("choice", Choice)
def surplus(
    choice: Choice,
    averages_from: Annotated[
        dt.date | None, date_option("--averages-from", "Use the changes in monthly average rates since this date.")
    ] = None,
    chart: ChartOption = None,
) -> None:
    """Give the monthly mean and volatility of surplus from the key-rate covariance, and what leverage makes of it."""
    from jobs.analysis import solvency

    with choice.opened() as (subject, workspace):
        if averages_from and workspace is None:
            raise InputError("--averages-from needs a workspace's curves, and so no typed curve.")
        moves = solvency.average_moves(workspace, subject, averages_from) if workspace and averages_from else None
    document = solvency.surplus(subject, moves or subject.moves)
    files = save_chart(chart, lambda file_type: shown.surplus_chart(document, file_type))
    output.emit(document | {"files": files}, *shown.surplus_tables(document), *document["notes"], wrote(files))


def leverage(
    assets: Annotated[float, number_option("--assets", "The value of the assets.")],
    liabilities: Annotated[float, number_option("--liabilities", "The value of the liabilities.")],
    asset_volatility: Annotated[float, rate_option("--asset-volatility", "Of the assets' return.")],
    liability_volatility: Annotated[float, rate_option("--liability-volatility", "Of the liabilities' return.")],
    correlation: Annotated[float, number_option("--correlation", "Between the two returns.")],
) -> None:
    """Give the volatility of the return on capital, and the asset volatility that makes it least.

    It works on typed figures. `capital surplus` gives the same for a block or for files of cash flows.
    """
    from jobs.analysis import solvency
    from valuation.capital.leverage import BalanceSheet

    document = solvency.leverage(BalanceSheet(assets, liabilities, asset_volatility, liability_volatility, correlation))
    output.emit(document, shown.leverage_table(document))


@reads_files
def economic(
    context: typer.Context,
    reading: ReadOptions,
    block: OneBlockOption = None,
    date: Date = None,
    cashflows: Liabilities = None,
    rate: FlatRate = None,
    zero_rates: ZeroRates = None,
    rule: Annotated[Timing, typer.Option(help="When the assets are rebalanced.")] = "monthly",
    match_convexity: Annotated[bool, typer.Option("--match-convexity", help="Match convexity as well.")] = False,
    level: Annotated[float, rate_option("--level", "The level of VaR and CTE.")] = Resampling.level,
    years: Annotated[int, typer.Option(min=100, max=1_000_000, help="How many years to draw.")] = Resampling.years,
    run_months: Annotated[int, typer.Option(help="Consecutive months drawn together.")] = Resampling.run_months,
    seed: SeedOption = None,
    chart: ChartOption = None,
) -> None:
    """Give the VaR and CTE of a year's breakage, on resampled historical moves, under a rebalancing rule.

    For a block, the year starts at its last opening on or before --date.
    """
    from jobs.analysis.capital import block_capital, block_rule, file_capital, last_opening

    if cashflows and rule == "limit":
        raise InputError("The limit rule needs a block's limits; for a file, choose monthly, weekly or daily.")
    with Choice(context, reading, block, date, cashflows, None, rate, zero_rates).opened() as (subject, workspace):
        usual_seed = workspace.settings.seed if workspace else Resampling.seed
        resampling = Resampling(level, years, run_months, usual_seed if seed is None else seed)
        if workspace and subject.opening:
            opening = last_opening(workspace, workspace.block(block), subject.date)
            chosen = block_rule(workspace.block(block), opening.spec, rule, match_convexity)
            document = block_capital(workspace, opening, chosen, resampling)
        else:
            history = workspace.curves.history(subject.date) if workspace and subject.date else np.empty((0, 1))
            document = file_capital(subject, history, Rule(rule, match_convexity), resampling)
    files = save_chart(chart, lambda file_type: shown.economic_chart(document, file_type))
    output.emit(document | {"files": files}, shown.economic_table(document), wrote(files))


COMMANDS = {
    "capital surplus": surplus,
    "capital leverage": leverage,
    "capital economic": economic,
    "capital adequacy": adequacy,
    "capital factors": factors,
}
