"""Stored days as a table for the terminal, with the notes that qualify them."""

from collections.abc import Sequence
from itertools import groupby

from monitor.day import Day
from monitor.limits import MEASURES
from monitor.reports.table import NUMBER, WHOLE, Cell, Column, Style, Table

_MONEY = {
    "PVFB": "pvfb",
    "DV01": "dv01",
    "Asset change": "asset_change",
    "Revalued in full": "asset_change_full",
    "Liability change": "liability_change",
    "Breakage": "breakage",
    "Month to date": "breakage_mtd",
    "Other drivers": "driver_change",
}


def flags(day: Day) -> list[str]:
    crossed = {reading.level for reading in day.readings}
    raised = {
        "breach": "breach" in crossed,
        "warning": "warning" in crossed and "breach" not in crossed,
        "provisional": day.provisional,
        "outside domain": not day.in_domain,
        "full model": day.method == "full model",
    }
    return [flag for flag, is_raised in raised.items() if is_raised]


def daily_table(days: Sequence[Day], currency: str) -> Table:
    """One row for each day and block, and a total for each date that has several blocks."""
    several = len({day.block for day in days})
    figures = dict(_MONEY)
    if all(day.asset_change_full is None for day in days):
        del figures["Revalued in full"]
    if not any(day.drivers for day in days):
        del figures["Other drivers"]

    def money(days: Sequence[Day]) -> list[float | None]:
        return [_total(days, field) for field in figures.values()]

    rows: list[list[Cell]] = []
    for date, group in groupby(days, key=lambda day: day.date):
        blocks = list(group)
        for day in blocks:
            rows.append([date, day.block, *money([day]), day.duration, day.hedge_drift, ", ".join(flags(day))])
        if len(blocks) > 1:
            pvfb = sum(day.pvfb for day in blocks)
            duration = sum(day.duration * day.pvfb for day in blocks) / pvfb if pvfb else None
            partial = "" if len(blocks) == several else f"{len(blocks)} of {several} blocks"
            rows.append([date, "Total", *money(blocks), duration, None, partial])
    columns = [
        Column("Date"),
        Column("Block"),
        *(Column(heading, WHOLE) for heading in figures),
        Column("Duration", NUMBER),
        Column("Drift", Style(1, 100, "%")),
        Column("Flags"),
    ]
    return Table(f"Daily results, in {currency}. Positive breakage is a loss.", columns, rows, "\n".join(caveats(days)))


def month_table(title: str, days: Sequence[Day]) -> Table:
    """One month's days, as a row for each block and their total."""
    rows: list[list[Cell]] = []
    closes = {day.block: day for day in days}
    for block, last in closes.items():
        own = [day for day in days if day.block == block]
        durations = [day.duration for day in own]
        crossed = {reading.measure for day in own for reading in day.readings if reading.level}
        labels = ", ".join(measure.label.lower() for name, measure in MEASURES.items() if name in crossed)
        span = f"{min(durations):.2f} to {max(durations):.2f}"
        rows.append([block, last.pvfb, last.breakage_mtd, last.breakage_mtd / last.size, span, labels or "none"])
    pvfb, breakage, size = (
        sum(getattr(day, name) for day in closes.values()) for name in ("pvfb", "breakage_mtd", "size")
    )
    rows += [["Total", pvfb, breakage, breakage / size, "", ""]] if len(rows) > 1 else []
    columns = [
        Column("Block"),
        Column("Closing PVFB", WHOLE),
        Column("Breakage (+ is a loss)", WHOLE),
        Column("bp", Style(1, 1e4)),
        Column("Duration"),
        Column("Limits crossed"),
    ]
    return Table(title, columns, rows, has_total=len(closes) > 1)


def caveats(days: Sequence[Day]) -> list[str]:
    """What a reader must know about these figures, once each."""
    notes = [
        f"{day.block}: with no asset data for the opening, the assets are taken as matched to its liability DV01s."
        for day in days
        if day.assets_matched
    ]
    notes += [f"{day.block}: provisional, as {reason}." for day in days for reason in day.provisional_reasons]
    filled = dict.fromkeys(tenor for day in days for tenor in day.interpolated)
    if filled:
        notes.append(f"Not quoted on some days, and interpolated: {', '.join(filled)}.")
    return list(dict.fromkeys(notes))


def _total(days: Sequence[Day], field: str) -> float | None:
    values = [sum(day.dv01.values()) if field == "dv01" else getattr(day, field) for day in days]
    return None if None in values else sum(values)
