"""The tables and charts of asset adequacy and factor-based capital."""

from typing import Any

from monitor.reports.capital import scale_for_tail
from monitor.reports.risk import titled
from monitor.reports.table import PERCENT, WHOLE, Cell, Column, Style, Table

_SHARE = Style(1, 100, "%")
_YEARS_IN_FULL = 10


def _floor(document: dict[str, Any]) -> str:
    return "zero" if document["reserve_rate"] is None else f"the reserve at {document['reserve_rate']:.2%}"


def adequacy_table(document: dict[str, Any]) -> Table:
    level = f"{100 * document['level']:g}%"
    columns = {
        "equity_share": Column("Equities", Style(0, 100, "%")),
        "mean_return": Column("μ", _SHARE),
        "volatility": Column("σ", _SHARE),
        "shortfall_probability": Column("Shortfall", PERCENT),
        "shortfall_std_error": Column("±", PERCENT),
        "var": Column(f"Needed, VaR {level}", WHOLE),
        "var_std_error": Column("±", WHOLE),
        "cte": Column(f"Needed, CTE {level}", WHOLE),
        "cte_std_error": Column("±", WHOLE),
    }
    fields = [name for name in columns if document["mixes"][0][name] is not None]
    note = f"± is one standard error, from {document['paths']:,} paths."
    if document["assets"] is not None:
        note = f"Shortfall is the chance that assets of {document['assets']:,.0f} ever fall below that. {note}"
    return Table(
        titled(f"starting assets needed to stay above {_floor(document)}", document),
        [columns[name] for name in fields],
        [[mix[name] for name in fields] for mix in document["mixes"]],
        note,
    )


def adequacy_chart(document: dict[str, Any], file_type: str) -> bytes:
    from monitor.reports.plotting import INK, chart, render

    with chart(height=3.6) as figure:
        axes = figure.subplots()
        for mix in document["mixes"]:
            label = "Your returns" if mix["equity_share"] is None else f"{mix['equity_share']:.0%} equities"
            points = mix["quantiles"]
            axes.plot([each["assets"] for each in points], [1 - each["probability"] for each in points], label=label)
        if document["assets"] is not None:
            axes.axvline(document["assets"], color=INK, linestyle="--", linewidth=1, label="Assets held")
        axes.set(title=titled(f"the chance of falling below {_floor(document)}", document), xlabel="Starting assets")
        scale_for_tail(axes)
        figure.legend(loc="outside right center")
        return render(figure, file_type)


def factor_tables(document: dict[str, Any]) -> list[Table]:
    rows: list[list[Cell]] = [
        [name.capitalize(), base, document["charges"][name]] for name, base in document["bases"].items()
    ]
    rows += [
        ["Required", None, document["required"]],
        [f"Held, at {document['multiple']:.0%}", None, document["capital"]],
    ]
    earned = document["return_on_capital"]
    note = "" if earned is None else f"A profit of {document['profit']:,.0f} is a return of {earned:.2%} on it."
    title = titled("factor-based capital" + " in the first year" * bool(document["years"]), document)
    first = Table(title, [Column(""), Column("Amount", WHOLE), Column("Capital", WHOLE)], rows, note, has_total=True)
    return [first, _run_off(document)] if document["years"] else [first]


def _run_off(document: dict[str, Any]) -> Table:
    amounts = ("year", "reserves", "premium", "claims", "capital", "profit")
    years = [year for year in document["years"] if year["year"] <= _YEARS_IN_FULL or year["year"] % 5 == 0]
    lifetime = document["lifetime_return"]
    note = "" if lifetime is None else f"Over the whole run-off, capital returns {lifetime:.2%} a year before tax."
    return Table(
        f"Run-off, reserving at {document['reserve_rate']:.2%} and earning {document['earned_rate']:.2%}",
        [*(Column(name.capitalize(), WHOLE) for name in amounts), Column("Return", PERCENT)],
        [[year[name] for name in (*amounts, "return_on_capital")] for year in years],
        note + " --json has every year." * (len(years) < len(document["years"])),
    )


def factor_chart(document: dict[str, Any], file_type: str) -> bytes:
    from matplotlib.ticker import EngFormatter

    from monitor.reports.plotting import chart, render

    with chart() as figure:
        axes, years = figure.subplots(), document["years"]
        for name in ("reserves", "capital", "profit"):
            axes.plot([year["year"] for year in years], [year[name] for year in years], label=name.capitalize())
        axes.set(title=titled("factor-based capital through the run-off", document), xlabel="Year")
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
        axes.legend()
        return render(figure, file_type)
