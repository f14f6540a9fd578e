"""Daily DV01s and hedge drift."""

import datetime as dt
from collections.abc import Callable

from monitor.day import ByTenor, Day
from monitor.reports.monthly.content import Item, Section
from monitor.reports.monthly.facts import BlockMonth, Scope, duration
from monitor.reports.monthly.wording import Money
from monitor.reports.table import NUMBER, PERCENT, Cell, Column, Style, Table

_SHARE = Style(1, 100, "%")
_COMPONENTS_SHOWN = 3
_INCOMPLETE = "A day on which a block has no figures has no total."


def sensitivities_section(scope: Scope, money: Money) -> Section:
    items: list[Item] = [_dv01_table(scope, money), *_gap_table(scope, money), _drift_table(scope, money)]
    if len(scope.blocks) == 1:
        items.append(_hedge_table(scope.blocks[0], money))
    return Section("DV01s and drift", items)


def _tenor_columns(scope: Scope, money: Money, figures: Callable[[Day], ByTenor]) -> list[Column]:
    style = money.style_for(one for block in scope.blocks for day in block.days for one in figures(day).values())
    return [Column(heading, style) for heading in (*scope.tenors, "Total")]


def _with_total(figures: ByTenor) -> list[float]:
    return [*figures.values(), sum(figures.values())]


def _note(scope: Scope, text: str) -> str:
    return text if all(map(scope.position, scope.days)) else f"{text} {_INCOMPLETE}"


def _dv01_table(scope: Scope, money: Money) -> Table:
    def row(date: dt.date | str, dv01: ByTenor, pvfb: float) -> list[Cell]:
        return [date, *_with_total(dv01), duration(dv01, pvfb)]

    columns = [Column("Date"), *_tenor_columns(scope, money, lambda day: day.dv01), Column("Duration (years)", NUMBER)]
    rows = [row("Opening", scope.opening_dv01(scope.opening_date), scope.opening_pvfb())]
    for date in scope.days:
        held = scope.position(date)
        rows.append(row(date, held.dv01, held.pvfb) if held else [date, *[None] * (len(columns) - 1)])
    note = _note(scope, "A DV01 is the change in value for a rise of 1 bp in one key rate.")
    return Table(f"Liability DV01s ({money.unit} per bp)", columns, rows, note)


def _gap_table(scope: Scope, money: Money) -> list[Table]:
    if (held := scope.position(scope.last_date)) is None:
        return []
    gap = {tenor: held.asset_dv01[tenor] - dv01 for tenor, dv01 in held.dv01.items()}
    sides = {"Assets": held.asset_dv01, "Liabilities": held.dv01, "Net": gap}
    rows: list[list[Cell]] = [[side, *_with_total(dv01), duration(dv01, held.pvfb)] for side, dv01 in sides.items()]
    columns = [
        Column("Position"),
        *_tenor_columns(scope, money, lambda day: day.dv01),
        Column("Duration (years)", NUMBER),
    ]
    note = "Net is the assets less the liabilities. Each duration is per unit of PVFB."
    return [Table(f"DV01s on {scope.last_date} ({money.unit} per bp)", columns, rows, note, has_total=True)]


def _drift_table(scope: Scope, money: Money) -> Table:
    by_tenor = _tenor_columns(scope, money, lambda day: day.drift_by_key_rate)
    columns = [Column("Date"), *by_tenor, Column("Hedge drift", _SHARE)]
    rows: list[list[Cell]] = []
    for date in scope.days:
        held = scope.position(date)
        figures = [*_with_total(held.drift), scope.hedge_drift(date)] if held else [None] * (len(columns) - 1)
        rows.append([date, *figures])
    note = (
        "Each day's DV01s less those of the opening hedge on that day's curve. "
        "Hedge drift is the sum of their sizes, over that of the opening DV01s."
    )
    note += " Blocks are netted first." if len(scope.blocks) > 1 else ""
    return Table(f"Hedge drift by key rate ({money.unit} per bp)", columns, rows, _note(scope, note))


def _hedge_table(block: BlockMonth, money: Money) -> Table:
    """Static control has a total-return share and a hurdle on each day. Other blocks need only their last day."""
    static_control = block.last.total_return_share is not None
    shown = min(_COMPONENTS_SHOWN, len(block.last.drift_by_component))
    style = money.style_for(one for day in block.days for one in day.drift_by_component[:shown])
    columns = [Column("Date"), *(Column(f"Component {number + 1}", style) for number in range(shown))]
    rows: list[list[Cell]] = []
    for day in block.days if static_control else [block.last]:
        split = [day.total_return_share, day.hurdle] if static_control else []
        rows.append([day.date, *day.drift_by_component[:shown], *split])
    note = (
        "The components are the main shapes of monthly curve moves, the largest first: roughly level, slope and bend."
    )
    title = f"Hedge drift by principal component ({money.unit} per bp)"
    if static_control:
        title += ", total-return share and hurdle"
        columns += [Column("Total-return share of PVFB", _SHARE), Column("Hurdle rate, a year", PERCENT)]
        note += " The hurdle is what the total-return part must earn."
        if any(day.hurdle and day.hurdle < 0 for day in block.days):
            note += " It is negative if the margin freed as payments come within reach of bonds exceeds the interest."
    return Table(title, columns, rows, note)
