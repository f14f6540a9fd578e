"""Checks a block's own files at each month end that they serve, and takes their control totals."""

import datetime as dt
from pathlib import Path

import numpy as np

from jobs.checks.findings import BlockTotals, Findings
from jobs.checks.rehearsal import Rehearsal
from jobs.daily.months import file_month, settled_date
from jobs.drivers import DriverBook
from jobs.input_files import MONTH, InputFinder
from jobs.models.contract import LiabilitySettings, ModelInputs
from jobs.models.long_settings import LongLiabilitySettings
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.calendar import month_end, month_of, month_start
from monitor.inputs.returns import read_returns, read_total_return_index
from monitor.inputs.tables.text import file_content
from monitor.liability import Market

_STAND_IN_RATE = 0.04
"""A model is loaded on a flat curve where the day has none. No control total depends on the curve."""


def check_block(workspace: Rehearsal, block: BlockSettings, date: dt.date | None, findings: Findings) -> None:
    """As at `date`, or else as at each month end that has files of its own."""
    finder, drivers = InputFinder(workspace), DriverBook(workspace.root, workspace.settings)
    for day in [date] if date else _dates(workspace, block, finder):
        month = file_month(workspace, block, day)
        files = _files(workspace, block, month, finder, findings)
        levels = dict.fromkeys(block.liabilities.driver_names(), 0.0)
        with findings.noting():
            levels = drivers.on(day, levels)[0]
        if day in workspace.curves.ids:
            rates = workspace.curves.key_rates(day)
        else:
            rates = np.full(len(workspace.spec.key_tenors), _STAND_IN_RATE)
            findings.warn(f'{workspace.curves.why_missing(day)} Block "{block.name}" needs it to open on that day.')
        settings = workspace.settings
        inputs = ModelInputs(day, Market(rates, levels), workspace.spec, files, settings.reading, settings.seed)
        with findings.noting(f'block "{block.name}"'):
            findings.blocks.append(BlockTotals(block.name, day, files, _totals(block.liabilities, inputs)))
        _check_side_files(workspace.root, block, inputs, findings)


def _dates(workspace: Rehearsal, block: BlockSettings, finder: InputFinder) -> list[dt.date]:
    """Files with no month in their names are checked as at the next opening, once the curves have reached it."""
    first = settled_date(workspace, block.start)
    patterns = [pattern for pattern in block.liabilities.files().values() if MONTH in pattern]
    if not patterns:
        if (latest := workspace.latest_openings.get(block.name)) is None:
            return [first]
        following = settled_date(workspace, month_end(workspace.calendar.after(latest)))
        return [following if following in workspace.curves.ids else latest]
    months = {month for pattern in patterns for month in finder.listing(pattern) if "01" <= month[5:] <= "12"}
    later = sorted(month for month in months if month_of(block.start) < month < "2200")
    return [first, *(settled_date(workspace, month_end(month_start(month))) for month in later)]


def _files(
    workspace: Workspace, block: BlockSettings, month: str, finder: InputFinder, findings: Findings
) -> dict[str, Path]:
    """A file that is missing keeps its path, so that the others can still be read."""
    files = {}
    for role, pattern in block.liabilities.files().items():
        wanted = pattern.replace(MONTH, month)
        path, late = finder.find(pattern, month) or (wanted, False)
        files[role] = workspace.root / path
        if late:
            findings.warn(f"{workspace.root / wanted} does not exist, so {path} stands in for it.")
        with findings.noting():
            file_content(files[role])
    return files


def _totals(liabilities: LiabilitySettings, inputs: ModelInputs) -> dict[str, float]:
    """A long liability's model adds a break-even figure to its totals, which is a valuation and so is left out."""
    if isinstance(liabilities, LongLiabilitySettings):
        return liabilities.project(inputs).totals
    return liabilities.load_model(inputs).totals


def _check_side_files(root: Path, block: BlockSettings, inputs: ModelInputs, findings: Findings) -> None:
    """Those that a model reads late, or never reaches if its policy file is refused."""
    liabilities, subject = block.liabilities, f'block "{block.name}"'
    if mortality := getattr(liabilities, "mortality", None):
        with findings.noting(subject):
            mortality.load(inputs.files, inputs.reading)
    if "returns" in inputs.files:
        with findings.noting(subject):
            read_returns(inputs.files["returns"], inputs.reading)
    if isinstance(liabilities, LongLiabilitySettings) and liabilities.total_return_index:
        with findings.noting(subject):
            read_total_return_index(root / liabilities.total_return_index, inputs.reading)
