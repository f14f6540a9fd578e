"""Whether each block's proxy held."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from monitor.reports.monthly.content import Finding, Findings, Item, Section
from monitor.reports.monthly.facts import BlockMonth, Scope
from monitor.reports.monthly.wording import Money, basis_points, count, listed, sentence, span
from monitor.reports.status import Status
from monitor.reports.table import BASIS_POINTS, NUMBER, Cell, Column, Table
from valuation.types import BP

_NO_PROXY = Status("No proxy")
_URGENCY = ("breach", "warning", "neutral", "good")
_MOST_VERDICTS_TOLD = 2


@dataclass(frozen=True)
class Verdict:
    status: Status
    text: str


def verdict(block: BlockMonth) -> Verdict:
    found = _month_verdict(block)
    return replace(found, text=f"{found.text} Next month's proxy failed validation.") if block.next_failed else found


def _month_verdict(block: BlockMonth) -> Verdict:
    opening = block.opening
    if not block.has_proxy:
        return Verdict(_NO_PROXY, f"Each day is valued directly, by {opening.valuation.method}.")
    if not opening.passed:
        stand_in = f"an earlier proxy (number {opening.fallback_id})" if opening.fallback_id else "the full model"
        return Verdict(Status("Failed validation", "breach"), f"{sentence(stand_in)} valued the month in its place.")
    check = _closing_check(block)
    if not (outside := [day for day in block.days if not day.in_domain]):
        return check
    extrapolated = any(day.method == "proxy" for day in outside)
    how = "the proxy was extrapolated" if extrapolated else "the full model stood in"
    text = f"The market was outside its domain on {span([day.date for day in outside])}, and {how}. {check.text}"
    return Verdict(check.status if check.status.tone == "breach" else Status("Left its domain", "warning"), text)


def _closing_check(block: BlockMonth) -> Verdict:
    """The full model runs on the anchor's paths, so its noise all but cancels and gets no allowance here."""
    closing = block.closing
    if block.awaits_runs:
        late = f"The model's results for {block.opening.date} are not imported, so an earlier month's proxy stands in."
        return Verdict(Status("Out of date", "warning"), late)
    if closing is None:
        return Verdict(Status("Not yet checked"), "It passed validation. The closing check awaits the month end.")
    if closing.full_pvfb is None:
        return Verdict(Status("Not checked"), "It passed validation, but the full model cannot be run at the close.")
    if block.last.method != "proxy":
        return Verdict(Status("Not checked"), "The full model valued the close, so the proxy had no test there.")
    error = abs(closing.pvfb - closing.full_pvfb) / block.last.size
    told = f"At the close the proxy was {basis_points(error)} from the full model"
    checks = block.opening.validation.get("checks", [])
    if not (tolerances := [check["tolerance"] for check in checks if check["name"].startswith("PVFB")]):
        return Verdict(Status("No tolerance"), f"{told}.")
    usual, widest = min(tolerances), max(tolerances)
    if error <= usual * BP:
        return Verdict(Status("Held", "good"), f"{told}, against a tolerance of {usual:g} bp.")
    if error <= widest * BP:
        allowed = f"past the {usual:g} bp allowed for ordinary moves but within the {widest:g} bp for far ones"
        return Verdict(Status("Strained", "warning"), f"{told}, {allowed}.")
    return Verdict(Status("Did not hold", "breach"), f"{told}, past its tolerance of {widest:g} bp.")


def proxy_finding(blocks: Sequence[BlockMonth]) -> Finding:
    if len(blocks) == 1:
        only = verdict(blocks[0])
        return Finding("Proxy", only.status, only.text)
    found = [(block.name, verdict(block)) for block in blocks if block.has_proxy]
    if not found:
        return Finding("Proxy", _NO_PROXY, "Every block is valued directly each day.")
    found.sort(key=lambda pair: _URGENCY.index(pair[1].status.tone))
    worst = found[0][1].status
    told = [
        f"“{name}”{f' ({its.status.lower()})' * (its.status != worst)}: {its.text}"
        for name, its in found[:_MOST_VERDICTS_TOLD]
    ]
    if rest := [its.status.lower() for _, its in found[_MOST_VERDICTS_TOLD:]]:
        told.append(f"Others: {listed(f'{rest.count(word)} {word}' for word in dict.fromkeys(rest))}.")
    if direct := len(blocks) - len(found):
        told.append(f"{count(direct, 'other block')} {'needs' if direct == 1 else 'need'} no proxy.")
    return Finding("Proxy", worst, " ".join(told))


def proxy_sections(scope: Scope, money: Money) -> list[Section]:
    blocks = [block for block in scope.blocks if block.has_proxy]
    if not blocks:
        return []
    finding = replace(proxy_finding(scope.blocks), topic="Verdict")
    items: list[Item] = [Findings([finding]), _ends_table(blocks, money, len(scope.blocks) > 1)]
    if len(scope.blocks) == 1 and not blocks[0].awaits_runs:
        items += _validation_items(blocks[0])
    return [Section("Proxy", items)]


def _ends_table(blocks: Sequence[BlockMonth], money: Money, by_block: bool) -> Table:
    rows = [[block.name, *row] if by_block else row for block in blocks for row in _ends(block)]
    columns = [Column("Block")] * by_block + [Column("Check"), Column("Date"), Column("Valued by")]
    columns += [Column(heading, money.style()) for heading in ("PVFB", "Full model", "Standard error", "Proxy error")]
    note = (
        "At the opening the proxy is anchored to the full model, so what counts there is the standard error. "
        "The close is the test: the opening business, on a curve that the proxy has not seen. "
        "Proxy error is the full model less PVFB."
    )
    title = f"The proxy against the full model ({money.unit})"
    return Table(title, [*columns, Column("Proxy error (bp)", BASIS_POINTS)], rows, note)


def _ends(block: BlockMonth) -> list[list[Cell]]:
    def compared(pvfb: float, full: float | None, std_error: float | None) -> list[Cell]:
        if full is None:
            return [pvfb, None, None, None, None]
        return [pvfb, full, std_error, full - pvfb, (full - pvfb) / block.last.size]

    opening, start, closing = block.opening, block.opening.valuation, block.closing
    anchor = start.pvfb if block.anchored else None
    rows = [["Opening", opening.date, sentence(start.method), *compared(start.pvfb, anchor, start.std_error)]]
    if closing:
        figures = compared(closing.pvfb, closing.full_pvfb, closing.full_std_error)
        rows.append(["Close", closing.date, sentence(block.last.method), *figures])
    return rows


def _validation_items(block: BlockMonth) -> list[Item]:
    opening = block.opening
    rows = [
        (
            f"{check['name']} ({check['unit']})",
            *(check[name] for name in ("error", "tolerance", "noise")),
            Status("Passed", "good") if check["passed"] else Status("Failed", "breach"),
        )
        for check in opening.validation.get("checks", [])
    ]
    columns = [Column(heading, NUMBER) for heading in ("Worst error", "Tolerance", "Full model's standard error")]
    notes = [
        f"The proxy has {count(opening.terms, 'term')}. It was validated on curves and paths that the fit never saw.",
        "DV01 errors are in percent of the sum of absolute DV01s. A check allows for the full model's noise.",
        *opening.validation.get("notes", []),
    ]
    table = Table(f"Validation on {opening.date}", [Column("Check"), *columns, Column("Result")], rows, " ".join(notes))
    return [table] if rows else []
