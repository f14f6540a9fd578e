"""The tables and chart of a fit to swaptions."""

from typing import Any

from monitor.reports.table import Column, Figure, Style, Table
from valuation.curves.tenors import tenor_years

_BP, _PERCENT = Style(1, 1e4, " bp"), Style(3, 100, "%")


def swaption_tables(document: dict[str, Any]) -> list[Table]:
    rows: list[list[str | Figure]] = [
        ["Mean reversion", Figure(document["mean_reversion"], _PERCENT)],
        ["Volatility", Figure(document["volatility"], _PERCENT)],
        ["Root mean square error", Figure(document["rms_error"], _BP)],
        ["Largest error", Figure(document["largest_error"], _BP)],
    ]
    curve = f", on the curve of {document['date']}" if document["date"] else ""
    return [
        _matrix("Quoted normal volatility, in bp", document, "quoted"),
        _matrix("The model's less the quoted, in bp", document, "error"),
        Table(f"Hull-White{curve}", [Column(""), Column("Fit", _PERCENT)], rows),
    ]


def _labels(document: dict[str, Any], name: str) -> list[str]:
    return sorted({swaption[name] for swaption in document["swaptions"]}, key=tenor_years)


def _matrix(title: str, document: dict[str, Any], field: str) -> Table:
    cells = {(swaption["expiry"], swaption["tenor"]): swaption[field] for swaption in document["swaptions"]}
    tenors = _labels(document, "tenor")
    rows = [[expiry, *(cells.get((expiry, tenor)) for tenor in tenors)] for expiry in _labels(document, "expiry")]
    return Table(title, [Column("Expiry"), *(Column(tenor, Style(1, 1e4)) for tenor in tenors)], rows)


def swaption_chart(document: dict[str, Any], file_type: str) -> bytes:
    from monitor.reports.plotting import chart, render

    with chart(height=3.8) as figure:
        axes = figure.subplots()
        for tenor in _labels(document, "tenor"):
            quotes = [swaption for swaption in document["swaptions"] if swaption["tenor"] == tenor]
            expiries = [tenor_years(swaption["expiry"]) for swaption in quotes]
            (line,) = axes.plot(expiries, [1e4 * swaption["fitted"] for swaption in quotes], "-_", label=tenor)
            axes.plot(expiries, [1e4 * swaption["quoted"] for swaption in quotes], "o", color=line.get_color(), ms=4)
        axes.set(
            title="Quoted volatilities (dots) and Hull-White's (lines)", xlabel="Years to expiry", ylabel="bp a year"
        )
        figure.legend(title="Swap tenor", loc="outside right upper")
        return render(figure, file_type)
