"""How each limit fared over the month."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from monitor.alerts.policy import RANK
from monitor.limits import MEASURES, Level, Reading
from monitor.reports.monthly.content import Finding, Item
from monitor.reports.monthly.facts import BlockMonth
from monitor.reports.monthly.wording import count, listed, sentence
from monitor.reports.status import Status
from monitor.reports.table import NUMBER, WHOLE, Cell, Column, Figure, Table

_STANDING: dict[Level, str] = {"breach": "in breach", "warning": "at warning"}


@dataclass(frozen=True)
class LimitMonth:
    block: BlockMonth
    readings: dict[dt.date, Reading]

    @property
    def worst_date(self) -> dt.date:
        return max(self.readings, key=lambda date: _severity(self.readings[date]))

    @property
    def worst(self) -> Reading:
        return self.readings[self.worst_date]

    @property
    def last(self) -> Reading | None:
        """None for a limit that was removed during the month."""
        return self.readings.get(self.block.last.date)

    def days_at(self, level: Level) -> int:
        return sum(reading.level == level for reading in self.readings.values())


def _severity(reading: Reading) -> tuple[int, float]:
    return RANK[reading.level], reading.size / reading.breach


def limit_months(blocks: Sequence[BlockMonth]) -> list[LimitMonth]:
    """The worst first."""
    found: dict[tuple[str, str], LimitMonth] = {}
    for block in blocks:
        for day in block.days:
            for reading in day.readings:
                found.setdefault((block.name, reading.limit), LimitMonth(block, {})).readings[day.date] = reading
    return sorted(found.values(), key=lambda limit: _severity(limit.worst), reverse=True)


def level_status(level: Level | None) -> Status:
    return Status(sentence(level), level) if level else Status("Within", "good")


def limits_finding(blocks: Sequence[BlockMonth]) -> Finding:
    limits = limit_months(blocks)
    if not limits:
        return Finding("Limits", Status("None set"), "No limits are set, so none could be crossed.")
    crossed = [limit for limit in limits if limit.worst.level]
    if not crossed:
        return Finding("Limits", level_status(None), f"No limit was crossed, out of {len(limits)}.")

    def named(limit: LimitMonth) -> str:
        label = limit.worst.label.lower().replace(", ", " at ")
        return f"{label} ({limit.block.name})" if len(blocks) > 1 else label

    told = [f"{len(crossed)} of {count(len(limits), 'limit')} crossed."]
    for level, opening_words in (("breach", "Breached"), ("warning", "Past the warning level only")):
        if names := [named(limit) for limit in crossed if limit.worst.level == level]:
            told.append(f"{opening_words}: {listed(names)}.")
    still = [limit.last.level for limit in crossed if limit.last]
    standing = [f"{still.count(level)} {words}" for level, words in _STANDING.items() if level in still]
    told.append(f"On the last day: {listed(standing or ['all within'])}.")
    return Finding("Limits", level_status(crossed[0].worst.level), " ".join(told))


def limits_items(block: BlockMonth) -> list[Item]:
    rows: list[Sequence[Cell | Figure]] = []
    for limit in limit_months([block]):
        worst, measure = limit.worst, MEASURES[limit.worst.measure]
        rows.append(
            (
                worst.label + (f" ({measure.unit})" if measure.unit else ""),
                level_status(worst.level),
                *(Figure(value, measure.style) for value in (worst.value, worst.warning, worst.breach)),
                limit.worst_date,
                limit.days_at("warning"),
                limit.days_at("breach"),
                level_status(limit.last.level) if limit.last else Status("Removed"),
            )
        )
    columns = [Column("Limit"), Column("At worst")]
    columns += [Column(heading, NUMBER) for heading in ("Worst reading", "Warning level", "Breach level")]
    columns += [Column("Worst day"), Column("Days at warning", WHOLE), Column("Days in breach", WHOLE)]
    note = "A gap is positive if the assets have more. Levels apply either way, except to breakage and the hurdle."
    return [Table("Limits, the worst first", [*columns, Column("Last day")], rows, note)] if rows else []
