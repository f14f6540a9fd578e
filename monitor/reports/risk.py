"""The tables and chart of the `risk` commands."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from monitor.reports.table import BASIS_POINTS, NUMBER, PERCENT, WHOLE, Cell, Column, Figure, Style, Table

_SIDES = ("liabilities", "assets", "surplus")
_FINE = Style(4)
_MEASURES = {
    "value": ("Value", NUMBER),
    "effective_duration": ("Effective duration", NUMBER),
    "effective_convexity": ("Effective convexity", NUMBER),
    "yield": ("Yield", PERCENT),
    "macaulay_duration": ("Macaulay duration", NUMBER),
    "modified_duration": ("Modified duration", NUMBER),
    "convexity": ("Convexity at the yield", NUMBER),
    "m_squared": ("M²", NUMBER),
    "worst_case_loss": ("Worst-case loss", NUMBER),
    "worst_case_index": ("Worst-case index", PERCENT),
}


def titled(what: str, document: Mapping[str, Any]) -> str:
    """A title that names the block or file, and the date, where the document has them."""
    subject = ", ".join(str(part) for part in (document.get("name"), document.get("date")) if part)
    return f"{subject}: {what}" if subject else what[0].upper() + what[1:]


def shown(value: float | None, style: Style) -> Figure | None:
    return None if value is None else Figure(value, style)


def vulnerability_tables(document: dict[str, Any]) -> list[Table]:
    sides = {name.capitalize(): document[name] for name in _SIDES if name in document}
    columns = [Column(name, NUMBER) for name in sides]
    measures = [
        [label, *(shown(side[name], style) for side in sides.values())] for name, (label, style) in _MEASURES.items()
    ]

    def by_shape(title: str, field: str, note: str = "") -> Table:
        rows = [[shape, *(side[field][shape] for side in sides.values())] for shape in document["liabilities"][field]]
        return Table(title, [Column("Shape"), *columns], rows, note)

    fades = f"A transient move fades to nothing over {document['transient_years']:g} years."
    return [
        Table(titled("vulnerability to rates", document), [Column("Measure"), *columns], measures),
        by_shape("Vulnerability by shape of move, in years", "indexes"),
        by_shape("Change in value for a move of 1 bp", "change_per_bp", fades),
    ]


def vulnerability_chart(document: dict[str, Any], file_type: str) -> bytes:
    from matplotlib.ticker import EngFormatter

    from monitor.reports.plotting import chart, render

    sides, shapes = [name for name in _SIDES if name in document], list(document["liabilities"]["change_per_bp"])
    with chart() as figure:
        axes, width = figure.subplots(), 0.7 / len(sides)
        for number, side in enumerate(sides):
            places = np.arange(len(shapes)) + (number - (len(sides) - 1) / 2) * width
            axes.bar(places, list(document[side]["change_per_bp"].values()), width, label=side.capitalize())
        axes.set_xticks(range(len(shapes)), shapes)
        axes.set_title(titled("change in value for a move of 1 bp", document))
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
        figure.legend(loc="outside lower center", ncols=3)
        return render(figure, file_type)


def convexity_table(document: dict[str, Any]) -> Table:
    labels = {"mean": "Expected", "std_dev": "Standard deviation", "low": "5th percentile", "high": "95th percentile"}
    figures = {"gain_share": Column("bp of value", BASIS_POINTS)} | (
        {"gain": Column("Amount", WHOLE)} if document["gain"] else {}
    )
    rows = [[label, *(document[field][name] for field in figures)] for name, label in labels.items()]
    note = (
        f"For a convexity gap of {document['convexity_gap']:,.1f}, a volatility of {document['volatility']:.2%} and "
        f"{document['rebalancings']:,} rebalancings. A negative gain is a cost."
    )
    return Table(titled("a year's gain from convexity", document), [Column(""), *figures.values()], rows, note)


def price_parts(document: dict[str, Any]) -> list[Table | str]:
    if arbitrage := document["arbitrage"]:
        note = (
            f"These trades never pay out on balance, and bring in {arbitrage['profit']:.4%} of the amount traded today."
        )
        scaled = {bond: 1e6 * units for bond, units in arbitrage["holdings"].items()}
        return [_units("An arbitrage, for 1,000,000 traded", scaled, note)]
    if document["value"] is not None:
        return [
            _units("The portfolio that replicates the cash flows", document["holdings"]),
            f"Value: {document['value']:,.4f}",
        ]
    least, greatest = (
        "no limit" if document[end] is None else f"{document[end]:z,.4f}" for end in ("least", "greatest")
    )
    return [
        f"The bonds cannot replicate these cash flows, so there is only a range.\nLeast: {least}\nGreatest: {greatest}"
    ]


def _units(title: str, holdings: Mapping[str, float], note: str = "") -> Table:
    rows: list[list[Cell]] = [[bond, "buy" if units > 0 else "sell", abs(units)] for bond, units in holdings.items()]
    return Table(title, [Column("Bond"), Column("Side"), Column("Units", _FINE)], rows, note)
