"""`hedge dedicate`: the cheapest bonds that fund a fixed liability."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from jobs.cli import output
from jobs.cli.figures import ChartOption, rate_option, save_chart, wrote
from jobs.cli.options import date_option
from jobs.cli.reading import reads_files
from monitor.errors import InputError
from monitor.inputs.options import ReadOptions

if TYPE_CHECKING:
    from valuation.hedging.dedication.bonds import BondList
    from valuation.hedging.dedication.bounds import RateBounds, ShortRateModel

Method = Literal["cash-match", "immunize", "risk-control"]
RateModel = Literal["vasicek", "cir", "ho-lee"]

_REVERTING = ("short_rate", "volatility", "mean_reversion", "long_rate")
_PARAMETERS = {"vasicek": _REVERTING, "cir": _REVERTING, "ho-lee": ("short_rate", "volatility"), None: ()}


@reads_files
def dedicate(
    liabilities: Annotated[Path, typer.Option(metavar="FILE", help="The cash flows to fund: time, amount.")],
    bonds: Annotated[Path, typer.Option(metavar="FILE", help="The bonds on offer, as payments or by their terms.")],
    method: Annotated[Method, typer.Option(help="What the portfolio must guarantee.")],
    reading: ReadOptions,
    min_rate: Annotated[float | None, rate_option("--min-rate", "The lowest annual rate, as 0.02 or 2%.")] = None,
    max_rate: Annotated[float | None, rate_option("--max-rate", "The highest annual rate.")] = None,
    rate: Annotated[float | None, rate_option("--rate", "The flat annual rate at which to immunize.")] = None,
    bounds: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Bounds by period: time, min_rate, max_rate.")
    ] = None,
    model: Annotated[RateModel | None, typer.Option(help="Take the bounds from this model's quantiles.")] = None,
    short_rate: Annotated[float | None, rate_option("--short-rate", "The model's force of interest today.")] = None,
    volatility: Annotated[float | None, rate_option("--volatility", "The model's σ.")] = None,
    mean_reversion: Annotated[float | None, rate_option("--mean-reversion", "For Vasicek and CIR.")] = None,
    long_rate: Annotated[float | None, rate_option("--long-rate", "The level that those two revert to.")] = None,
    drift: Annotated[float | None, rate_option("--drift", "For Ho-Lee, a year; 0 by default.")] = None,
    confidence: Annotated[
        float | None, rate_option("--confidence", "The chance of a rate between the model's bounds; 95% by default.")
    ] = None,
    date: Annotated[dt.date | None, date_option("--date", "The valuation date, for files with dates.")] = None,
    cash: Annotated[bool, typer.Option("--cash", help="Let the portfolio start with cash as well as bonds.")] = False,
    widths: Annotated[bool, typer.Option(help="For risk control, give the cost at other widths of the bounds.")] = True,
    chart: ChartOption = None,
) -> None:
    """Find the cheapest bonds that fund fixed liabilities. It needs no workspace.

    cash-match: the balance, reinvested at --min-rate (0 by default), is never negative.

    immunize: at a flat --rate, the bonds have at least the liabilities' value and convexity, and their duration.

    risk-control: the final balance is not negative on any path of rates from --min-rate to --max-rate.

    If no portfolio will do, the command says what cannot be met, and exits with 1.
    """
    from jobs.analysis import dedication
    from monitor.inputs.bonds import read_bond_list
    from monitor.inputs.cashflows import read_cashflows
    from monitor.inputs.rate_bounds import read_rate_bounds
    from monitor.reports.dedication import dedication_chart, dedication_parts

    if bounds and model:
        raise InputError("Give the bounds with --bounds or with --model, not both.")
    if confidence is not None and not model:
        raise InputError("--confidence would have no effect without --model.")
    if rate is not None and method != "immunize":
        raise InputError(f"--rate is for immunize; {method} reinvests at --min-rate.")
    short_rates = _short_rate_model(
        model, drift, short_rate=short_rate, volatility=volatility, mean_reversion=mean_reversion, long_rate=long_rate
    )
    owed, offered = read_cashflows(liabilities, date, reading), read_bond_list(bonds, date, reading)
    varying = read_rate_bounds(bounds, reading) if bounds else None
    if short_rates:
        varying = short_rates.bounds(dedication.horizon(owed, offered), 0.95 if confidence is None else confidence)
    limits = _bounds(method, varying, min_rate, max_rate)
    buyable = offered.with_cash() if cash else offered
    notes: list[str] = []
    if method == "immunize":
        if rate is None:
            rate, notes = _default_rate(limits, offered, owed.times[-1])
        document = dedication.immunized(owed, buyable, rate)
    elif limits is None:
        raise InputError("Risk control needs bounds: --min-rate and --max-rate, or --bounds, or --model.")
    elif method == "cash-match":
        document = dedication.cash_matched(owed, buyable, limits)
    else:
        with output.progress_bars() as progress:
            document = dedication.risk_controlled(owed, buyable, limits, widths=widths, progress=progress)
    files = save_chart(chart, lambda file_type: dedication_chart(document, file_type))
    output.emit(document | {"notes": notes, "files": files}, *dedication_parts(document), *notes, wrote(files))


def _short_rate_model(name: RateModel | None, drift: float | None, **typed: float | None) -> "ShortRateModel | None":
    from valuation.hedging.dedication.bounds import ShortRateModel

    def flags(names: set[str]) -> str:
        return ", ".join(f"--{each.replace('_', '-')}" for each in sorted(names))

    given = {each: value for each, value in (typed | {"drift": drift}).items() if value is not None}
    if missing := set(_PARAMETERS[name]) - set(given):
        raise InputError(f"--model {name} needs {flags(missing)}.")
    if unused := set(given) - set(_PARAMETERS[name]) - ({"drift"} if name == "ho-lee" else set()):
        raise InputError(f"{flags(unused)} would have no effect " + (f"with {name}." if name else "without --model."))
    return None if name is None else ShortRateModel(name, given.pop("short_rate"), **given)


def _bounds(method: Method, varying: "RateBounds | None", low: float | None, high: float | None) -> "RateBounds | None":
    """Typed rates are the bounds, or else a floor and a cap on those that vary."""
    from valuation.hedging.dedication.bounds import RateBounds

    typed = None if low is None or high is None else RateBounds.constant(low, high)
    if varying:
        return varying.clipped(low, high)
    if typed or method == "risk-control" or (method == "immunize" and low is None):
        return typed
    return RateBounds.constant(low or 0.0, low or 0.0)


def _default_rate(bounds: "RateBounds | None", bonds: "BondList", years: float) -> tuple[float, list[str]]:
    from valuation.hedging.dedication.immunization import market_yield

    rate = sum(bounds.average(years)) / 2 if bounds else market_yield(bonds)
    source = "the middle of the bounds" if bounds else "the yield of the bonds on offer"
    return rate, [f"The rate of {rate:.3%} is {source}; choose another with --rate."]


COMMANDS = {"hedge dedicate": dedicate}
