"""`results` and `explain`: what is stored."""

import datetime as dt
import json
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jobs.cli import output
from jobs.cli.options import BlockOption, check_period, date_argument, date_option
from jobs.workspace import open_workspace
from monitor.errors import AlmwatchError
from monitor.reports.daily import daily_table
from monitor.reports.table import WHOLE, Column, Table
from monitor.store.days import StoredDay, read_missed_days, read_stored_days

if TYPE_CHECKING:
    from jobs.daily.explain import Explanation

Superseded = Annotated[bool, typer.Option("--superseded", help="Include the versions that were restated.")]


def results(
    context: typer.Context,
    start: Annotated[dt.date | None, date_option("--from", "The first day to show.")] = None,
    end: Annotated[dt.date | None, date_option("--to", "The last day to show.")] = None,
    block: BlockOption = None,
    superseded: Superseded = False,
) -> None:
    """Show each stored day's PVFB, DV01s, breakage and hedge drift."""
    check_period(start, end)
    with open_workspace(context.obj) as workspace, workspace.database.read() as connection:
        stored = read_stored_days(connection, start, end, block, superseded)
        missed = read_missed_days(connection, start, end, block)
        if block is not None and not stored:
            workspace.block(block)
    settings = workspace.settings
    current = [row for row in stored if row.superseded_at is None]
    old = [row for row in stored if row.superseded_at]
    document = {
        "days": [_day_document(row) for row in current],
        "totals": _totals(current),
        "missed": [vars(day) for day in missed],
        "notice": settings.notice,
    }
    parts: list[Table | str] = [daily_table([row.day for row in current], settings.currency)]
    if superseded:
        document["superseded"] = [_day_document(row) for row in old]
        parts += [_superseded_table(old)]
    gaps = dict.fromkeys(day.reason for day in missed)
    output.emit(document, *(parts if stored else ["No days are stored for these dates."]), *gaps, settings.notice)


def _day_document(stored: StoredDay) -> dict[str, Any]:
    """Times of storage are left to `explain`, so that the same inputs always give the same results."""
    return vars(stored.day) | {"version": stored.version, "restated_because": stored.restated_because}


def _totals(stored: list[StoredDay]) -> list[dict[str, Any]]:
    summed = ("pvfb", "asset_change", "liability_change", "breakage", "breakage_mtd")
    totals = []
    for date, group in groupby((row.day for row in stored), key=lambda day: day.date):
        days = list(group)
        tenors = dict.fromkeys(tenor for day in days for tenor in day.dv01)
        totals.append(
            {"date": date, "blocks": len(days)}
            | {name: sum(getattr(day, name) for day in days) for name in summed}
            | {"dv01": {tenor: sum(day.dv01.get(tenor, 0.0) for day in days) for tenor in tenors}}
        )
    return totals


def _superseded_table(old: list[StoredDay]) -> Table:
    columns = [Column("Date"), Column("Block"), Column("PVFB", WHOLE), Column("Breakage", WHOLE), Column("Superseded")]
    rows = [
        (row.day.date, row.day.block, row.day.pvfb, row.day.breakage, f"{row.superseded_at:%Y-%m-%d %H:%M} UTC")
        for row in old
    ]
    return Table("Superseded figures", columns, rows)


def explain(
    context: typer.Context,
    date: Annotated[dt.date, date_argument("A stored day.")],
    block: BlockOption = None,
    superseded: Superseded = False,
) -> None:
    """Show what a stored day rests on, and recompute it from the database. Exits with 1 if the figures differ."""
    from jobs.daily.explain import explain_day

    with open_workspace(context.obj) as workspace:
        explained = explain_day(workspace, date, block, superseded)
    output.emit({"days": [_explanation_document(each) for each in explained]}, *map(_explanation_table, explained))
    if any(each.differences for each in explained):
        raise AlmwatchError(f"The stored figures of {date} were not reproduced.")


def _explanation_document(explained: "Explanation") -> dict[str, Any]:
    stored, opening = explained.stored, explained.opening
    return {
        "date": stored.day.date,
        "block": stored.day.block,
        "reproduced": not explained.differences,
        "differences": {name: {"stored": old, "recomputed": new} for name, (old, new) in explained.differences.items()},
        "figures": _day_document(stored),
        "version": stored.version,
        "stored_at": stored.stored_at,
        "superseded_at": stored.superseded_at,
        "curve": vars(explained.curve),
        "previous_curve": vars(explained.previous_curve),
        "proxy": {
            "proxy_id": opening.id,
            "date": opening.date,
            "terms": opening.terms,
            "passed": opening.passed,
            "fallback_id": opening.fallback_id,
            "version": opening.version,
        },
        "inputs": opening.inputs,
        "assets": explained.assets,
        "settings": opening.settings,
    }


def _explanation_table(explained: "Explanation") -> Table:
    stored, opening, day = explained.stored, explained.opening, explained.stored.day
    rates = ", ".join(f"{tenor} {rate:.3%}" for tenor, rate in day.rates.items())
    proxy = f", {opening.terms} terms, {'passed' if opening.passed else 'failed'} validation" if opening.terms else ""
    rows = [
        ("Figures", f"PVFB {day.pvfb:,.0f} ± {day.std_error:,.0f}, breakage {day.breakage:,.0f}, by {day.method}"),
        ("Stored", f"{stored.stored_at:%Y-%m-%d %H:%M} UTC by almwatch {stored.version}"),
        *([("Restated", f"because {stored.restated_because}")] if stored.restated_because else []),
        *([("Superseded", f"{stored.superseded_at:%Y-%m-%d %H:%M} UTC")] if stored.superseded_at else []),
        *(("Provisional", reason) for reason in day.provisional_reasons),
        ("Curve", f"{explained.curve.id}, from {explained.curve.source}"),
        ("Key rates", rates),
        ("Previous curve", f"{explained.previous_curve.id}, of {explained.previous_curve.date}"),
        ("Proxy", f"{opening.id}, of {opening.date}{proxy}"),
        *((f"File: {role}", f"{file['path']}, SHA-256 {file['sha256']}") for role, file in opening.inputs.items()),
        *(("Assets", f"{held['date']}, from {held['source']}, SHA-256 {held['sha256']}") for held in explained.assets),
        *([("Assets", "matched to the opening liability DV01s")] if day.assets_matched else []),
        ("Reproduced", "no" if explained.differences else "yes"),
        *((name, f"stored {old}, recomputed {new}") for name, (old, new) in explained.differences.items()),
    ]
    note = f"Settings: {json.dumps(opening.settings)}"
    return Table(f"{day.block}, {day.date}", [Column("Item"), Column("Value")], rows, note)


COMMANDS = {"results": results, "explain": explain}
