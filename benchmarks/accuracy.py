"""The proxy against the full model on real swap curves, for the example annuity block with its default settings.

`python -m benchmarks.accuracy` runs a few hard months. Add `--from 2003-01 --to 2016-10` for the history, and
`--folder` to keep finished months so that a run can carry on. Each month has the simulated block that `almwatch init`
gives for its opening. Months run side by side, one on each core.
"""

import argparse
import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

from jobs.cli import output
from jobs.curves import import_curves
from jobs.examples.annuity import example
from jobs.examples.workspace import ILLUSTRATIVE, workspace_files, write_workspace
from jobs.proxy_tools.backtest import Backtest
from jobs.proxy_tools.backtest_summary import MEASURES, months_table, summarise, summary_table
from jobs.workspace import open_workspace
from monitor.inputs.curves.reader import read_curves
from monitor.reports.table import PERCENT, Cell, Column, Table

CURVES = Path(__file__).resolve().parents[2] / "shared" / "data" / "swap" / "fred"
HARD_MONTHS = ("2001-01", "2003-07", "2008-10", "2008-11", "2008-12", "2013-06")
AIM = 0.5


def run_month(folder: Path, days: int, effort: float, dates: list[date]) -> dict[str, Any]:
    write_workspace(folder, example(dates[0], None, None).files)
    with open_workspace(folder) as workspace:
        return Backtest(workspace, workspace.block(None), days, effort).month(dates)


def aim_table(months: list[dict[str, Any]]) -> Table:
    compared = [[day["errors"] for day in month["days"] if day["errors"]] for month in months]
    rows: list[list[Cell]] = [
        [name, mean(all(abs(errors[measure]) <= AIM for errors in days) for days in compared if days)]
        for measure, name in MEASURES.items()
    ]
    return Table(f"The aim: {AIM} bp and {AIM}%", [Column("Error"), Column("Months within it", PERCENT)], rows)


def run(folder: Path, options: argparse.Namespace) -> None:
    quotes = read_curves(options.curves).quotes
    start = min(quotes)
    write_workspace(folder, workspace_files({"annuity": [example(start, None, None)]}, start, ILLUSTRATIVE))
    with open_workspace(folder) as workspace:
        import_curves(workspace, quotes, str(options.curves), screen=False)
        job = Backtest(workspace, workspace.block(None))
        planned = job.months(options.first, options.last)
    if not (options.first or options.last):
        planned = {name: planned[name] for name in options.months}

    os.environ.update(NUMBA_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    began, months = time.perf_counter(), []
    with ProcessPoolExecutor(options.processes, multiprocessing.get_context("spawn")) as pool:
        for month in pool.map(partial(run_month, folder, options.days, options.effort), planned.values()):
            months.append(month)
            print(f"{month['month']} done, {time.perf_counter() - began:.0f} s", flush=True)
    summary = summary_table("Errors beside their targets", summarise(months, job.settings))
    output.emit({}, months_table(months), summary, aim_table(months))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=Path, default=CURVES)
    parser.add_argument("--months", nargs="+", default=HARD_MONTHS, metavar="YYYY-MM")
    parser.add_argument("--from", dest="first", metavar="YYYY-MM")
    parser.add_argument("--to", dest="last", metavar="YYYY-MM")
    parser.add_argument("--days", type=int, default=3, help="compared in each month: those with the largest moves")
    parser.add_argument("--effort", type=float, default=0.125, help="the reference's share of the paths")
    parser.add_argument("--processes", type=int)
    parser.add_argument("--folder", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        run(options.folder or Path(scratch), options)


if __name__ == "__main__":
    main()
