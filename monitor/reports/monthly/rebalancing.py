"""What other rebalancing rules would have cost over the month."""

from monitor.reports.monthly.content import Finding, Item
from monitor.reports.monthly.facts import BlockMonth, Scope
from monitor.reports.monthly.wording import Money, count, quoted
from monitor.reports.table import BASIS_POINTS, WHOLE, Cell, Column, Table

Rule = tuple[str, bool]
"""Its timing, and whether it matches convexity."""

_TIMINGS = {"monthly": "Monthly", "limit": "On a breach", "weekly": "Weekly", "daily": "Daily"}
_COSTS = {"breakage": "Breakage", "cost": "Dealing cost", "carry": "Carry", "total": "Total cost"}
_TRIGGERS = ("duration_gap", "key_rate_gap", "key_rate_mix")


def _by_rule(scope: Scope) -> dict[Rule, dict[str, float]]:
    """Summed over blocks, for the rules that every block has replayed."""
    replays = [
        {(one["timing"], one["match_convexity"]): one for one in block.closing.replay} if block.closing else {}
        for block in scope.blocks
    ]
    return {
        rule: {name: sum(replay[rule][name] for replay in replays) for name in ("trades", *_COSTS)}
        for rule in ((timing, convexity) for convexity in (False, True) for timing in _TIMINGS)
        if all(rule in replay for replay in replays)
    }


def _has_trigger(block: BlockMonth) -> bool:
    return any(reading.measure in _TRIGGERS for reading in block.last.readings)


def _comparison(scope: Scope, money: Money) -> list[str]:
    rules = _by_rule(scope)
    on_breach, monthly = rules.get(("limit", False)), rules.get(("monthly", False))
    if not on_breach or not monthly:
        return []
    extra_trades, saving = round(on_breach["trades"] - monthly["trades"]), monthly["total"] - on_breach["total"]
    if extra_trades:
        as_held = all(not block.assets for block in scope.blocks)
        text = (
            f"{'Rebalancing' if as_held else 'With assets matched at the opening, rebalancing'} "
            "on each breach of a duration or key-rate limit would have taken "
            f"{count(extra_trades, 'more trade')} than monthly rebalancing, and "
            f"{'saved' if saving > 0 else 'cost a further'} {money.amount(saving)} after dealing costs."
        )
    else:
        text = "Assets matched at the opening would have breached no duration or key-rate limit before the month end."
    if untriggered := [block.name for block in scope.blocks if not _has_trigger(block)]:
        text += f" An illustrative limit stands in for {quoted(untriggered)}, where none is set."
    return [text]


def rebalancing_findings(scope: Scope, money: Money) -> list[Finding]:
    return [Finding("Rebalancing", None, text) for text in _comparison(scope, money)]


def rebalancing_items(scope: Scope, money: Money) -> list[Item]:
    if not (rules := _by_rule(scope)):
        return ["No replay of other rebalancing rules is stored for this month."]
    rows: list[list[Cell]] = [
        [_TIMINGS[timing] + ", convexity matched" * convexity, *figures.values(), figures["total"] / scope.size]
        for (timing, convexity), figures in rules.items()
    ]
    columns = [Column("Rule"), Column("Trades", WHOLE), *(Column(name, money.style()) for name in _COSTS.values())]
    note = (
        "Every rule starts from assets matched to the opening DV01s, whatever was held, and also trades at the month "
        "end. Carry is the time decay of the options that match convexity. Positive is a cost. One month's ranking "
        "owes much to the path that rates took; “almwatch replay” compares the rules over a longer period."
    )
    note += " Each block's trades are counted." * (len(scope.blocks) > 1)
    title = f"What each rebalancing rule would have cost ({money.unit})"
    table = Table(title, [*columns, Column("Total cost (bp)", BASIS_POINTS)], rows, note)
    return [*_comparison(scope, money), table]
