"""Asset positions and holdings, for people."""

from collections.abc import Mapping, Sequence
from typing import Any

from monitor.reports.table import NUMBER, WHOLE, Column, Style, Table

_SPREAD = Style(1, 1e4)


def positions_table(title: str, positions: Sequence[Mapping[str, Any]]) -> Table:
    tenors = list(positions[0]["dv01"])
    columns = [
        *(Column("Date"), Column("Block"), Column("Market value", WHOLE)),
        *(Column(tenor, NUMBER) for tenor in tenors),
        *(Column("Duration", NUMBER), Column("Convexity", Style(1)), Column("Source")),
    ]
    rows = [
        [
            *(each["date"], each["block"], each["market_value"]),
            *((each["key_rate_durations"] or {}).get(tenor) for tenor in tenors),
            *(each["duration"], each["convexity"], each["source"].partition(": ")[0]),
        ]
        for each in positions
    ]
    return Table(title, columns, rows, "Key-rate durations are in years.")


def holdings_table(position: Mapping[str, Any]) -> Table:
    columns = [
        *(Column("Id"), Column("Type"), Column("Face", WHOLE), Column("Spread (bp)", _SPREAD)),
        *(Column("Market value", WHOLE), Column("Duration", NUMBER)),
        *(Column(f"DV01 {tenor}", WHOLE) for tenor in position["dv01"]),
    ]
    total = {**position, "id": "Total", "type": "", "face": "", "spread": ""}
    rows = [
        [*(each[name] for name in ("id", "type", "face", "spread", "market_value", "duration")), *each["dv01"].values()]
        for each in (*position["holdings"], total)
    ]
    title = f"Holdings of {position['block']} on {position['date']}"
    return Table(title, columns, rows, "Market values include accrued interest.", has_total=True)
