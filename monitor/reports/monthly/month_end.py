"""The bridge to the next opening, the sources of gain under static control, and capital."""

from collections.abc import Sequence
from typing import Any

from monitor.closing import Closing
from monitor.reports.monthly.content import Item, Section
from monitor.reports.monthly.facts import Scope
from monitor.reports.monthly.rebalancing import rebalancing_items
from monitor.reports.monthly.wording import Money, listed, quoted
from monitor.reports.table import BASIS_POINTS, PERCENT, Cell, Column, Table

_BRIDGE = {
    "proxy_error": "Proxy error",
    "time_and_policies": "Passage of time and changes in the business",
    "assumptions": "Changes of assumption",
}
_TAILS = {"var": "VaR", "cte": "CTE"}
_GAINS = {
    "total_return": "Total return against its hurdle",
    "convexity": "Convexity",
    "parameters": "Changes of parameter",
}


def month_end_section(scope: Scope, money: Money) -> Section:
    closings = [block.closing for block in scope.blocks if block.closing]
    if len(closings) == len(scope.blocks):
        items = [_bridge(scope, closings, money), *rebalancing_items(scope, money), *_gains(scope, closings, money)]
    else:
        unclosed = quoted(block.name for block in scope.blocks if block.closing is None)
        items = [
            f"The month is not closed{f' for {unclosed}' if len(scope.blocks) > 1 else ''}. The bridge, the other "
            "rebalancing rules and economic capital follow once its last day is run and the next month is calibrated."
        ]
    return Section("Month end", [*items, _capital(scope, money)])


def _columns(label: str, money: Money) -> list[Column]:
    return [Column(label), money.column("Amount"), Column("Amount (bp)", BASIS_POINTS)]


def _row(name: str, amount: float | None, scope: Scope) -> list[Cell]:
    return [name, amount, None if amount is None else amount / scope.size]


def _bridge(scope: Scope, closings: Sequence[Closing], money: Money) -> Table:
    total = scope.breakage
    rows: list[list[Cell]] = [["Opening PVFB", sum(block.opening.valuation.pvfb for block in scope.blocks), None]]
    rows.append(_row("Change in rates", total.liability_change, scope))
    rows += [_row("Change in other drivers", total.driver_change, scope)] if total.driver_change else []
    rows.append(["Last daily PVFB", sum(closing.pvfb for closing in closings), None])
    for key, name in _BRIDGE.items():
        known = [amount for closing in closings if (amount := closing.bridge[key]) is not None]
        if key != "proxy_error" or any(block.has_proxy for block in scope.blocks) or round(sum(known)):
            rows.append(_row(name, sum(known) if known else None, scope))
    rows.append(["Next month's opening PVFB", sum(closing.next_pvfb for closing in closings), None])

    notes = []
    if any(amount is None for closing in closings for amount in closing.bridge.values()):
        notes.append("Where a step cannot be measured apart, it is within the passage of time.")
    if any(closing.provisional for closing in closings):
        notes.append("The next opening is provisional: it rests on an earlier month's file.")
    return Table("Bridge to next month's opening", _columns("Step", money), rows, " ".join(notes), has_total=True)


def _gains(scope: Scope, closings: Sequence[Closing], money: Money) -> list[Item]:
    if len(closings) > 1 or scope.blocks[0].last.total_return_share is None:
        return []
    if (gains := closings[0].gains) is None:
        return ["The sources of gain under static control need a total-return index file that covers the month."]
    amounts = {name: gains[key] for key, name in _GAINS.items()}
    amounts["Total"] = sum(amounts.values())
    note = (
        "For a block that held its opening hedge and total-return asset. Here positive is a gain. The index returned "
        f"{PERCENT.show(gains['index_return'])} in the month; the hurdle was {PERCENT.show(gains['hurdle'])} a year."
    )
    rows = [_row(name, amount, scope) for name, amount in amounts.items()]
    return [Table("Static control: sources of gain", _columns("Source", money), rows, note, has_total=True)]


def _capital(scope: Scope, money: Money) -> Table:
    several = len(scope.blocks) > 1
    amounts = {
        "Expected change in surplus over a month": sum(block.last.surplus_mean for block in scope.blocks),
        "Standard deviation of that change": sum(block.last.surplus_volatility for block in scope.blocks),
    }
    notes = ["The change in surplus is from the last day's DV01 gaps and monthly moves in rates; positive is a gain."]
    stored = [capital for block in scope.blocks if block.closing and (capital := block.closing.economic_capital)]
    if len(stored) == len(scope.blocks) and len({capital["level"] for capital in stored}) == 1:
        for key, name in _TAILS.items():
            label = f"Economic capital: {name} {100 * stored[0]['level']:g}% of a year's breakage"
            amounts[label] = sum(capital[key] for capital in stored)
        notes.append("Economic capital is for the year from the next opening, with durations matched monthly.")
        notes += (
            ["Each block's table gives its standard errors and cautions."] if several else _cautions(stored[0], money)
        )
    elif all(block.closing for block in scope.blocks):
        notes.append(f"Economic capital is not stored for {'every block' if stored else 'this month'}.")
    notes += ["Blocks are added, with no credit for diversification."] * several
    rows = [_row(name, amount, scope) for name, amount in amounts.items()]
    return Table("Capital", _columns("Measure", money), rows, " ".join(notes))


def _cautions(capital: dict[str, Any], money: Money) -> list[str]:
    errors = [f"{money.amount(capital[f'{key}_std_error'])} for the {name}" for key, name in _TAILS.items()]
    return [
        f"Its standard errors are {listed(errors)}; another history as long would move the CTE by about "
        f"{money.amount(capital['cte_history_error'])}.",
        *capital["notes"],
    ]
