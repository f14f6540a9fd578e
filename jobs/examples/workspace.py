"""The files of an example workspace."""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path

from jobs.examples.example import Example
from jobs.settings.model import SETTINGS_VERSION
from jobs.settings.reader import SETTINGS_FILE
from monitor.errors import InputError, Problem
from monitor.files import write_atomically
from monitor.liability import Market

ILLUSTRATIVE = "The policies are simulated and the assumptions are illustrative."
SIMULATED = "The curves and policies are simulated, and the assumptions are illustrative."

_WORKSPACE = """\
# almwatch settings. Rates and shares are decimals: 5% is 0.05. The manual lists every setting.
version = {version}
title = "Example company"
# Every report and email carries this line. Remove it once the files and assumptions are your own.
notice = {notice}
currency = "USD"
seed = 1

# They hear of late curves and failed runs, and `report = true` sends them the monthly report.
recipients = ["operations@example.com", {{ address = "risk@example.com", level = "none", report = true }}]

[curves]
key_tenors = ["1y", "2y", "3y", "4y", "5y", "7y", "10y", "30y"]
quotes = "par"
# Use what your asset system uses for its key-rate durations: "spline", "linear" or "monotone".
interpolation = "spline"

[schedule]
timezone = "America/New_York"
run_time = "18:00"

[mail]
sender = "almwatch@example.com"
# With no server, emails are written to outbox/.
# url = "smtp+starttls://user@mail.example.com:587"
"""

_BLOCK = """
[[blocks]]
name = "{name}"
start = {start}
recipients = ["asset-managers@example.com"]

{liabilities}
[blocks.limits]
# Illustrative levels. Gaps are in years. Breakage and surplus volatility are shares of {size}.
{limits}
"""

_LIMITS = {
    "annuity": {
        "duration_gap": (0.25, 0.45),
        "key_rate_gap": (0.5, 1.0),
        "key_rate_mix": (0.15, 0.3),
        "convexity_gap": (200, 300),
        "third_order": (30_000, 50_000),
        "breakage_mtd": (0.0005, 0.001),
        "hedge_drift": (0.3, 0.6),
        "surplus_volatility": (0.002, 0.003),
    },
    "ltc": {
        "duration_gap": (1.5, 3),
        "breakage_mtd": (0.002, 0.005),
        "hedge_drift": (0.025, 0.05),
        "hurdle": (0.03, 0.06),
    },
    "pension": {
        "duration_gap": (0.75, 1.5),
        "breakage_mtd": (0.001, 0.002),
        "hedge_drift": (0.5, 1.0),
        "hurdle": (0.05, 0.07),
    },
}


def example_block(
    name: str, date: dt.date, market: Market | None = None, policies: int | None = None, months_on: int = 0
) -> Example:
    example: Example = import_module(f"jobs.examples.{name}").example(date, market, policies, months_on)
    return example


def workspace_files(blocks: Mapping[str, Sequence[Example]], start: dt.date, notice: str) -> dict[str, str]:
    """Each file's text by its path. A block's first example gives its settings, and later ones add month ends."""
    settings = _WORKSPACE.format(version=SETTINGS_VERSION, notice=json.dumps(notice, ensure_ascii=False))
    files: dict[str, str] = {}
    for name, examples in blocks.items():
        levels = _LIMITS[name].items()
        settings += _BLOCK.format(
            name=name,
            start=start,
            liabilities=examples[0].settings,
            size="account value" if name == "annuity" else "the opening PVFB",
            limits="\n".join(f"{key} = {{ warning = {low}, breach = {high} }}" for key, (low, high) in levels),
        )
        for example in examples:
            files |= example.files
    return files | {SETTINGS_FILE: settings}


def write_workspace(folder: Path, files: Mapping[str, str]) -> list[Path]:
    """Write the files, the settings last, without replacing any that holds something else."""
    if folder.exists() and not folder.is_dir():
        raise InputError(Problem("this is a file; name a folder.", folder))
    for name, text in reversed(list(files.items())):
        if (folder / name).exists() and (folder / name).read_bytes() != text.encode():
            raise InputError(Problem("it already exists, and was left as it is; name a new folder.", folder / name))
    return [write_atomically(folder / name, text) for name, text in files.items()]
