"""The tables and chart of a dedicated portfolio."""

from typing import Any

import numpy as np

from monitor.reports.table import NUMBER, PERCENT, WHOLE, Cell, Column, Style, Table

_MOST_DATES_SHOWN = 40
_FINE = Style(4)


def dedication_parts(document: dict[str, Any]) -> list[Table]:
    parts = [_holdings(document), _cash_flows(document)]
    if document["method"] == "immunize":
        parts.append(_conditions(document))
    if document.get("cost_by_width"):
        parts.append(_widths(document))
    return parts


def _title(document: dict[str, Any]) -> str:
    if document["method"] == "immunize":
        return f"Immunization at {document['rate']:.2%}"
    if document["method"] == "cash-match":
        return f"Cash matching, reinvesting at {document['min_rate']:.2%}"
    varying = " on average" * (len(document["bounds"]) > 1)
    return f"Risk control for rates from {document['min_rate']:.2%} to {document['max_rate']:.2%}{varying}"


def _holdings(document: dict[str, Any]) -> Table:
    prices = document["prices"]
    rows: list[list[Cell]] = [
        [bond, units, prices[bond], units * prices[bond]] for bond, units in document["holdings"].items()
    ]
    columns = [Column("Bond"), Column("Units", _FINE), Column("Full price", _FINE), Column("Cost", NUMBER)]
    return Table(_title(document), columns, [*rows, ["Total", None, None, document["cost"]]], has_total=True)


def _flows(document: dict[str, Any]) -> tuple[np.ndarray, bool]:
    """Rows of time, income, liability and balance, and whether they are summed by year because dates are many."""
    flows = np.array([list(row.values()) for row in document["cash_flows"]])
    if len(flows) <= _MOST_DATES_SHOWN:
        return flows, False
    years, first = np.unique(np.ceil(flows[:, 0].round(6)), return_index=True)
    closing = flows[np.append(first[1:], len(flows)) - 1, 3]
    return np.column_stack([years, np.add.reduceat(flows[:, 1:3], first), closing]), True


def _cash_flows(document: dict[str, Any]) -> Table:
    flows, by_year = _flows(document)
    amounts = [Column(heading, NUMBER) for heading in ("From the bonds", "Liabilities", "Balance")]
    title = "Cash flows" + (" at that rate" if document["method"] == "immunize" else " on the worst path")
    note = "Each balance is that after the year's last payment; --json has every date." if by_year else ""
    return Table(title, [Column("Year", WHOLE) if by_year else Column("Time", _FINE), *amounts], flows.tolist(), note)


def _conditions(document: dict[str, Any]) -> Table:
    held, owed = document["assets"], document["liabilities"]
    rows = [[name.replace("_", " ").capitalize(), held[name], owed[name], held[name] - owed[name]] for name in held]
    columns = [Column(""), *(Column(heading, NUMBER) for heading in ("Bonds", "Liabilities", "Surplus"))]
    return Table("Value, and its derivatives by the rate", columns, rows)


def _widths(document: dict[str, Any]) -> Table:
    columns = [Column(heading, PERCENT) for heading in ("Lowest rate", "Highest rate", "Width")]
    rows = [
        [row["min_rate"], row["max_rate"], row["width"], row["cost"], row["cost"] - document["cost"]]
        for row in document["cost_by_width"]
    ]
    return Table(
        "Cost against the width of the bounds", [*columns, Column("Cost", NUMBER), Column("Change", NUMBER)], rows
    )


def dedication_chart(document: dict[str, Any], file_type: str) -> bytes:
    from matplotlib.ticker import EngFormatter, PercentFormatter

    from monitor.reports.plotting import BLUE, INK, ORANGE, chart, render

    widths = document.get("cost_by_width")
    flows, by_year = _flows(document)
    times, income, due, _ = flows.T
    with chart(height=6 if widths else 3.4) as figure:
        panels = figure.subplots(2 if widths else 1, squeeze=False)[:, 0]
        axes, width = panels[0], 0.8 * max(np.diff(times).min(initial=1), times[-1] / 100)
        axes.bar(times, income, width, color=BLUE, label="From the bonds")
        axes.bar(times, -due, width, color=ORANGE, label="Liabilities")
        dates, balances = zip(*((row["time"], row["balance"]) for row in document["cash_flows"]), strict=True)
        axes.step(dates, balances, where="post", color=INK, linewidth=1, label="Balance")
        axes.set(title=_title(document), xlabel="Years", ylabel="Cash in each year" if by_year else "Cash")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=3)
        if widths:
            panels[1].plot([row["width"] for row in widths], [row["cost"] for row in widths], marker=".")
            panels[1].plot(
                document["max_rate"] - document["min_rate"], document["cost"], "o", color=ORANGE, label="Chosen"
            )
            panels[1].set(
                title="Cost against the width of the bounds", xlabel="Highest rate less lowest", ylabel="Cost"
            )
            panels[1].xaxis.set_major_formatter(PercentFormatter(1))
            panels[1].legend(loc="lower right", frameon=True)
        for panel in panels:
            panel.yaxis.set_major_formatter(EngFormatter(sep=""))
        return render(figure, file_type)
