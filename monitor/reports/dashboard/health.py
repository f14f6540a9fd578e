"""Alerts, and the health of each block's proxy."""

from collections.abc import Sequence

from monitor.alerts.policy import RANK, Step
from monitor.reports.dashboard.facts import BlockFacts, Facts
from monitor.reports.dashboard.position import level_status
from monitor.reports.monthly.wording import sentence
from monitor.reports.status import Status
from monitor.reports.table import BASIS_POINTS, WHOLE, Cell, Column, Style, Table

_WHOLE_WORKSPACE = "All blocks"
_MOST_STEPS = 100


def open_alerts_table(facts: Facts) -> Table:
    alerts = sorted(facts.open_alerts, key=lambda alert: -RANK[alert.level])
    rows = [
        (
            alert.block or _WHOLE_WORKSPACE,
            level_status(alert.level),
            alert.message,
            alert.opened_on,
            "Yes" if alert.acknowledged else "No",
            str(alert.id),
        )
        for alert in alerts
    ]
    columns = [Column(heading) for heading in ("Block", "Level", "Message", "Opened", "Acknowledged", "Number")]
    note = "An alert stays open until its measure is clearly back inside the level, so it can outlast the crossing."
    return Table("Open alerts, the worst first", columns, rows, note)


def steps_table(steps: Sequence[Step]) -> Table:
    rows = [
        (step.date, step.alert.block or _WHOLE_WORKSPACE, _step_status(step), step.message)
        for step in reversed(steps[-_MOST_STEPS:])
    ]
    note = f"The latest {_MOST_STEPS} of {len(steps):,}; `almwatch alerts list` has them all."
    columns = [Column(heading) for heading in ("Date", "Block", "Step", "Message")]
    return Table("The newest first", columns, rows, note * (len(steps) > _MOST_STEPS))


def _step_status(step: Step) -> Status:
    if step.state == "resolved":
        return Status("Resolved", "good")
    return Status(f"{sentence(step.state)}: {step.level}", step.level)


def proxy_table(facts: Facts) -> Table:
    columns = [Column(heading) for heading in ("Block", "Valued by", "Opening", "Validation", "Latest market")]
    columns += [Column("Terms", WHOLE), Column("Worst error, of its tolerance", Style(0, 100, "%"))]
    columns += [Column("Error at last close (bp)", BASIS_POINTS), Column("Last close")]
    note = (
        "Validation compares the proxy with the full model on curves and paths that the fit never saw, and allows for "
        "the full model's noise. The error at a month's close is the full model less the daily figure."
    )
    return Table("How each block is valued", columns, [_proxy_row(block) for block in facts.blocks], note)


def _proxy_row(block: BlockFacts) -> list[Cell]:
    day, opening, closing = block.day, block.opening, block.closing
    earlier = opening.fallback_id is not None
    row: list[Cell] = [day.block, "An earlier proxy" if earlier else sentence(day.method), opening.date]
    if not block.has_proxy:
        return [*row, Status("No proxy"), *[None] * 5]
    checks = opening.validation.get("checks", [])
    row += [
        Status("Passed", "good") if opening.passed else Status("Failed", "breach"),
        Status("In the domain", "good") if day.in_domain else Status("Outside the domain", "warning"),
        opening.terms,
        max((check["error"] / check["tolerance"] for check in checks), default=None),
    ]
    if closing is None or closing.full_pvfb is None:
        return [*row, None, None]
    return [*row, (closing.full_pvfb - closing.pvfb) / closing.size, closing.date]
