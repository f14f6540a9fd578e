"""The top of the page: where each block stands against its limits, and what qualifies the figures."""

from collections.abc import Sequence
from dataclasses import dataclass

from monitor.alerts.policy import RANK
from monitor.limits import MEASURES, Level, Reading
from monitor.reports.dashboard.downloads import csv_text
from monitor.reports.dashboard.facts import BlockFacts, Facts
from monitor.reports.dashboard.totals import Row
from monitor.reports.monthly.wording import Money, basis_points, count, listed, quoted, result, sentence
from monitor.reports.status import Status
from monitor.reports.table import BASIS_POINTS, NUMBER, Cell, Column, Table

_GAUGE_END = 1.25
"""A gauge ends at this multiple of the breach level."""
_MOST_CARDS_OPEN = 4


@dataclass(frozen=True)
class Gauge:
    """One reading beside its levels."""

    reading: Reading

    @property
    def status(self) -> Status:
        return level_status(self.reading.level)

    @property
    def unit(self) -> str:
        return MEASURES[self.reading.measure].unit

    def show(self, value: float) -> str:
        return MEASURES[self.reading.measure].style.show(value)

    def place(self, value: float) -> str:
        """How far along the gauge a value lies."""
        return f"{min(max(value / self.reading.breach / _GAUGE_END, 0), 1):.1%}"


@dataclass(frozen=True)
class Card:
    """One block's limits."""

    name: str
    status: Status
    flags: list[str]
    columns: list[list[Gauge]]
    is_open: bool


@dataclass(frozen=True)
class Tile:
    label: str
    figure: str
    detail: str


def level_status(level: Level | None) -> Status:
    return Status(sentence(level), level) if level else Status("Within", "good")


def limits_status(readings: Sequence[Reading]) -> Status:
    """Such as `1 in breach, 2 at warning`."""
    levels = [reading.level for reading in readings]
    if not any(levels):
        return Status("All within", "good") if levels else Status("No limits set")
    words = {"breach": "in breach", "warning": "at warning"}
    told = ", ".join(f"{levels.count(level)} {words[level]}" for level in ("breach", "warning") if level in levels)
    return Status(told, "breach" if "breach" in levels else "warning")


def headline(facts: Facts) -> tuple[Status, str]:
    """The answer, and a sentence that names the limit nearest to or furthest past its breach level."""
    readings = [(reading, block.day.block) for block in facts.blocks for reading in block.readings]
    status = limits_status([reading for reading, _ in readings])
    if not readings:
        return status, "The figures are stored each day, but with no limits in the settings they raise no alert."
    worst, name = max(readings, key=lambda pair: _severity(pair[0]))
    measure, label = MEASURES[worst.measure], worst.label.lower().replace(", ", " at ")
    detail = (
        f"{'The worst' if worst.level else 'The nearest'} is the {label} of “{name}”: {measure.show(worst.value)}, "
        f"against a breach level of {measure.show(worst.breach)}."
    )
    if worst.level:
        return Status(f"Of {count(len(readings), 'limit')}: {status}", status.tone), detail
    return Status(f"No limit is crossed, out of {len(readings)}", "good"), detail


def _severity(reading: Reading) -> tuple[int, float]:
    return RANK[reading.level], reading.size / reading.breach


def tiles(total: Row, money: Money) -> list[Tile]:
    def breakage(label: str, amount: float) -> Tile:
        figure = f"{money.amount(amount)} {result(amount)}" if round(amount) else "Nil"
        return Tile(label, figure, f"{basis_points(amount / total['size'])} of {money.amount(total['size'])}")

    net = sum(total["asset_dv01"].values()) - sum(total["dv01"].values())
    rise = f"a rise of 1 bp {'adds' if net > 0 else 'costs'} {money.amount(net)}" if round(net) else "no net DV01"
    pvfb = "−" * (total["pvfb"] < 0) + money.amount(total["pvfb"])
    return [
        breakage("Total breakage, month to date", total["breakage_mtd"]),
        breakage("Total breakage on the day", total["breakage"]),
        Tile("Total duration gap", MEASURES["duration_gap"].show(total["duration_gap"]), rise),
        Tile("Total liabilities (PVFB)", pvfb, f"duration {NUMBER.show(total['duration'])} years"),
    ]


def cards(facts: Facts) -> list[Card]:
    """The worst block first. Of many blocks, only the worst few with a crossed limit start open."""
    blocks = sorted(facts.blocks, key=lambda block: max(map(_severity, block.readings), default=(-1, 0)), reverse=True)
    few = len(blocks) <= _MOST_CARDS_OPEN
    return [
        Card(
            block.day.block,
            limits_status(block.readings),
            _flags(block, facts),
            _in_columns(block.readings),
            few or (rank < _MOST_CARDS_OPEN and any(reading.level for reading in block.readings)),
        )
        for rank, block in enumerate(blocks)
    ]


def _in_columns(readings: Sequence[Reading]) -> list[list[Gauge]]:
    """The key rates beside the other limits, or else two halves."""
    gauges, half = [Gauge(reading) for reading in readings], (len(readings) + 1) // 2
    split = [[gauge for gauge in gauges if bool(gauge.reading.tenor) == by_tenor] for by_tenor in (False, True)]
    return [column for column in (split if all(split) else [gauges[:half], gauges[half:]]) if column]


def _flags(block: BlockFacts, facts: Facts) -> list[str]:
    day = block.day
    raised = {
        f"as at {day.date}": day.date != facts.date,
        "provisional": day.provisional,
        "matched assets": block.rebalanced_dv01 is None,
        "outside the domain": not day.in_domain,
    }
    return [flag for flag, is_raised in raised.items() if is_raised]


def caveats(facts: Facts) -> list[str]:
    days = [block.day for block in facts.blocks]
    told = [f"No figures for {facts.date}, and so no total: {quoted(facts.behind)}."] if facts.behind else []
    if conditions := dict.fromkeys(alert.label.lower() for alert in facts.open_alerts if not alert.reading):
        told.append(f"Open alerts besides those of limits: {listed(conditions)}.")
    if restating := [block.day.block for block in facts.blocks if block.opening.superseded_at]:
        told.append(f"Out of date: the opening of {quoted(restating)} has changed; `almwatch run` restates the month.")
    if provisional := [day for day in days if day.provisional]:
        reasons = list(dict.fromkeys(reason for day in provisional for reason in day.provisional_reasons))
        why = "; ".join(reasons) if len(reasons) <= 2 else "earlier files stand in, as listed under the history"
        told.append(f"Provisional figures for {quoted(day.block for day in provisional)}: {why}.")
    if extrapolated := [day.block for day in days if not day.in_domain and day.method == "proxy"]:
        told.append(f"Extrapolated: the market is outside the proxy's domain for {quoted(extrapolated)}.")
    if matched := [block.day.block for block in facts.blocks if block.rebalanced_dv01 is None]:
        told.append(f"No asset data for {quoted(matched)}: the assets are taken as matched to the opening DV01s.")
    if at_first := [day.block for day in days if day.assets_matched and day.block not in matched]:
        told.append(f"The assets of {quoted(at_first)} are taken as matched from the opening to their first position.")
    if facts.removed:
        told.append(f"No longer in the settings, and left out of every figure here: {quoted(facts.removed)}.")
    return told


def blocks_table(facts: Facts) -> Table:
    def figures(row: Row) -> list[Cell]:
        liability, mtd = sum(row["dv01"].values()), row["breakage_mtd"]
        net = sum(row["asset_dv01"].values()) - liability
        sizes = [row["pvfb"], liability, net, row["duration"], row["duration_gap"]]
        return [*sizes, row["hedge_drift"], row["breakage"], mtd, mtd / row["size"]]

    money = facts.money
    rows: list[list[Cell]] = [
        [block.day.block, block.day.date, *figures(vars(block.day)), limits_status(block.readings)]
        for block in facts.blocks
    ]
    if total := facts.total if len(rows) > 1 else None:
        every = [reading for block in facts.blocks for reading in block.readings]
        rows.append(["Total", total["date"], *figures(total), limits_status(every)])
    dv01 = money.style_for(sum(block.day.dv01.values()) for block in facts.blocks)
    breakage = money.style_for((block.day.breakage for block in facts.blocks), least_decimals=0)
    columns = [
        *(Column("Block"), Column("Date"), Column("PVFB", money.style())),
        *(Column(heading, dv01) for heading in ("Liability DV01", "Net DV01")),
        *(Column(heading, NUMBER) for heading in ("Duration (years)", "Duration gap (years)")),
        Column("Hedge drift", MEASURES["hedge_drift"].style),
        *(Column(heading, breakage) for heading in ("Breakage on the day", "Month to date")),
        *(Column("Month to date (bp)", BASIS_POINTS), Column("Limits")),
    ]
    note = (
        "Positive breakage is a loss. Basis points are of account value, or of opening PVFB for a block that has none. "
        "A DV01 is the change in value for a rise of 1 bp; net is the assets' less the liabilities'."
    )
    return Table(f"By block ({money.unit})", columns, rows, note, has_total=total is not None)


def limits_csv(facts: Facts) -> str:
    records = [
        {"date": block.day.date, "block": block.day.block, **reading}
        for block in facts.blocks
        for reading in block.day.limits
    ]
    return csv_text(records, ("date", "block", "limit", "value", "warning", "breach", "level"))
