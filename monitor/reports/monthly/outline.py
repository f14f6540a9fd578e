"""The report from beginning to end: the answer, the total, each block, and the records."""

from collections.abc import Callable, Sequence

from monitor.calendar import month_start
from monitor.reports.monthly import breakage, charts, limits, proxy, records
from monitor.reports.monthly.content import Chapter, Charts, Finding, Findings, Item, Report, Section
from monitor.reports.monthly.facts import BlockMonth, Facts, MonthEnd, Scope
from monitor.reports.monthly.month_end import month_end_section
from monitor.reports.monthly.rebalancing import rebalancing_findings
from monitor.reports.monthly.sensitivities import sensitivities_section
from monitor.reports.monthly.wording import Money, count, quoted, result, sentence
from monitor.reports.table import BASIS_POINTS, Cell, Column, Table

_CAVEATS: dict[str, Callable[[BlockMonth], bool]] = {
    "No asset data is held{}, so the assets are assumed matched to the opening liability DV01s.": (
        lambda block: not block.assets
    ),
    "No asset data is held{} at the opening, so the assets are assumed matched until the first position.": (
        lambda block: block.last.assets_matched and bool(block.assets)
    ),
    "The figures{} are provisional: an input is late or out of date.": (
        lambda block: any(day.provisional for day in block.days)
    ),
    "An input has changed and the figures{} are not all restated yet; “almwatch run” does that.": (
        lambda block: block.restating
    ),
    "There is no longer an entry in the settings{}; the figures shown are those that were stored.": (
        lambda block: not block.in_settings
    ),
}


def compose(facts: Facts, *, scaled: bool = True) -> Report:
    """Tables are in thousands or millions, as suits the smallest block; unless `scaled`, in the currency itself."""
    whole = Scope(facts.blocks)
    smallest = min(block.last.size for block in facts.blocks)
    money = Money.for_size(facts.currency, smallest) if scaled else Money(facts.currency)
    chapters = [_total_chapter(facts, money)] if len(facts.blocks) > 1 else []
    chapters += [_block_chapter(facts, block, money) for block in facts.blocks]
    kept = [records.alerts_section(facts), records.data_section(facts, money), records.provenance_section(facts)]
    return Report(
        title=f"ALM breakage report, {month_start(facts.month):%B %Y}",
        organisation=facts.title,
        period=f"From the close of {whole.opening_date} to {whole.last_date}: {count(len(whole.days), 'valued day')}",
        notice=facts.notice,
        stored_at=max(row.stored_at for row in facts.versions),
        summary=_summary(facts, money),
        chapters=[*chapters, Chapter("Records", kept)],
    )


def in_brief(facts: Facts) -> list[str]:
    """The words of the first page, as paragraphs for an email or a terminal."""
    money = Money(facts.currency)
    headline = breakage.headline(Scope(facts.blocks), money, _finished(facts, facts.blocks))
    findings = [f"{finding.topic}: {finding.in_words}" for finding in _findings(facts, money)]
    return [f"{headline.text}. {headline.detail}", *findings, *_total_caveats(facts)]


def _finished(facts: Facts, blocks: Sequence[BlockMonth]) -> bool:
    return all(block.closing or block.last.date >= facts.last_business_day for block in blocks)


def _caveats(facts: Facts, blocks: Sequence[BlockMonth]) -> list[str]:
    def which(found: Sequence[BlockMonth]) -> str:
        return f" for {quoted(block.name for block in found)}" if len(blocks) > 1 else ""

    told = [text.format(which(found)) for text, holds in _CAVEATS.items() if (found := list(filter(holds, blocks)))]
    last_date = max(block.last.date for block in blocks)
    if behind := [block for block in blocks if block.last.date < last_date]:
        told.append(f"The figures{which(behind)} stop before {last_date}; totals count them as far as they go.")
    return told


def _total_caveats(facts: Facts) -> list[str]:
    absent = [f"There are no figures for {quoted(facts.absent)}, which the totals leave out."] if facts.absent else []
    return absent + _caveats(facts, facts.blocks)


def _findings(facts: Facts, money: Money) -> list[Finding]:
    whole = Scope(facts.blocks)
    return [
        breakage.cause_finding(whole, money),
        limits.limits_finding(facts.blocks),
        proxy.proxy_finding(facts.blocks),
        *rebalancing_findings(whole, money),
        breakage.year_finding(whole, facts.year, money),
        records.data_finding(facts),
    ]


def _summary(facts: Facts, money: Money) -> Chapter:
    whole = Scope(facts.blocks)
    items: list[Item] = [
        breakage.headline(whole, money, _finished(facts, facts.blocks)),
        Findings(_findings(facts, money)),
        Charts([charts.breakage_by_cause(whole, money), charts.breakage_by_day(whole, money)]),
        _blocks_table(facts, money),
    ]
    return Chapter("Summary", [Section("Summary", items)], _total_caveats(facts))


def _blocks_table(facts: Facts, money: Money) -> Table:
    def row(name: str, scope: Scope) -> list[Cell]:
        total = scope.breakage
        outcome = total.amount, total.amount / scope.size, sentence(result(total.amount))
        states = limits.limits_finding(scope.blocks).status, proxy.proxy_finding(scope.blocks).status
        return [name, *outcome, *states, total.asset_change, total.liability_change, scope.size]

    whole, several = Scope(facts.blocks), len(facts.blocks) > 1
    rows = [row(block.name, Scope([block])) for block in facts.blocks] + [row("Total", whole)] * several
    columns = [Column("Breakage", money.style()), Column("Breakage (bp)", BASIS_POINTS)]
    columns += [Column("Result"), Column("Limits"), Column("Proxy")]
    columns += [Column(heading, money.style()) for heading in ("Asset change", "Liability change", "Size")]
    note = (
        "Breakage is the change in liabilities less the change in assets, from rates alone; positive is a loss. "
        f"Size is {whole.size_name}. PVFB is the present value of the liabilities' future benefits."
    )
    return Table(f"By block ({money.unit})", [Column("Block"), *columns], rows, note, has_total=several)


def _details(scope: Scope, year: Sequence[MonthEnd], money: Money) -> list[Section]:
    return [
        breakage.breakage_section(scope, year, money),
        sensitivities_section(scope, money),
        *proxy.proxy_sections(scope, money),
        month_end_section(scope, money),
    ]


def _total_chapter(facts: Facts, money: Money) -> Chapter:
    whole = Scope(facts.blocks)
    first, *rest = _details(whole, facts.year, money)
    drawn = Charts([charts.cumulative_breakage(whole, money), charts.daily_duration(whole)])
    return Chapter("All blocks", [Section(first.title, [drawn, *first.items]), *rest], _total_caveats(facts))


def _block_chapter(facts: Facts, block: BlockMonth, money: Money) -> Chapter:
    scope = Scope([block])
    overview: list[Item] = []
    if len(facts.blocks) > 1:
        overview.append(breakage.headline(scope, money, _finished(facts, [block])))
        overview.append(Findings([breakage.cause_finding(scope, money), limits.limits_finding([block])]))
    drawn = [
        charts.cumulative_breakage(scope, money),
        charts.pvfb_against_rate(block, facts.currency),
        charts.daily_duration(scope),
        charts.daily_drift(block),
    ]
    overview += [Charts(drawn), *limits.limits_items(block)]
    year = [end for end in facts.year if end.day.block == block.name]
    sections = [Section("Overview", overview), *_details(scope, year, money)]
    return Chapter(f"Block: {block.name}", sections, _caveats(facts, [block]))
