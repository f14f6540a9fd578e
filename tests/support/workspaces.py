"""Small workspaces that run in a moment: fixed cash flows on invented curves."""

import datetime as dt
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.calendar import Calendar
from tests.support.cli import almwatch

TENORS = ("1y", "2y", "3y", "4y", "5y", "7y", "10y", "30y")
START = dt.date(2023, 4, 28)
"""The first opening. May 2023 has 22 business days, and June 21."""

CASH_FLOWS = "time,amount\n" + "".join(f"{year},{1_000_000 - 20_000 * year}\n" for year in range(1, 41))

BLOCK = """
[[blocks]]
name = {name}
start = {start}
recipients = ["desk@example.com"]

[blocks.liabilities]
{liabilities}

[blocks.limits]
{limits}
"""
FIXED = 'kind = "cashflows"\ncashflows = "flows-{month}.csv"\nvaluation = { kind = "frozen-spot" }'
LIMITS = "duration_gap = { warning = 0.3, breach = 0.6 }"


def invented_curves(through=dt.date(2023, 7, 31), after=dt.date(2023, 4, 20), drift_bp=2.0, seed=1):
    """Key rates that wander upwards by about `drift_bp` a day, by date."""
    days = Calendar().between(after, through)
    random = np.random.default_rng(seed)
    moves = random.normal(0, 0.5, (len(days), 8)) + random.normal(drift_bp, 3, (len(days), 1))
    rates = np.array([2.0, 2.2, 2.4, 2.55, 2.7, 2.9, 3.1, 3.4]) / 100 + np.cumsum(moves, axis=0) / 1e4
    return dict(zip(days, np.round(rates, 6), strict=True))


@dataclass
class Sample:
    root: Path
    curves: dict

    def __call__(self, *arguments, expect=0):
        return almwatch("-C", self.root, *arguments, expect=expect)

    def write(self, name, text):
        (self.root / name).write_text(text)
        return self.root / name

    def edit_settings(self, old, new):
        text = (self.root / "almwatch.toml").read_text()
        assert old in text
        self.write("almwatch.toml", text.replace(old, new))

    def curve_file(self, curves, name="curves.csv"):
        rows = [f"{day}," + ",".join(f"{rate:.4%}" for rate in rates) for day, rates in curves.items()]
        return self.write(name, "\n".join(["date," + ",".join(TENORS), *rows]) + "\n")

    def import_curves(self, curves, *options):
        return self("curves", "import", self.curve_file(curves), "--json", *options).json

    def import_assets(self, date, market_value, durations, block="fixed", convexity=0):
        header = f"date,block,market_value,{','.join(TENORS)},convexity"
        row = ",".join(map(str, [date, block, market_value, *durations, convexity]))
        return self("assets", "import", self.write("assets.csv", f"{header}\n{row}\n"))

    def days(self, *options):
        return self("results", "--json", *options).json["days"]

    def alerts(self):
        return self("alerts", "list", "--json").json["alerts"]

    def emails(self):
        return sorted((self.root / "outbox").glob("*.eml"))


def sample_workspace(root, names=("fixed",), curves=None, settings="", liabilities=FIXED, limits=LIMITS, start=START):
    """A workspace with its curves imported and no day run. `settings` goes at the top of almwatch.toml."""
    root.mkdir(parents=True, exist_ok=True)
    sample = Sample(root, invented_curves() if curves is None else curves)
    blocks = [
        BLOCK.format(name=json.dumps(name), start=start, liabilities=liabilities, limits=limits) for name in names
    ]
    sample.write("almwatch.toml", f"version = 1\n{settings}\n{''.join(blocks)}")
    sample.write(f"flows-{start:%Y-%m}.csv", CASH_FLOWS)
    if sample.curves:
        sample.import_curves(sample.curves)
    return sample
