"""The demonstration: a workspace with two blocks, run through one month."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from jobs.daily.result import RunResult
from jobs.daily.run import run_days
from jobs.examples.curves import import_example_curves, simulated_curves
from jobs.examples.workspace import example_block, workspace_files, write_workspace
from jobs.models.contract import Progress
from jobs.operations.notify import notify
from jobs.outputs.dashboard import refresh_dashboard
from jobs.outputs.report import write_report
from jobs.settings.reader import SETTINGS_FILE
from jobs.workspace import Workspace
from monitor.calendar import Calendar, month_end, month_of, month_start, previous_month_end
from monitor.errors import InputError
from monitor.inputs.curves.reader import read_curves
from monitor.inputs.options import CurveReadOptions
from monitor.liability import Market
from valuation.curves.spec import CurveSpec

BLOCKS = ("annuity", "ltc")
SIMULATED_MONTH = "2025-09"
_INVENTED = "policies and total-return index are simulated, and the assumptions are illustrative."
_INDEX_FILE = "inputs/total-return-index.csv"
_DAILY_VOLATILITY = 0.01


@dataclass(frozen=True)
class Demo:
    month: str
    opening: dt.date
    closing: dt.date
    quotes: dict[dt.date, dict[str, float]]
    source: str
    notice: str
    warnings: Sequence[str] = ()


def plan_demo(curves: Path | None, month: str | None, reading: CurveReadOptions) -> Demo:
    """Check that the curves cover the month, which by default is their last whole one. Nothing is written."""
    calendar, spec, warnings = Calendar(), CurveSpec(), list[str]()
    if curves is None:
        month = month or SIMULATED_MONTH
        quotes, source = simulated_curves(month), "simulated"
        notice = f"Demonstration: the curves, {_INVENTED}"
    else:
        history = read_curves([curves], reading)
        quotes, source, warnings = history.quotes, curves.resolve().name, history.warnings
        notice = f"Demonstration on the curves in {source}. The {_INVENTED}"
    usable = [day for day in quotes if calendar.is_business_day(day) and not spec.shortfall(quotes[day])]
    if not usable:
        raise InputError(f"No business day in {curves} has quotes from {spec.key_tenors[0]} to {spec.key_tenors[-1]}.")
    first = month_start(month or month_of(previous_month_end(calendar.after(usable[-1]))))
    opening = max((day for day in usable if day < first), default=dt.date.min)
    closing = calendar.on_or_before(month_end(first))
    if (first - opening).days > 7 or usable[-1] < closing or not any(first <= day <= closing for day in usable):
        raise InputError(
            f"The curves in {curves} run from {usable[0]} to {usable[-1]}, and do not cover {month_of(first)} from the "
            "last business day of the month before."
        )
    return Demo(month_of(first), opening, closing, quotes, source, notice, warnings)


def write_demo_workspace(folder: Path, demo: Demo) -> None:
    market = Market(CurveSpec().key_rates(demo.quotes[demo.opening])[0])
    blocks = {name: [example_block(name, demo.opening, market, months_on=later) for later in (0, 1)] for name in BLOCKS}
    files = workspace_files(blocks, demo.opening, demo.notice)
    files[SETTINGS_FILE] = files[SETTINGS_FILE].replace("# total_return_index", "total_return_index")
    write_workspace(folder, {_INDEX_FILE: _simulated_index(demo)} | files)


def _simulated_index(demo: Demo) -> str:
    days = [demo.opening, *Calendar().between(demo.opening, demo.closing)]
    levels = 100 * np.exp(np.cumsum(np.random.default_rng(3).normal(0, _DAILY_VOLATILITY, len(days))))
    rows = [f"{day},{level:.2f}" for day, level in zip(days, levels, strict=True)]
    return "\n".join(["Simulated total-return index", "date,index", *rows, ""])


def run_demo(workspace: Workspace, demo: Demo, progress: Progress) -> tuple[RunResult, list[Path]]:
    """Run the month a day at a time, as the scheduler would, so that each day sends its own emails."""
    with workspace.lock():
        import_example_curves(workspace, demo.quotes, demo.source)
        for day in workspace.calendar.between(demo.opening, demo.closing):
            result = run_days(workspace, day, progress=progress)
            notify(workspace)
        progress("Writing the report", 0, 1)
        files = [*write_report(workspace, demo.month), refresh_dashboard(workspace)[0]]
        progress("Writing the report", 1, 1)
    return result, files
