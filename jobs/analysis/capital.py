"""Economic capital for breakage, as the document that `capital economic` prints and a month end stores."""

import datetime as dt
from dataclasses import asdict
from typing import Any

import numpy as np

from jobs.analysis.quick_liability import ByExpansion, ByProxy, quick_liability
from jobs.analysis.subject import Subject, heading_of, opening_cautions
from jobs.daily.openings import opening_in_force
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.errors import InputError
from monitor.opening import Opening
from monitor.store.openings import latest_opening
from monitor.tolerances import tolerances
from valuation.capital.economic import EconomicCapital, Resampling, ShortHistoryError, economic_capital
from valuation.capital.history import simulated_history
from valuation.capital.tail import QUANTILES
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.hedging.replay import Rule, Timing
from valuation.types import Array

FORMAT, VERSION = "almwatch-economic-capital", 1
_SIMULATED_DAYS = 5_000


def month_end_capital(workspace: Workspace, block: BlockSettings, opening: Opening) -> dict[str, Any]:
    """For the year that starts at this opening, rebalancing monthly."""
    return block_capital(workspace, opening, Rule("monthly"), Resampling(seed=opening.settings["seed"]))


def last_opening(workspace: Workspace, block: BlockSettings, date: dt.date | None) -> Opening:
    """On or before the date, or else the latest."""
    with workspace.database.read() as connection:
        found = latest_opening(connection, block.name, date or dt.date.max)
    return found or opening_in_force(workspace, block, date or dt.date.max)


def block_rule(block: BlockSettings, spec: CurveSpec, timing: Timing, match_convexity: bool) -> Rule:
    """The `limit` rule rebalances when a gap breaches the block's own limits."""
    if timing != "limit":
        return Rule(timing, match_convexity)
    trigger = tolerances(block.limits, spec.key_tenors, "breach")
    if not (trigger.limits_durations or (match_convexity and np.isfinite(trigger.convexity))):
        raise InputError(f'Block "{block.name}" has no limit on a gap, so nothing would trigger the limit rule.')
    return Rule(timing, match_convexity, trigger)


def block_capital(workspace: Workspace, opening: Opening, rule: Rule, resampling: Resampling) -> dict[str, Any]:
    """From the opening's proxy, using no curve later than the opening."""
    history = workspace.curves.history(opening.date, opening.spec)
    found = _document(quick_liability(opening), opening.market.rates, history, opening.spec, rule, resampling)
    found["notes"] += opening_cautions(opening)
    return found | heading_of(opening) | {"proxy_id": opening.id, "size": opening.size}


def file_capital(subject: Subject, history: Array, rule: Rule, resampling: Resampling) -> dict[str, Any]:
    assert subject.liabilities.flows is not None
    liability = ByExpansion.of_cash_flows(subject.liabilities.flows, subject.spec, subject.rates)
    found = _document(liability, subject.rates, history, subject.spec, rule, resampling)
    found["notes"] += subject.notes
    return found | subject.heading | {"proxy_id": None, "size": subject.size}


def _document(
    liability: ByProxy | ByExpansion, rates: Array, history: Array, spec: CurveSpec, rule: Rule, resampling: Resampling
) -> dict[str, Any]:
    simulated = False
    try:
        found = economic_capital(liability, rates, history, spec.key_tenors, rule, resampling)
    except ShortHistoryError:
        history, simulated = (
            simulated_history(MonthlyMoves.built_in(spec.years), _SIMULATED_DAYS, resampling.seed),
            True,
        )
        found = economic_capital(liability, rates, history, spec.key_tenors, rule, resampling)
    by_proxy = isinstance(liability, ByProxy)
    quantiles = np.quantile(found.breakage, QUANTILES).tolist()
    return {
        "format": FORMAT,
        "version": VERSION,
        "rule": rule.timing,
        "match_convexity": rule.match_convexity,
        **asdict(resampling),
        **asdict(found.tail),
        "cte_history_error": found.cte_history_error,
        "mean": float(found.breakage.mean()),
        "std_dev": float(found.breakage.std()),
        "quantiles": [{"probability": each, "breakage": loss} for each, loss in zip(QUANTILES, quantiles, strict=True)],
        "months": found.months,
        "months_outside": found.months_outside,
        "tail_outside": found.tail_outside,
        "valued_by": "proxy" if by_proxy else "expansion",
        "moves": "simulated" if simulated else "historical",
        "notes": _notes(found, by_proxy, simulated),
    }


def _notes(found: EconomicCapital, by_proxy: bool, simulated: bool) -> list[str]:
    notes = []
    if simulated:
        notes.append(
            "There is too little curve history to resample, so the moves are simulated from the built-in covariance. "
            "They are normal, and understate the tail."
        )
    if not by_proxy:
        notes.append(
            "There is no validated proxy, so the liability is valued by its derivatives up to the third. "
            "That is least accurate for the largest moves, which make the tail."
        )
    if found.months_outside:
        notes.append(
            f"{found.months_outside:,} of the {found.months:,} months leave the proxy's domain, and "
            f"{found.tail_outside:.0%} of the years in the tail hold one. There the value is extrapolated from the "
            "domain's edge with the opening convexity; a wider domain would cover them."
        )
    return notes
