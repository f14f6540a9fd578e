"""Breakage by cause, by day and for the year so far."""

from collections.abc import Sequence
from itertools import groupby

from monitor.calendar import month_of
from monitor.reports.monthly.content import Finding, Headline, Item, Section
from monitor.reports.monthly.facts import MonthEnd, Scope, causes
from monitor.reports.monthly.wording import Money, basis_points, count, listed, quoted, result, sentence, span
from monitor.reports.table import BASIS_POINTS, PERCENT, Cell, Column, Table

_IN_PROSE = {"Opening mismatch": "the opening mismatch", "Convexity": "convexity", "Higher orders": "higher orders"}
_MEANINGS = {
    "Opening mismatch": "the assets' DV01s differed from the liabilities' at the rebalancing",
    "Convexity": "as rates moved, the liabilities' DV01s changed and the assets' did not keep step",
    "Higher orders": "rates moved so far that the opening DV01s and convexity no longer described the liabilities",
}


def headline(scope: Scope, money: Money, finished: bool) -> Headline:
    total = scope.breakage
    return Headline(
        f"{sentence(money.outcome(total.amount))}, or {basis_points(total.amount / scope.size)}"
        if round(total.amount)
        else "No gain or loss",
        f"That is the breakage {'for the month' if finished else f'so far, to {scope.last_date}'}. "
        f"Rates {_moved(total.liability_change, money, 'the liabilities')} and "
        f"{_moved(total.asset_change, money, 'the assets')}. "
        f"Basis points are of {scope.size_name}: {money.amount(scope.size)}.",
    )


def _moved(change: float, money: Money, what: str) -> str:
    if not round(change):
        return f"left {what} unchanged"
    return f"{'raised' if change > 0 else 'lowered'} {what} by {money.amount(change)}"


def cause_finding(scope: Scope, money: Money) -> Finding:
    """The main cause is the largest of those that point the way that the total does."""
    total, parts = scope.breakage.amount, causes(scope.breakage)
    told = [_rate_move(scope)]
    if round(total):
        main = max(parts, key=lambda name: parts[name] * total)
        told.append(f"The main cause was {_IN_PROSE[main]}, {money.outcome(parts.pop(main))}: {_MEANINGS[main]}.")
    others = [f"{_IN_PROSE[name]} gave {money.outcome(part)}" for name, part in parts.items() if round(part)]
    told += [f"{sentence(', and '.join(others))}."] if others else []
    date, largest = scope.largest_day
    if len(scope.days) > 1 and round(largest):
        told.append(f"The largest day was {date}, {money.outcome(largest)}.")
    return Finding("Cause", None, " ".join(told))


def _rate_move(scope: Scope) -> str:
    tenor = scope.headline_tenor
    blocks = [block for block in scope.blocks if tenor in block.last.rates]
    opening = min((block.opening for block in blocks), key=lambda opening: opening.date)
    start = opening.market.rates[opening.spec.key_tenors.index(tenor)]
    end = max((block.last for block in blocks), key=lambda day: day.date).rates[tenor]
    move = round((end - start) * 1e4)
    verb = f"{'rose' if move > 0 else 'fell'} {abs(move)} bp, to" if move else "ended where it began, at"
    return f"The {tenor} rate {verb} {PERCENT.show(end)}."


def year_finding(scope: Scope, year: Sequence[MonthEnd], money: Money) -> Finding:
    rows = _year_rows(year)
    amount, share = sum(end.breakage.amount for end in year), sum(figures[-1] for figures in rows.values())
    period = f"over {len(rows)} months from {min(rows)}" if len(rows) > 1 else "all in this month"
    text = f"{sentence(money.outcome(amount))}, or {basis_points(share)}, {period}."
    if (amount > 0) != (share > 0) and round(amount):
        text = f"{sentence(money.outcome(amount))}, {period}."  # sizes differ by month, so the two sums can disagree
    if earlier := sorted({end.day.block for end in year} - {block.name for block in scope.blocks}):
        text += f" That includes the earlier months of {quoted(earlier)}."
    if short := sorted({month_of(end.day.date) for end in year if not end.finished} - {max(rows)}):
        text += f" The figures of {listed(short)} stop before the month's end."
    first, last = (int(month[-2:]) for month in (min(rows), max(rows)))
    if absent := last - first + 1 - len(rows):
        text += f" It leaves out {count(absent, 'month')} with no figures."
    return Finding("Year to date", None, text)


def breakage_section(scope: Scope, year: Sequence[MonthEnd], money: Money) -> Section:
    items: list[Item] = [_daily_table(scope, money), _cause_table(scope, money), _year_table(year, money)]
    return Section("Breakage", items)


def _cause_table(scope: Scope, money: Money) -> Table:
    total = scope.breakage
    parts = {f"Opening mismatch at {t}": part for t, part in zip(scope.tenors, total.mismatch.tolist(), strict=True)}
    note = "A mismatch is the liability's DV01 less the assets', as at the last rebalancing, times the move since."
    if not any(parts.values()):
        parts = {"Opening mismatch": 0.0}
    parts |= {"Convexity": total.convexity, "Higher orders": total.higher_order, "Total": total.amount}
    columns = [Column("Cause"), money.column("Breakage"), Column("Breakage (bp)", BASIS_POINTS), Column("Result")]
    rows = [(name, part, part / scope.size, sentence(result(part))) for name, part in parts.items()]
    return Table("Breakage by cause", columns, rows, note, has_total=True)


def _daily_table(scope: Scope, money: Money) -> Table:
    total, tenor = scope.breakage, scope.headline_tenor
    changes = {"asset_change": "Asset change", "liability_change": "Liability change", "breakage": "Breakage"}
    notes = ["Pure rate effects, with no carry or cash flows. Positive breakage is a loss."]
    if total.asset_change_full is not None:
        changes["asset_change_full"] = "Assets, fully revalued"
        notes.append("Breakage uses the asset change from DV01s; the full revaluation is a check on it.")
    if any(day.drivers for days in scope.days.values() for day in days):
        changes["driver_change"] = "Other drivers"
        notes.append("The effect of drivers besides rates on the liabilities is no part of breakage.")
    totals = [total.amount if name == "breakage" else getattr(total, name) for name in changes]

    rows: list[list[Cell]] = []
    left_over = totals
    for date, days in scope.days.items():
        position, to_date = scope.position(date), scope.breakage_to(date).amount
        rate = next((day.rates[tenor] for day in days if tenor in day.rates), None)
        figures = [sum(getattr(day, name) or 0.0 for day in days) for name in changes]
        left_over = [rest - figure for rest, figure in zip(left_over, figures, strict=True)]
        rows.append([date, *figures, to_date, to_date / scope.size, position.pvfb if position else None, rate])
    if any(block.not_run or block.restating for block in scope.blocks):
        rows.append(["Not yet run", *left_over, None, None, None, None])
    if missed := sorted({date for block in scope.blocks for date in block.missed}):
        notes.append(f"Figures are missing for {span(missed)}; the next valued day's change spans a gap.")
    if not all(map(scope.position, scope.days)):
        notes.append("PVFB has no total on a day when a block has no figures.")

    columns = [Column("Date"), *(Column(heading, money.style()) for heading in (*changes.values(), "Month to date"))]
    columns += [Column("Month to date (bp)", BASIS_POINTS), Column("PVFB", money.style())]
    columns += [Column(f"{tenor} rate", PERCENT)]
    rows.append(["Month", *totals, total.amount, total.amount / scope.size, None, None])
    return Table(f"Daily changes and breakage ({money.unit})", columns, rows, " ".join(notes), has_total=True)


def _year_rows(year: Sequence[MonthEnd]) -> dict[str, list[float]]:
    """By month: the asset and liability changes, each cause, the breakage, and its share of that month's size."""
    rows = {}
    for month, group in groupby(sorted(year, key=lambda end: end.day.date), key=lambda end: month_of(end.day.date)):
        ends = list(group)
        parts = [end.breakage for end in ends]
        by_block = [(part.asset_change, part.liability_change, *causes(part).values(), part.amount) for part in parts]
        sums = [sum(column) for column in zip(*by_block, strict=True)]
        rows[month] = [*sums, sums[-1] / sum(end.day.size for end in ends)]
    return rows


def _year_table(year: Sequence[MonthEnd], money: Money) -> Table:
    by_month = _year_rows(year)
    by_month["Year to date"] = [sum(column) for column in zip(*by_month.values(), strict=True)]
    headings = ["Asset change", "Liability change", *_IN_PROSE, "Breakage"]
    columns = [Column("Month"), *(Column(heading, money.style()) for heading in headings)]
    return Table(
        f"Year to date ({money.unit})",
        [*columns, Column("Breakage (bp)", BASIS_POINTS)],
        [[month, *figures] for month, figures in by_month.items()],
        "Each month's basis points are of its own opening size, and the year's are their sum.",
        has_total=True,
    )
