"""Alerts, the state of the data, and provenance."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from monitor.alerts.policy import RANK, Step
from monitor.calendar import month_start
from monitor.reports.monthly.content import Finding, Item, Section
from monitor.reports.monthly.facts import BlockMonth, Facts
from monitor.reports.monthly.limits import level_status
from monitor.reports.monthly.wording import Money, count, listed, sentence, span
from monitor.reports.status import Status
from monitor.reports.table import WHOLE, Cell, Column, Figure, Style, Table
from monitor.store.days import StoredDay

_EVERY_BLOCK = "All"


def alerts_section(facts: Facts) -> Section:
    by_alert: dict[int, list[Step]] = defaultdict(list)
    for step in facts.steps:
        by_alert[step.alert.id].append(step)
    start = month_start(facts.month)
    live = [steps for steps in by_alert.values() if steps[-1].state != "resolved" or steps[-1].date >= start]
    if not live:
        return Section("Alerts", ["No alert was open during the month."])
    columns = [Column(heading) for heading in ("Opened", "Block", "At worst", "What was reported", "At month end")]
    rows = [_alert_row(steps, start) for steps in live]
    note = "An alert resolves only once its measure is a margin below the level, so it may outlast the crossing."
    return Section("Alerts", [Table("Alerts open during the month", [*columns, Column("Id", WHOLE)], rows, note)])


def _alert_row(steps: Sequence[Step], start: dt.date) -> list[Cell]:
    alert, last = steps[0].alert, steps[-1]
    told = [step for step in steps if step.state not in ("resolved", "acknowledged")]
    carried_in = [step for step in told if step.date < start][-1:]
    worst = max([step for step in told if step.date >= start] + carried_in, key=lambda step: RANK[step.level])
    state = {"resolved": f"Resolved {last.date}", "acknowledged": "Acknowledged"}.get(last.state, "Open")
    message = worst.message if worst.date == alert.opened_on else f"On {worst.date}: {worst.message}"
    return [alert.opened_on, alert.block or _EVERY_BLOCK, level_status(worst.level), message, state, alert.id]


def data_finding(facts: Facts) -> Finding:
    gaps = {day.date for day in facts.missed} | {date for block in facts.blocks for date in block.not_run}
    provisional = {day.date for block in facts.blocks for day in block.days if day.provisional}
    restated = {old.day.date for old in facts.versions if old.superseded_at}
    told = [f"{count(len(gaps), 'business day')} with figures missing"] * bool(gaps)
    told += [f"{count(len(facts.absent), 'block')} with no figures"] * bool(facts.absent)
    told += [f"{count(len(provisional), 'day')} provisional"] * bool(provisional)
    status = Status("Incomplete" if gaps or facts.absent else "Provisional", "warning") if told else None
    told += [f"{count(len(restated), 'day')} restated"] * bool(restated)
    if not told:
        return Finding("Data", Status("Complete", "good"), "No gaps, provisional figures or restatements.")
    return Finding("Data", status or Status("Restated"), f"{listed(told)}. The records give the reasons.")


def data_section(facts: Facts, money: Money) -> Section:
    columns = [Column(heading) for heading in ("Kind", "Block", "Days", "Reason")]
    rows = [*_gaps(facts), *_curve_notes(facts)]
    items: list[Item] = [Table("Gaps and provisional figures", columns, rows)] if rows else []
    items = items or ["No business day was missed, and no figure is provisional."]
    return Section("Data", [*items, _restatements(facts.versions, money)])


def _gaps(facts: Facts) -> Iterator[tuple[str, str, str, str]]:
    for name in facts.absent:
        yield "No figures", name, "All", "No day of the month is valued, so the totals leave this block out."
    gaps: dict[tuple[dt.date, str], list[str]] = defaultdict(list)
    for missed in facts.missed:
        gaps[missed.date, missed.reason].append(missed.block)
    for (date, reason), names in gaps.items():
        yield "Gap", listed(names), str(date), reason
    for block in facts.blocks:
        if block.not_run:
            yield "Not run", block.name, span(block.not_run), "The month's totals include the moves of these days."
        for reason in dict.fromkeys(reason for day in block.days for reason in day.provisional_reasons):
            dates = [day.date for day in block.days if reason in day.provisional_reasons]
            yield "Provisional", block.name, span(dates), f"{reason}."


def _curve_notes(facts: Facts) -> Iterator[tuple[str, str, str, str]]:
    interpolated: dict[str, set[dt.date]] = defaultdict(set)
    for day in (day for block in facts.blocks for day in block.days if day.interpolated):
        interpolated[", ".join(day.interpolated)].add(day.date)
    for tenors, dates in interpolated.items():
        yield "Interpolated", _EVERY_BLOCK, span(sorted(dates)), f"The source has no quote at {tenors}."
    for curve in facts.curves:
        if curve.suspicion:
            yield "Held, then accepted", _EVERY_BLOCK, str(curve.date), curve.suspicion


def _restatements(versions: Sequence[StoredDay], money: Money) -> Item:
    """One row for all the days of a block that were restated on one date for one reason."""
    groups: dict[tuple[dt.date, str, str], list[tuple[StoredDay, StoredDay | None]]] = defaultdict(list)
    for _, of_one_day in groupby(versions, key=lambda row: (row.day.date, row.day.block)):
        for old, new in pairwise([*of_one_day, None]):
            if old and old.superseded_at:
                why = (new.restated_because or "the day was run again") if new else "the figures were withdrawn"
                groups[old.superseded_at.date(), old.day.block, why].append((old, new))
    if not groups:
        return "No day of the month has been restated."
    rows: list[list[Cell]] = []
    for (when, block, why), pairs in sorted(groups.items()):
        dates = sorted({old.day.date for old, _ in pairs})
        of_last = [pair for pair in pairs if pair[0].day.date == dates[-1]]
        was, became = of_last[0][0], of_last[-1][1]
        figures = was.day.breakage_mtd, became.day.breakage_mtd if became else None
        rows.append([when, block, span(dates), f"{sentence(why)}.", *figures])
    columns = [Column(heading) for heading in ("Restated on", "Block", "Days", "Reason")]
    note = "The figures are month-to-date breakage on the last of the days. The old rows are kept in the database."
    return Table("Restatements", [*columns, money.column("Before"), money.column("After")], rows, note)


def provenance_section(facts: Facts) -> Section:
    versions = sorted({row.version for row in facts.versions if not row.superseded_at})
    models = [Column(heading) for heading in ("Block", "Opened", "Valued by", "Curve")]
    models += [Column("Proxy id", WHOLE), Column("Terms", WHOLE), Column("Seed"), Column("Version")]
    totals = [
        (block.name, sentence(name.replace("_", " ")), Figure(total, _total_style(total)))
        for block in facts.blocks
        for name, total in block.opening.totals.items()
    ]
    tables = [
        Table("Openings", models, [_opening_row(block) for block in facts.blocks]),
        Table(
            "Input files",
            [Column(heading) for heading in ("Block", "Input", "File", "SHA-256")],
            [row for block in facts.blocks for row in _input_rows(block)],
        ),
        Table(
            f"Control totals at the opening (amounts in {facts.currency})",
            [Column("Block"), Column("Measure"), Column("Total", WHOLE)],
            totals,
        ),
        Table("Curves", [Column("Source"), Column("Days")], _curve_rows(facts)),
    ]
    closing_words = (
        f"The days were computed by almwatch {listed(versions)}. "
        "“almwatch explain” gives any day's inputs, and reproduces its figures from the database."
    )
    return Section("Provenance", [*(table for table in tables if table.rows), closing_words])


def _total_style(total: float) -> Style:
    """Counts and amounts are whole. A rate or a multiple keeps its decimals."""
    return WHOLE if abs(total) >= 100 or round(total, 4) == round(total) else Style(4)


def _opening_row(block: BlockMonth) -> list[Cell]:
    opening, spec = block.opening, block.opening.spec
    method, curve = sentence(opening.valuation.method), f"{sentence(spec.quotes)} rates, {spec.interpolation}"
    seed = str(opening.settings["seed"])
    return [block.name, opening.date, method, curve, opening.id, opening.terms or None, seed, opening.version]


def _input_rows(block: BlockMonth) -> Iterator[tuple[str, str, str, str]]:
    for role, file in block.opening.inputs.items():
        yield block.name, sentence(role.replace("_", " ")), file["path"], file["sha256"]
    for position in block.assets:
        yield block.name, f"Assets of {position['date']}", position["source"], position["sha256"]


def _curve_rows(facts: Facts) -> list[tuple[str, str]]:
    by_source: dict[str, set[dt.date]] = defaultdict(set)
    for curve in facts.curves:
        by_source[curve.source].add(curve.date)
    return [(source, span(sorted(dates))) for source, dates in by_source.items()]
