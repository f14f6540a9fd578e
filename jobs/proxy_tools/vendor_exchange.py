"""Sending a month end's curves to a vendor's model, and taking its results back."""

import datetime as dt
import json
from dataclasses import dataclass
from pathlib import Path

from jobs.daily.months import is_opening_date, settled_date
from jobs.daily.openings import market_on
from jobs.input_files import MONTH
from jobs.models.contract import Calibration, ModelInputs
from jobs.models.proxy_files import read_document
from jobs.models.vendor import VendorSettings
from jobs.models.vendor_model import VendorModel
from jobs.models.vendor_plan import Plan
from jobs.models.vendor_runs import VendorRuns
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.calendar import month_end, month_of
from monitor.errors import InputError, Problem
from monitor.files import safe_name, write_atomically
from monitor.inputs.options import ReadOptions


@dataclass(frozen=True)
class Exchange:
    """One vendor block at one opening date."""

    workspace: Workspace
    block: BlockSettings
    settings: VendorSettings
    date: dt.date

    def _path(self, pattern: str) -> Path:
        return self.workspace.root / pattern.replace(MONTH, month_of(self.date))

    @property
    def design_path(self) -> Path:
        return self._path(self.settings.design)

    @property
    def runs_path(self) -> Path:
        return self._path(self.settings.runs)

    def export(
        self, folder: Path | None, step_months: int = 1, years: int | None = None, replace: bool = False
    ) -> tuple[Plan, list[Path]]:
        """Write the curves for the vendor's model, and keep their design for the import."""
        workspace, plan = self.workspace, self._draw()
        if not replace and self.design_path.exists() and self._exported().ids != plan.ids:
            cause = (
                "an earlier export has other curves, as the settings or the rates have changed since. "
                "Add --replace to export anew; results of the earlier one can then no longer be imported."
            )
            raise InputError(Problem(cause, self.design_path))
        folder = folder or workspace.root / "exports" / safe_name(self.block.name) / self.date.isoformat()
        contents = {
            folder / "curves.csv": plan.curves_csv(),
            folder / "zero-curves.csv": plan.zero_curves_csv(step_months, years),
            self.design_path: json.dumps(plan.to_json()),
        }
        return plan, [write_atomically(path, content) for path, content in contents.items()]

    def take(self, results: Path, reading: ReadOptions, account_value: float | None) -> tuple[VendorRuns, Calibration]:
        """Check the results and fit them, and only then write the block's input file."""
        if not self.design_path.exists():
            cause = f"it does not exist; run `almwatch proxy export --date {self.date}` first."
            raise InputError(Problem(cause, self.design_path))
        runs = VendorRuns.read(results, self._exported(), reading, account_value)
        calibration = VendorModel(runs, self.settings.proxy).fit()
        write_atomically(self.runs_path, json.dumps(runs.to_json(), allow_nan=False))
        return runs, calibration

    def _exported(self) -> Plan:
        return read_document(self.design_path, Plan.from_json)

    def _draw(self) -> Plan:
        workspace, settings = self.workspace, self.workspace.settings
        market = market_on(workspace, self.block, self.date)
        inputs = ModelInputs(self.date, market, workspace.spec, {}, settings.reading, settings.seed)
        return Plan.draw(self.settings, inputs, workspace.curves.moves(self.date))


def exchange_for(workspace: Workspace, name: str | None, date: dt.date) -> Exchange:
    """The block's name may be left out where only one block has a vendor's model."""
    vendors = {
        block.name: each for block in workspace.blocks() if isinstance(each := block.liabilities, VendorSettings)
    }
    block = workspace.block(next(iter(vendors)) if name is None and len(vendors) == 1 else name)
    if block.name not in vendors:
        raise InputError(f'Block "{block.name}" has no vendor\'s model; that takes kind = "vendor" in its liabilities.')
    paths = [Path(pattern) for each in vendors.values() for pattern in (each.design, each.runs)]
    if len(set(paths)) < len(paths):
        raise InputError("Vendor blocks share a file; give each its own `design` and `runs` paths in the settings.")
    if settled_date(workspace, block.start) != settled_date(workspace, month_end(block.start)):
        raise InputError(
            f'Block "{block.name}" starts on {block.start}, but a vendor\'s model has one set of runs a month; '
            "set its `start` to a month's last business day."
        )
    workspace.curves.id_on(date)
    if not is_opening_date(workspace, block, date):
        raise InputError(
            f'No month of block "{block.name}" opens on {date}; give a month\'s last business day, from its start on.'
        )
    return Exchange(workspace, block, vendors[block.name], date)
