"""A suggested trade, for people."""

from collections.abc import Mapping, Sequence
from typing import Any

from monitor.limits import MEASURES
from monitor.reports.table import NUMBER, WHOLE, Cell, Column, Figure, Style, Table

_RATE, _PRICE = Style(3, 100, "%"), Style(3)


def trade_parts(trade: Mapping[str, Any]) -> list[Table | str]:
    """The trade, the gaps before and after it, and its notes."""
    if trade["trades"]:
        first: Table | str = _legs(trade)
    elif trade["unmet"]:
        first = f"No trade in these instruments helps {trade['block']} at the close of {trade['date']}."
    else:
        first = f"{trade['block']} needs no trade at the close of {trade['date']}."
    return [first, gaps_table(trade["gaps"]), *trade["notes"]]


def _legs(trade: Mapping[str, Any]) -> Table:
    legs = trade["trades"]
    in_swaps = legs[0]["kind"] == "swap"
    if in_swaps:
        columns = [Column("Swap"), Column("Side"), Column("Notional", WHOLE), Column("Fixed rate", _RATE)]
    else:
        columns = [Column("Bond"), Column("Side"), Column("Face", WHOLE), Column("Price", _PRICE)]
    dv01s = [sum(leg["dv01"].values()) for leg in legs]
    rows: list[list[Cell]] = [
        [leg["instrument"], leg["side"], leg["amount"], leg["rate" if in_swaps else "price"], dv01, leg["cost"]]
        for leg, dv01 in zip(legs, dv01s, strict=True)
    ]
    rows.append(["Total", "", "", "", sum(dv01s), trade["cost"]])
    cash = sum(leg["cash"] for leg in legs)
    note = "Rates are mid rates from the day's curve."
    if not in_swaps:
        note = (
            f"With accrued interest and before costs, it {'raises' if cash > 0 else 'takes'} {abs(cash):,.0f} in cash."
        )
    if not any(gap["level_before"] for gap in trade["gaps"]):
        note += " No gap is beyond its warning level, so the trade can wait."
    title = f"The trade for {trade['block']} at the close of {trade['date']}"
    return Table(title, [*columns, Column("DV01", WHOLE), Column("Cost", WHOLE)], rows, note, has_total=True)


def gaps_table(gaps: Sequence[Mapping[str, Any]]) -> Table:
    rows: list[list[Cell | Figure]] = []
    for gap in gaps:
        measure = MEASURES[gap["measure"]]
        figures = [
            None if gap[name] is None else Figure(gap[name], measure.style)
            for name in ("before", "after", "warning", "breach")
        ]
        before, after = gap["level_before"], gap["level_after"]
        outcome = f"still a {after}" if after and after == before else f"now a {after}" if after else ""
        label = f"{gap['label']} ({measure.unit})" if measure.unit else gap["label"]
        rows.append([label, *figures, outcome or (f"{before} cleared" if before else "")])
    columns = [Column(heading, NUMBER) for heading in ("Before", "After", "Warning", "Breach")]
    return Table("Gaps before and after", [Column("Measure"), *columns, Column("Outcome")], rows)


def gaps_chart(results: Sequence[Mapping[str, Any]], after_label: str, file_type: str) -> bytes:
    """Each block's key-rate gaps before and after a shock or a trade, between their limits."""
    import numpy as np

    from monitor.reports.plotting import BLUE, MUTED, ORANGE, RED, chart, render

    with chart(7.5, 3.2 * len(results)) as figure:
        for axes, result in zip(figure.subplots(len(results), squeeze=False)[:, 0], results, strict=True):
            gaps = [gap for gap in result["gaps"] if gap["measure"] == "key_rate_gap"]
            places = np.arange(len(gaps))
            axes.bar(places - 0.19, [gap["before"] for gap in gaps], 0.36, color=MUTED, alpha=0.55, label="Before")
            axes.bar(places + 0.19, [gap["after"] for gap in gaps], 0.36, color=BLUE, label=after_label)
            for level, colour in (("warning", ORANGE), ("breach", RED)):
                marks = [(sign * gap[level], at) for at, gap in enumerate(gaps) if gap[level] for sign in (1, -1)]
                if marks:
                    heights, middles = np.array(marks).T
                    axes.hlines(heights, middles - 0.5, middles + 0.5, colour, linewidth=1, label=level.capitalize())
            axes.set_xticks(places, [gap["tenor"] for gap in gaps])
            axes.set(title=f"Key-rate gaps of {result['block']}, {result['date']}", ylabel="Years")
            axes.xaxis.grid(False)
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        return render(figure, file_type)
