"""One annuity block's quiet day as a whole process: against importing pandas and SQLAlchemy, and with long history.

Run it with `python -m benchmarks.quiet_day`. The curves and policies are simulated. A quiet day stores a new day's
figures and raises no alert. Each timing is of another day, the median counts, and the processes take turns so that a
busy moment slows all alike.

The long history is run day by day, with a new cash-flow file and asset position each month. Fixed cash flows stand in
for the annuity until the last month end, to spare 120 calibrations. The rows are then copied to other blocks' names.
Those blocks are in the database and not in the settings, so that the day's work is still one block's.
"""

import argparse
import datetime as dt
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import sqlalchemy as sa

from jobs.assets import read_assets, store_assets
from jobs.curves import import_curves
from jobs.daily.run import run_days
from jobs.examples.curves import curve_file
from jobs.examples.workspace import SIMULATED, example_block, workspace_files, write_workspace
from jobs.operations.notify import notify
from jobs.outputs.dashboard import refresh_dashboard
from jobs.settings.schedule import ScheduleSettings
from jobs.workspace import open_workspace, system_clock
from monitor.calendar import Calendar, month_end, month_of, previous_month_end
from monitor.store import tables
from monitor.store.alerts import read_steps
from monitor.store.days import latest_date
from monitor.store.history import current
from monitor.store.issued_reports import read_closed_months, save_issued
from valuation.curves.spec import CurveSpec

AGAINST_IMPORTS, AGAINST_NEW = 3.0, 1.5
BLOCK, CALENDAR, TENORS = "annuity", Calendar(), CurveSpec().key_tenors
REPEATS = 5
IMPORTS = "import pandas, sqlalchemy"
THROUGH, UNATTENDED = "run --through", "run, from the inbox"
FIXED = (
    '[blocks.liabilities]\nkind = "cashflows"\ncashflows = "flows/{month}.csv"\nvaluation = { kind = "frozen-spot" }\n'
)

Curves = dict[dt.date, dict[str, float]]


def recent_days() -> list[dt.date]:
    """Days in the middle of one month, recent enough for `lag_days` to make each of the later ones due now."""
    day = ScheduleSettings().due_through(system_clock(), CALENDAR)
    while len(days := CALENDAR.between(previous_month_end(day), day)) < 2 * REPEATS + 2 or (
        CALENDAR.after(day) > month_end(day)
    ):
        day = CALENDAR.on_or_before(day - dt.timedelta(days=1))
    return days[-2 * REPEATS - 2 :]


def calm_curves(after: dt.date, through: dt.date) -> Curves:
    """Rates that wander for years, and barely move in the last month."""
    random, curves, offsets = np.random.default_rng(1), {}, np.zeros(len(TENORS))
    for day in reversed(CALENDAR.between(after, through)):
        step = random.normal(0, 5e-4) + random.normal(0, 1e-4, len(TENORS))
        offsets = 0.99 * offsets + step * (0.05 if month_of(day) == month_of(through) else 1)
        curves[day] = dict(zip(TENORS, (np.linspace(0.023, 0.039, 8) + offsets).round(6).tolist(), strict=True))
    return dict(sorted(curves.items()))


def build(folder: Path, curves: Curves, first_day: dt.date, years: int, policies: int | None) -> None:
    """A workspace that is run through `first_day`, with this many years before that month."""
    opening = CALENDAR.on_or_before(previous_month_end(first_day))
    start = CALENDAR.on_or_before(month_end(opening.replace(year=opening.year - years, day=1)))
    example = example_block(BLOCK, opening, policies=policies)
    files = workspace_files({BLOCK: [example]}, start, SIMULATED)
    write_workspace(folder, files)
    settings = files["almwatch.toml"]
    (folder / "inbox").mkdir()
    with open_workspace(folder) as workspace:
        since = start - dt.timedelta(days=731)
        import_curves(workspace, {day: rates for day, rates in curves.items() if day > since}, "simulated")
    if years:
        (folder / "almwatch.toml").write_text(settings.replace(example.settings, FIXED))
        run_history(folder, start, CALENDAR.on_or_before(opening - dt.timedelta(days=1)))
        (folder / "almwatch.toml").write_text(settings)
    run_to(folder, opening)
    import_assets(folder, [f"{opening},{BLOCK},{matching_assets(folder)}"])
    run_to(folder, first_day)


def settle(folder: Path) -> None:
    """Leave nothing of the history to be done: its alerts are sent, its reports issued and its dashboard drawn."""
    with open_workspace(folder) as workspace:
        notify(workspace)
        with workspace.database.write() as connection:
            for month, (edition, _) in read_closed_months(connection, [BLOCK]).items():
                save_issued(connection, month, edition, workspace.now())
        refresh_dashboard(workspace)


def run_history(folder: Path, start: dt.date, through: dt.date) -> None:
    days = CALENDAR.between(start - dt.timedelta(days=1), CALENDAR.after(through))
    month_ends = [day for day in days if CALENDAR.after(day) > month_end(day)]
    (folder / "flows").mkdir()
    for number, day in enumerate(month_ends):
        rows = "".join(f"{year},{110_000_000 + number}\n" for year in range(1, 11))
        (folder / "flows" / f"{month_of(day)}.csv").write_text(f"time,amount\n{rows}")
    import_assets(folder, [f"{day},{BLOCK},1e9,0.1,0.2,0.3,0.4,0.7,1.5,1.7,0" for day in month_ends[:-1]])
    run_to(folder, through)


def run_to(folder: Path, through: dt.date) -> None:
    with open_workspace(folder) as workspace:
        if failures := run_days(workspace, through).failures:
            sys.exit(failures[0].message)


def matching_assets(folder: Path) -> str:
    """The latest opening's value and key-rate durations, as cells of an asset file."""
    query = sa.select(tables.openings.c.valuation).order_by(tables.openings.c.id.desc()).limit(1)
    with open_workspace(folder) as workspace, workspace.database.read() as connection:
        valuation = connection.execute(query).scalar_one()
    return ",".join(map(str, [valuation["pvfb"], *(-1e4 * dv01 / valuation["pvfb"] for dv01 in valuation["dv01"])]))


def import_assets(folder: Path, rows: list[str]) -> None:
    path = folder / "assets.csv"
    path.write_text("\n".join([f"date,block,market_value,{','.join(TENORS)}", *rows, ""]))
    with open_workspace(folder) as workspace:
        store_assets(workspace, path, read_assets(workspace, path, workspace.settings.reading))


def copy_block(folder: Path, copies: int) -> int:
    """Store the block's rows again under other names, day by day as runs would have. Returns the days stored."""
    with open_workspace(folder) as workspace, workspace.database.write() as connection:
        names = sa.union_all(*(sa.select(sa.literal(f"block {number}").label("name")) for number in range(copies)))
        other = names.subquery()
        for table in (tables.openings, tables.asset_positions, tables.days, tables.closings):
            columns = [column for column in table.c if column.name not in ("id", "block")]
            rows = sa.select(other.c.name, *columns).join_from(table, other, sa.true()).where(current(table))
            connection.execute(table.insert().from_select(["block", *columns], rows.order_by(table.c.date)))
        return connection.execute(sa.select(sa.func.count()).select_from(tables.days)).scalar_one()


def make_due(folder: Path, day: dt.date, curves: Curves) -> None:
    """Put the day's curve in the inbox, and set the lag that makes it the latest day due."""
    lag = len(CALENDAR.between(day, ScheduleSettings().due_through(system_clock(), CALENDAR)))
    lines = (folder / "almwatch.toml").read_text().splitlines()
    lines = [line for line in lines if not line.startswith(("lag_days", "settle_seconds"))]
    lines.insert(lines.index("[schedule]") + 1, f"lag_days = {lag}\nsettle_seconds = 0")
    (folder / "almwatch.toml").write_text("\n".join(lines))
    (folder / "inbox" / "curve.csv").write_text(curve_file({day: curves[day]}))


def timed(*arguments: object) -> tuple[float, float]:
    """A Python process's wall and CPU seconds."""

    def clocks() -> np.ndarray:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.perf_counter(), usage.ru_utime + usage.ru_stime])

    before = clocks()
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)
    wall, cpu = clocks() - before
    if done.returncode:
        sys.exit(done.stderr)
    return wall, cpu


def quiet_day(folder: Path, day: dt.date, *options: object) -> tuple[float, float]:
    seconds = timed("-m", "almwatch", "-C", folder, "run", *options)
    with open_workspace(folder) as workspace, workspace.database.read() as connection:
        if latest_date(connection, BLOCK) != day or read_steps(connection, day):
            sys.exit(f"{day} was not stored, or was not quiet; see {folder}.")
    return seconds


def measure(folders: dict[str, Path], days: list[dt.date], curves: Curves) -> dict[object, np.ndarray]:
    """Median wall and CPU seconds. The first day of each kind only warms the caches."""
    timings = defaultdict(list)
    for number, day in enumerate(days):
        timings[IMPORTS].append(timed("-c", IMPORTS))
        for name, folder in folders.items():
            if number < REPEATS:
                timings[THROUGH, name].append(quiet_day(folder, day, "--through", day))
            else:
                make_due(folder, day, curves)
                timings[UNATTENDED, name].append(quiet_day(folder, day))
    return {key: np.median(found[1:], axis=0) for key, found in timings.items()}


def show(medians: dict[object, np.ndarray]) -> None:
    print(f"{'':44} wall s   CPU s  wall ratio  CPU ratio")
    print(f"{IMPORTS:44}{medians[IMPORTS][0]:>7.2f}{medians[IMPORTS][1]:>8.2f}")
    for command in (THROUGH, UNATTENDED):
        new, old = medians[command, "new"], medians[command, "history"]
        for label, seconds, ratios, target in (
            (f"{command}: against the imports", new, new / medians[IMPORTS], AGAINST_IMPORTS),
            ("  with the history: against that", old, old / new, AGAINST_NEW),
        ):
            verdict = f"{'met' if max(ratios) <= target else 'NOT met'} (at most {target:g})"
            print(f"{label:44}{seconds[0]:>7.2f}{seconds[1]:>8.2f}{ratios[0]:>12.2f}{ratios[1]:>11.2f}  {verdict}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--blocks", type=int, default=50)
    parser.add_argument("--policies", type=int, help="By default, the example's.")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="Copy the workspaces here before the timings.")
    options = parser.parse_args()
    first, *days = recent_days()
    curves = calm_curves(first - dt.timedelta(days=366 * (options.years + 3)), days[-1])
    stored = {day: rates for day, rates in curves.items() if day < days[REPEATS]}
    with tempfile.TemporaryDirectory() as scratch:
        folders = {name: Path(scratch) / name for name in ("new", "history")}
        build(folders["new"], stored, first, 0, options.policies)
        build(folders["history"], stored, first, options.years, options.policies)
        count = copy_block(folders["history"], options.blocks - 1)
        for folder in folders.values():
            settle(folder)
        size = (folders["history"] / "almwatch.db").stat().st_size / 2**20
        print(f"The history: {options.years} years of {options.blocks} blocks, {count:,} days, {size:,.0f} MiB.")
        if options.keep:
            shutil.copytree(scratch, options.keep)
        show(measure(folders, days, curves))


if __name__ == "__main__":
    main()
