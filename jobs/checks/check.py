"""Reads the settings and every input as a run would, stores nothing, and gathers all that is wrong."""

import datetime as dt
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from jobs.assets import read_assets
from jobs.checks.blocks import check_block
from jobs.checks.findings import AssetTotals, CurveTotals, Findings
from jobs.checks.rehearsal import Rehearsal, sound_part_of_settings
from jobs.curves import import_curves
from jobs.operations.inbox import ASSETS_FOLDER, refuse_if_cut_short, waiting_files
from jobs.settings.model import Settings
from jobs.settings.reader import SETTINGS_FILE, read_settings
from jobs.workspace import Workspace, system_clock
from monitor.inputs.curves.reader import read_curves
from monitor.inputs.options import ReadOptions, laid_over
from monitor.inputs.tables.text import file_content
from valuation.curves.tenors import tenor_years


def check_workspace(
    root: Path,
    *,
    block: str | None = None,
    date: dt.date | None = None,
    curve_files: Sequence[Path] = (),
    asset_files: Sequence[Path] = (),
    reading: ReadOptions | None = None,
) -> Findings:
    """The settings, the blocks' files, the inbox, and any other files named. `reading` overrides the settings."""
    findings = Findings()
    if (settings := _settings(root, findings)) is None:
        return findings
    if reading and reading != ReadOptions():
        settings = _read_with(settings, reading)
        findings.warn("The reading flags hold for this check only. A run needs them in the settings.")
    with ExitStack() as cleanup, findings.listening():
        workspace = Rehearsal(root, settings, system_clock, cleanup)
        inbox = root / settings.schedule.inbox
        waiting_curves, waiting_assets = sorted(waiting_files(inbox)), sorted(waiting_files(inbox / ASSETS_FOLDER))
        _check_mail(workspace, findings)
        with findings.noting():
            workspace.look_at_real_database()
        for path in waiting_curves + waiting_assets:
            with findings.noting(path):
                refuse_if_cut_short(path)
        for path in [*waiting_curves, *curve_files]:
            with findings.noting(path):
                _check_curves(workspace, path, findings)
        with findings.noting():
            for each in workspace.blocks(block):
                check_block(workspace, each, date, findings)
        for path in [*waiting_assets, *asset_files]:
            with findings.noting(path):
                _check_assets(workspace, path, findings)
    return findings


def _settings(root: Path, findings: Findings) -> Settings | None:
    with findings.noting():
        return read_settings(root)
    sound = sound_part_of_settings(root)
    if (root / SETTINGS_FILE).is_file():
        names = ", ".join(block.name for block in sound.blocks) if sound else ""
        checked = f"Only these blocks could be checked: {names}." if sound else "No other file could be checked."
        findings.warn(f"{checked} Check again once the settings are right.")
    return sound


def _read_with(settings: Settings, reading: ReadOptions) -> Settings:
    curves = settings.curves.model_copy(update={"reading": laid_over(settings.curves.reading, reading)})
    return settings.model_copy(update={"reading": laid_over(settings.reading, reading), "curves": curves})


def _check_mail(workspace: Workspace, findings: Findings) -> None:
    mail = workspace.settings.mail
    with findings.noting():
        mail.server()
    if mail.ca_file:
        with findings.noting():
            file_content(workspace.root / mail.ca_file)


def _check_curves(workspace: Workspace, path: Path, findings: Findings) -> None:
    history = read_curves(path, workspace.settings.curves.reading)
    days, tenors = list(history.quotes), {tenor for rates in history.quotes.values() for tenor in rates}
    findings.curves.append(CurveTotals(path, len(days), days[0], days[-1], sorted(tenors, key=tenor_years)))
    imported = import_curves(workspace, history.quotes, "check")
    findings.warn(*history.warnings)
    findings.warn(*(f"{path}: the curve of {day} would be held. {why}" for day, why in imported.held.items()))
    if changed := imported.corrected:
        findings.warn(f"{path}: it would change {len(changed):,} stored curves, from {changed[0]} to {changed[-1]}.")
    if incomplete := imported.incomplete:
        example = workspace.curves.why_missing(incomplete[-1])
        findings.warn(f"{path}: {len(incomplete):,} of its days cannot be used as they stand. {example}")


def _check_assets(workspace: Workspace, path: Path, findings: Findings) -> None:
    file = read_assets(workspace, path, workspace.settings.reading)
    findings.assets += [AssetTotals(path, block, each.date, each.market_value) for block, each in file.positions]
    findings.warn(*file.warnings)
