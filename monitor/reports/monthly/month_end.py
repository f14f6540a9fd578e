"""The bridge to the next opening, what other rebalancing rules would have cost, capital, and the sources of gain."""

from collections.abc import Sequence
from typing import Any

from monitor.closing import Closing
from monitor.reports.monthly.content import Item, Section
from monitor.reports.monthly.facts import Scope
from monitor.reports.monthly.wording import Money, count, listed
from monitor.reports.table import BASIS_POINTS, WHOLE, Cell, Column, Table

_BRIDGE = {
    "proxy_error": "Proxy error: the full model less the last daily figure",
    "time_and_policies": "Passage of time and changes in the business",
    "assumptions": "Changes of assumption",
}
_TIMINGS = {"monthly": "Monthly", "limit": "On a limit", "weekly": "Weekly", "daily": "Daily"}
_GAINS = {
    "total_return": "Total return against its hurdle",
    "convexity": "Convexity",
    "parameters": "Changes of parameter",
}


def month_end_section(scope: Scope, money: Money) -> Section:
    closings = [block.closing for block in scope.blocks if block.closing]
    if len(closings) == len(scope.blocks):
        items = [_bridge(scope, closings, money), *_replay(scope, closings, money), *_gains(scope, closings, money)]
    else:
        unclosed = listed(block.name for block in scope.blocks if block.closing is None)
        items = [
            f"The month is not closed{f' for {unclosed}' if len(scope.blocks) > 1 else ''}. The bridge, the other "
            "rebalancing rules and economic capital follow once its last day is run and the next month is calibrated."
        ]
    return Section("Month end", [*items, _capital(scope, money)])


def _amounts_table(title: str, label: str, amounts: dict[str, Any], scope: Scope, money: Money, **rest: Any) -> Table:
    columns = [Column(label), money.column("Amount"), Column("Amount (bp)", BASIS_POINTS)]
    rows = [(name, amount, None if amount is None else amount / scope.size) for name, amount in amounts.items()]
    return Table(title, columns, rows, **rest)


def _bridge(scope: Scope, closings: Sequence[Closing], money: Money) -> Table:
    def step(name: str, amount: float | None) -> list[Cell]:
        return [name, amount, None if amount is None else amount / scope.size]

    total = scope.breakage
    rows: list[list[Cell]] = [["Opening PVFB", sum(block.opening.valuation.pvfb for block in scope.blocks), None]]
    rows.append(step("Change in rates", total.liability_change))
    rows += [step("Change in other drivers", total.driver_change)] if total.driver_change else []
    rows.append(["Last daily PVFB", sum(closing.pvfb for closing in closings), None])
    for key, name in _BRIDGE.items():
        known = [amount for closing in closings if (amount := closing.bridge[key]) is not None]
        rows.append(step(name, sum(known) if known else None))
    rows.append(["Next month's opening PVFB", sum(closing.next_pvfb for closing in closings), None])

    notes = []
    if any(amount is None for closing in closings for amount in closing.bridge.values()):
        notes.append("Where a step cannot be measured apart, it is within the passage of time.")
    if any(closing.provisional for closing in closings):
        notes.append("The next opening is provisional: it rests on an earlier month's file.")
    columns = [Column("Step"), money.column("Amount"), Column("Amount (bp)", BASIS_POINTS)]
    return Table("Bridge to next month's opening", columns, rows, " ".join(notes), has_total=True)


def _replay(scope: Scope, closings: Sequence[Closing], money: Money) -> list[Item]:
    by_rule: dict[tuple[bool, str], list[dict[str, Any]]] = {}
    for closing in closings:
        for outcome in closing.replay:
            by_rule.setdefault((outcome["match_convexity"], outcome["timing"]), []).append(outcome)
    sums = {
        (convex, timing): {name: sum(one[name] for one in found) for name in ("trades", "breakage", "cost", "carry")}
        for convex in (False, True)
        for timing in _TIMINGS
        if len(found := by_rule.get((convex, timing), [])) == len(closings)
    }
    if not sums:
        return ["No replay of other rebalancing rules is stored for this month."]
    totals = {rule: its["breakage"] + its["cost"] + its["carry"] for rule, its in sums.items()}
    rows = [
        [_TIMINGS[rule[1]] + ", with convexity" * rule[0], *its.values(), totals[rule], totals[rule] / scope.size]
        for rule, its in sums.items()
    ]
    columns = [Column("Rule"), Column("Trades", WHOLE)]
    columns += [Column(heading, money.style()) for heading in ("Breakage", "Dealing cost", "Carry", "Total cost")]
    note = (
        "Each rule resets the assets to the liabilities' DV01s, also at the opening and the close, so none has the "
        "actual assets' mismatch. Carry is the time decay of any convexity matched. Positive is a cost."
    )
    title = f"What each rebalancing rule would have cost ({money.unit})"
    table = Table(title, [*columns, Column("Total cost (bp)", BASIS_POINTS)], rows, note)
    on_limit, monthly = (False, "limit"), (False, "monthly")
    if not {on_limit, monthly} <= sums.keys():
        return [table, "Rebalancing on a limit can be replayed only for blocks that have limits on their gaps."]
    saving = totals[monthly] - totals[on_limit]
    verdict = f"{money.amount(saving)} {'less' if saving > 0 else 'more'} than" if round(saving) else "the same as"
    return [
        f"Rebalancing whenever a limit was crossed would have cost {verdict} rebalancing monthly, after dealing costs, "
        f"with {count(sums[on_limit]['trades'], 'trade')} against {sums[monthly]['trades']}.",
        table,
    ]


def _gains(scope: Scope, closings: Sequence[Closing], money: Money) -> list[Item]:
    if len(closings) > 1 or scope.blocks[0].last.total_return_share is None:
        return []
    if (gains := closings[0].gains) is None:
        return ["The sources of gain under static control need a total-return index file for this block."]
    amounts = {name: gains[key] for key, name in _GAINS.items()}
    amounts["Total"] = sum(amounts.values())
    note = "Here, unlike breakage, positive is a gain."
    return [
        _amounts_table("Static control: sources of gain", "Source", amounts, scope, money, note=note, has_total=True)
    ]


def _capital(scope: Scope, money: Money) -> Table:
    amounts = {
        "Expected change in surplus over a month": sum(block.last.surplus_mean for block in scope.blocks),
        "Its standard deviation": sum(block.last.surplus_volatility for block in scope.blocks),
    }
    notes = ["The surplus figures are from the last day's DV01 gaps and the history of monthly rate moves."]
    stored = [capital for block in scope.blocks if block.closing and (capital := block.closing.economic_capital)]
    if len(stored) == len(scope.blocks) and len({capital["level"] for capital in stored}) == 1:
        for key, name in (("var", "VaR"), ("cte", "CTE")):
            label = f"Economic capital: {name} {100 * stored[0]['level']:g}% of a year's breakage"
            amounts[label] = sum(capital[key] for capital in stored)
        notes.append("Economic capital is from resampled historical moves, with monthly rebalancing.")
    elif all(block.closing for block in scope.blocks):
        notes.append(f"Economic capital is {'not stored for every block' if stored else 'not stored for this month'}.")
    if len(scope.blocks) > 1:
        notes.append("Blocks are added, with no credit for diversification.")
    return _amounts_table("Capital", "Measure", amounts, scope, money, note=" ".join(notes))
