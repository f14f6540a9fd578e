"""One month of every block's days: as columns for the charts, and as a CSV file."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from monitor.reports.dashboard.downloads import csv_text
from monitor.reports.dashboard.totals import Row, lacking, total_of
from monitor.store.days import MissedDay
from monitor.store.overview import OpeningSummary

_CHARTED = ("pvfb", "asset_value", "duration", "duration_gap", "hedge_drift", "breakage", "breakage_mtd")
_LISTED = (
    *("date", "block", "method", "proxy_id", "in_domain", "assets_matched", "provisional", "restated_because", "size"),
    *_CHARTED,
    *("asset_change", "liability_change", "convexity", "key_rate_mix", "convexity_gap", "surplus_volatility"),
)
_CHARTED_BY_TENOR = {"dv01": "dv01", "key_rate_gaps": "key_rate_gap", "drift_by_key_rate": "drift"}
_LISTED_BY_TENOR = {"rates": "rate", "asset_dv01": "asset_dv01", **_CHARTED_BY_TENOR}
COLUMNS = (*_LISTED, *_LISTED_BY_TENOR, "provisional_reasons", "limits")
"""The columns of the `days` table that a month needs."""

SHARES_OF_SIZE = ("breakage_mtd", "surplus_volatility")
"""Measures whose field is in currency, and whose limit is on its share of the block's size."""

_DIGITS = ".9g"
"""Enough for any figure that a chart shows, in half the space. CSV files keep every digit."""


@dataclass(frozen=True)
class MonthHistory:
    rows: Sequence[Row]
    missed: Sequence[MissedDay]
    openings: Mapping[int, OpeningSummary]
    starts: Mapping[str, dt.date]
    """Each block's first opening, in the order of the settings."""

    def as_csv(self) -> str:
        order = {name: number for number, name in enumerate(self.starts)}
        rows = sorted(self.rows, key=lambda row: (row["date"], order[row["block"]]))
        return csv_text([_flat(row, _LISTED, _LISTED_BY_TENOR) for row in rows], _LISTED)

    def for_charts(self) -> dict[str, Any]:
        """Each block's columns, in the order of the settings, with null on the dates that it lacks."""
        dates = sorted({row["date"] for row in self.rows} | {day.date for day in self.missed})
        by_date: dict[dt.date, dict[str, Row]] = {date: {} for date in dates}
        for row in self.rows:
            by_date[row["date"]][row["block"]] = row
        days = by_date.values()
        totals = [
            None if lacking(date, rows.values(), self.starts) else total_of(list(rows.values()), self.openings)
            for date, rows in by_date.items()
        ]
        rates = [
            {f"rate_{tenor}": rate for row in rows.values() for tenor, rate in row["rates"].items()} for rows in days
        ]
        return {
            "dates": [date.isoformat() for date in dates],
            "rates": _columns(rates),
            "total": _columns([_charted(total) for total in totals]),
            "blocks": [_columns([_charted(rows.get(name)) for rows in days]) for name in self.starts],
            "events": self._events(),
        }

    def _events(self) -> list[dict[str, Any]]:
        """What qualifies the figures, with the days of one block and cause taken together."""
        found: dict[tuple[str, str, str], list[str]] = {}
        for day in self.missed:
            found.setdefault((day.block, "No figures", day.reason), []).append(day.date.isoformat())
        for row in self.rows:
            for kind, cause in _qualifications(row):
                found.setdefault((row["block"], kind, cause), []).append(row["date"].isoformat())
        order = list(self.starts)
        return [
            {"block": order.index(block), "kind": kind, "cause": cause, "dates": sorted(dates)}
            for (block, kind, cause), dates in sorted(found.items())
        ]


def _qualifications(row: Row) -> Iterator[tuple[str, str]]:
    if row["restated_because"]:
        yield "Restated", f"Because {row['restated_because']}."
    if row["provisional"]:
        yield "Provisional", f"Because {'; '.join(row['provisional_reasons'])}."
    if not row["in_domain"]:
        how = "The proxy was extrapolated." if row["method"] == "proxy" else "The full model stood in."
        yield "Outside the domain", how


def _flat(row: Row, names: Sequence[str], by_tenor: Mapping[str, str]) -> dict[str, Any]:
    flat = {name: row[name] for name in names}
    for name, prefix in by_tenor.items():
        flat |= {f"{prefix}_{tenor}": value for tenor, value in row[name].items()}
    return flat


def _charted(row: Row | None) -> dict[str, float]:
    if row is None:
        return {}
    flat = _flat(row, _CHARTED, _CHARTED_BY_TENOR) | {"breakage_mtd_share": row["breakage_mtd"] / row["size"]}
    for reading in row["limits"]:
        name = reading["limit"] + "_share" * (reading["measure"] in SHARES_OF_SIZE)
        flat[name], flat[f"{name}_warning"], flat[f"{name}_breach"] = (
            reading[part] for part in ("value", "warning", "breach")
        )
    return flat


def _columns(records: Sequence[Mapping[str, float]]) -> dict[str, Any]:
    """A list for each name, or one number where all its values are the same, as a limit's levels mostly are."""
    columns = {}
    for name in dict.fromkeys(name for record in records for name in record):
        values = [record.get(name) for record in records]
        same = values.count(values[0]) == len(values)
        rounded = [None if value is None else float(format(value, _DIGITS)) for value in values[: 1 if same else None]]
        columns[name] = rounded[0] if same else rounded
    return columns
