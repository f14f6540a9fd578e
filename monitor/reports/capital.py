"""The tables and charts of surplus volatility, leverage and economic capital."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from monitor.reports.risk import titled
from monitor.reports.table import BASIS_POINTS, NUMBER, PERCENT, WHOLE, Column, Figure, Style, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RULES = {"monthly": "monthly", "weekly": "weekly", "daily": "daily", "limit": "monthly and at each breach"}
_LEVERAGE = {
    "capital": ("Capital", NUMBER),
    "leverage": ("Leverage, liabilities over capital", NUMBER),
    "asset_volatility": ("Volatility of the assets", PERCENT),
    "liability_volatility": ("Volatility of the liabilities", PERCENT),
    "correlation": ("Their correlation", Style(5)),
    "capital_volatility": ("Volatility of the return on capital", PERCENT),
    "best_asset_volatility": ("Asset volatility that makes it least", PERCENT),
    "least_capital_volatility": ("Volatility of the return on capital then", PERCENT),
}


def surplus_tables(document: dict[str, Any]) -> list[Table]:
    sides = [[name.capitalize(), *document[name].values()] for name in ("assets", "liabilities", "surplus")]
    amounts = [Column(heading, WHOLE) for heading in ("Value", "Mean change", "Standard deviation")]
    note = f"The standard deviation of surplus is {1e4 * document['surplus']['std_dev'] / document['size']:,.1f} bp"
    note += f" of {document['size']:,.0f}."
    columns = {
        "gap_dv01": Column("DV01, assets less liabilities", WHOLE),
        "mean_move": Column("Mean move, bp", BASIS_POINTS),
        "move_std_dev": Column("Its standard deviation, bp", BASIS_POINTS),
        "std_dev_by_key_rate": Column("Part of the risk", WHOLE),
    }
    rows = [[tenor, *(document[field][tenor] for field in columns)] for tenor in document["gap_dv01"]]
    rows.append(["All", sum(document["gap_dv01"].values()), None, None, document["surplus"]["std_dev"]])
    return [
        Table(titled("one month's change from rates", document), [Column(""), *amounts], sides, note),
        Table("By key rate", [Column("Tenor"), *columns.values()], rows, has_total=True),
        *([leverage_table(document["leverage"], "Leverage, over one month")] if document["leverage"] else []),
    ]


def leverage_table(figures: Mapping[str, float], title: str = "Leverage") -> Table:
    rows: list[list[str | Figure]] = [
        [label, Figure(figures[name], style)] for name, (label, style) in _LEVERAGE.items()
    ]
    return Table(title, [Column("Measure"), Column("Figure", NUMBER)], rows)


def surplus_chart(document: dict[str, Any], file_type: str) -> bytes:
    from matplotlib.ticker import EngFormatter

    from monitor.reports.plotting import chart, render

    parts = document["std_dev_by_key_rate"]
    with chart() as figure:
        axes = figure.subplots()
        axes.bar(list(parts), list(parts.values()))
        axes.set(
            title=titled("monthly volatility of surplus, by key rate", document),
            ylabel="Part of the standard deviation",
        )
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
        return render(figure, file_type)


def economic_table(document: Mapping[str, Any]) -> Table:
    level = f"{100 * document['level']:g}%"
    figures = [
        ("Mean", document["mean"], None),
        ("Standard deviation", document["std_dev"], None),
        (f"VaR {level}", document["var"], document["var_std_error"]),
        (f"CTE {level}", document["cte"], document["cte_std_error"]),
    ]
    rows = [[label, amount, amount / document["size"], error] for label, amount, error in figures]
    matched = "durations and convexity" if document["match_convexity"] else "durations"
    note = (
        f"Positive is a loss. The assets' {matched} are matched {_RULES[document['rule']]}, over {document['years']:,} "
        f"years drawn from {document['months']:,} overlapping {document['moves']} months. Another history as long "
        f"would move the CTE by about {document['cte_history_error']:,.0f}, which the standard errors leave out."
    )
    columns = [Column(""), Column("Amount", WHOLE), Column("bp", BASIS_POINTS), Column("Standard error", WHOLE)]
    return Table(
        titled("economic capital for a year's breakage", document), columns, rows, " ".join([note, *document["notes"]])
    )


def scale_for_tail(axes: "Axes") -> None:
    """Amounts across, and the chance of exceeding them up a logarithmic axis."""
    from matplotlib.ticker import EngFormatter, NullLocator

    axes.set_yscale("log")
    axes.set_yticks([1, 0.1, 0.01, 0.001], ["100%", "10%", "1%", "0.1%"])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))


def economic_chart(document: dict[str, Any], file_type: str) -> bytes:
    from monitor.reports.plotting import ORANGE, RED, chart, render

    quantiles = document["quantiles"]
    with chart() as figure:
        axes = figure.subplots()
        axes.plot([each["breakage"] for each in quantiles], [1 - each["probability"] for each in quantiles], marker=".")
        for name, label, colour in (("var", "VaR", ORANGE), ("cte", "CTE", RED)):
            axes.axvline(document[name], color=colour, linestyle="--", label=f"{label} {100 * document['level']:g}%")
        axes.set(title=titled("the chance that a year's breakage exceeds an amount", document))
        axes.set_xlabel("Breakage; positive is a loss")
        scale_for_tail(axes)
        axes.legend(loc="lower left")
        return render(figure, file_type)
