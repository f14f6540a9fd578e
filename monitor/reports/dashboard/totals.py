"""The sum of several blocks' days. It follows the monthly report: part of a total is no total."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from monitor.day import ByTenor
from monitor.store.overview import OpeningSummary
from valuation.curves.tenors import tenor_years
from valuation.types import BP

Row = Mapping[str, Any]
"""Some of the fields of a `Day`, by name."""

_ADDED = ("size", "pvfb", "asset_value", "asset_change", "liability_change", "breakage", "breakage_mtd")
_ADDED_BY_TENOR = ("dv01", "asset_dv01", "drift_by_key_rate")


def lacking(date: dt.date, rows: Iterable[Row], starts: Mapping[str, dt.date]) -> list[str]:
    """The blocks that had started by this date and have no row among these."""
    valued = {row["block"] for row in rows}
    return [name for name, start in starts.items() if start < date and name not in valued]


def total_of(rows: Sequence[Row], openings: Mapping[int, OpeningSummary]) -> Row | None:
    """The blocks of one date together. Gaps and drift are measured after netting them, and there are no limits.

    None if there are no blocks, or if their values cancel and so leave nothing to measure a duration against.
    """
    total: dict[str, Any] = {name: sum(row[name] for row in rows) for name in _ADDED}
    if not total["pvfb"]:
        return None
    total |= {name: _add([row[name] for row in rows]) for name in _ADDED_BY_TENOR}
    opening = _add([dict(zip(row["dv01"], openings[row["proxy_id"]].valuation["dv01"], strict=True)) for row in rows])
    opening_size, pvfb = sum(map(abs, opening.values())), total["pvfb"]
    gaps = {tenor: (dv01 - total["asset_dv01"][tenor]) / abs(pvfb) / BP for tenor, dv01 in total["dv01"].items()}
    return total | {
        "date": rows[0]["date"],
        "duration": -sum(total["dv01"].values()) / pvfb / BP,
        "key_rate_gaps": gaps,
        "duration_gap": sum(gaps.values()),
        "hedge_drift": sum(map(abs, total["drift_by_key_rate"].values())) / opening_size if opening_size else 0.0,
        "limits": [],
    }


def _add(figures: Sequence[ByTenor]) -> ByTenor:
    tenors = sorted({tenor for one in figures for tenor in one}, key=tenor_years)
    return {tenor: sum([one.get(tenor, 0.0) for one in figures]) for tenor in tenors}
