"""`swaptions`: Hull-White's parameters from a matrix of swaption volatilities."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jobs.cli import output
from jobs.cli.figures import ChartOption, rate_option, save_chart, wrote
from jobs.cli.options import date_option
from jobs.cli.reading import reads_files
from jobs.cli.subject import FlatRate, ZeroRates, curve_date, typed_curve, workspace_at
from monitor.inputs.options import ReadOptions, laid_over
from valuation.curves.tenors import tenor_label
from valuation.types import BP

if TYPE_CHECKING:
    from valuation.scenarios.swaptions import HullWhiteFit

_LOW_VOLATILITY = 45 * BP


@reads_files
def swaptions(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Normal volatilities: expiries down, tenors across.")],
    reading: ReadOptions,
    date: Annotated[dt.date | None, date_option("--date", "The date of the curve. By default the latest.")] = None,
    rate: FlatRate = None,
    zero_rates: ZeroRates = None,
    mean_reversion: Annotated[
        float | None, rate_option("--mean-reversion", "Hold it at this, and fit only the volatility.")
    ] = None,
    chart: ChartOption = None,
) -> None:
    """Fit Hull-White to the normal volatilities of at-the-money swaptions, and print the settings to use.

    It changes no setting itself.
    """
    from monitor.inputs.swaptions import read_swaptions
    from monitor.reports.swaptions import swaption_chart, swaption_tables
    from valuation.scenarios.swaptions import calibrate_hull_white

    if typed := typed_curve(rate, zero_rates):
        spec, rates = typed
    else:
        with workspace_at(context.obj, "give --rate or --zero-rates") as workspace:
            date, spec = curve_date(workspace, date), workspace.spec
            rates, reading = (
                workspace.curves.key_rates(date),
                laid_over(workspace.settings.reading.model_copy(update={"units": None}), reading),
            )
    fit = calibrate_hull_white(
        spec.build(rates),
        read_swaptions(file, reading),
        coupons_per_year=spec.coupons_per_year,
        mean_reversion=mean_reversion,
    )
    document = {
        "date": date,
        **_document(fit),
        "notes": _notes(fit, spec.years[-1] if rate is None else None, mean_reversion is None),
    }
    files = save_chart(chart, lambda file_type: swaption_chart(document, file_type))
    advice = f"To use it, put this in the block's settings:\n\n{document['settings']}"
    output.emit(document | {"files": files}, *swaption_tables(document), *document["notes"], wrote(files), advice)


def _document(fit: "HullWhiteFit") -> dict[str, Any]:
    quotes = fit.quotes
    return {
        "mean_reversion": fit.mean_reversion,
        "volatility": fit.volatility,
        "rms_error": fit.rms_error,
        "largest_error": float(abs(fit.errors).max()),
        "swaptions": [
            {
                "expiry": tenor_label(expiry),
                "tenor": tenor_label(tenor),
                "quoted": quoted,
                "fitted": fitted,
                "error": fitted - quoted,
            }
            for expiry, tenor, quoted, fitted in sorted(
                zip(quotes.expiries, quotes.tenors, quotes.volatilities, fit.fitted, strict=True)
            )
        ],
        "settings": "[blocks.liabilities.hull_white]\n"
        f"mean_reversion = {fit.mean_reversion:.6f}\nvolatility = {fit.volatility:.6f}",
    }


def _notes(fit: "HullWhiteFit", horizon: float | None, both_fitted: bool) -> list[str]:
    from valuation.scenarios.swaptions import MEAN_REVERSION_RANGE

    notes, (least, most) = [], MEAN_REVERSION_RANGE
    if both_fitted and not least * 1.001 < fit.mean_reversion < most * 0.999:
        notes.append(
            "The mean reversion is at the end of its range, so the model cannot follow these volatilities. "
            "Fit fewer swaptions, or choose one with --mean-reversion."
        )
    if horizon and (fit.quotes.expiries + fit.quotes.tenors).max() > horizon:
        notes.append(f"Some swaps end after {tenor_label(horizon)}, where the curve keeps its last zero rate.")
    if fit.quotes.volatilities.mean() < _LOW_VOLATILITY:
        notes.append(
            "These are low for normal volatilities. If they are Black volatilities in percent, the fit is wrong."
        )
    return notes


COMMANDS = {"swaptions": swaptions}
