"""The dashboard with ten years of 20 blocks, and with one year: its size, and the time to build, refresh and respond.

Run it with `python -m benchmarks.dashboard`; it needs Playwright and Chromium. One month of the simulated annuity
example is run, and its rows are then stored again for every block and month, each with its figures scaled at random.
The last day, whose refresh is timed, is a month's last: the dearest, since a month's files are written whole.
"""

import argparse
import datetime as dt
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from random import Random
from typing import Any

import sqlalchemy as sa

from jobs.outputs.dashboard import refresh_dashboard
from jobs.workspace import Workspace, open_workspace
from monitor.calendar import Calendar, month_end, month_of, previous_month_end
from monitor.store import tables
from tests.support.browser import chromium, visit

OPENING, LAST_DAY = dt.date(2025, 8, 29), dt.date(2025, 9, 30)
CALENDAR = Calendar()
REPEATS = 3
UNSCALED = ("rates", "warning", "breach")
ACTIONS = {
    "move a slider": "const slider = document.querySelector('#moves input'); slider.stepUp(5); slider.oninput()",
    "show a year": "document.querySelector('[data-months=\"12\"]').click()",
    "show the whole history": "document.querySelector('[data-months=\"0\"]').click()",
    "then choose another block": "const list = almwatch.byId('scope'); list.selectedIndex = 1; list.onchange()",
}
# Milliseconds until the page has been painted with nothing left to do, and the longest for which it was deaf to keys.
SETTLE = """async (start) => {
  let longest = 0, last = start || performance.now();
  do {
    await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
    [longest, last] = [Math.max(longest, performance.now() - last), performance.now()];
  } while (document.querySelector('[aria-busy=true]'));
  return [last - start, longest];
}"""

Row = dict[str, Any]


def run_one_month(folder: Path) -> None:
    example = ["init", folder, "--example", "annuity", "--date", OPENING, "--policies", 200, "--simulated-curves"]
    for arguments in (example, ["-C", folder, "run", "--through", LAST_DAY]):
        subprocess.run([sys.executable, "-m", "almwatch", *map(str, arguments)], check=True, capture_output=True)


def scaled(value: Any, factor: float) -> Any:
    if isinstance(value, dict):
        return {name: part if name in UNSCALED else scaled(part, factor) for name, part in value.items()}
    if isinstance(value, list):
        return [scaled(part, factor) for part in value]
    return value * factor if isinstance(value, float) else value


def store_history(source: Path, folder: Path, years: int, blocks: int) -> list[Row]:
    """Fill a copy of the workspace, and return the rows of its last day, which are not yet stored."""
    names = ["annuity", *(f"block {number}" for number in range(2, blocks + 1))]
    start = CALENDAR.on_or_before(month_end(LAST_DAY.replace(year=LAST_DAY.year - years)))
    head, mark, block = (source / "almwatch.toml").read_text().partition("[[blocks]]")
    block = block.replace(f"start = {OPENING}", f"start = {start}")
    folder.mkdir()
    copies = [mark + block.replace('name = "annuity"', f"name = {json.dumps(name)}") for name in names]
    (folder / "almwatch.toml").write_text(head + "".join(copies))
    (folder / "almwatch.db").write_bytes((source / "almwatch.db").read_bytes())
    random = Random(1)
    with open_workspace(folder) as workspace, workspace.database.write() as connection:
        opening, days = (_rows(connection, table) for table in (tables.openings, tables.days))
        for table in (tables.closings, tables.days, tables.openings):
            connection.execute(table.delete())
        for _, dates in groupby(CALENDAR.between(start, LAST_DAY), key=month_of):
            month = list(dates)
            opened = opening[0] | {"date": CALENDAR.on_or_before(previous_month_end(month[0]))}
            store = tables.openings.insert().returning(tables.openings.c.id)
            ids = {name: connection.scalar(store, opened | {"block": name}) for name in names}
            rows = [
                scaled(days[min(number, len(days) - 1)], 1 if date == LAST_DAY else random.uniform(0.99, 1.01))
                | {"block": name, "date": date, "proxy_id": ids[name]}
                for number, date in enumerate(month)
                for name in names
            ]
            connection.execute(tables.days.insert(), [row for row in rows if row["date"] != LAST_DAY])
    return rows[-blocks:]


def _rows(connection: sa.Connection, table: sa.Table) -> list[Row]:
    query = sa.select(*(column for column in table.c if column.name != "id")).order_by(table.c.date)
    return [dict(row) for row in connection.execute(query).mappings()]


def timed(step: Callable[[], object]) -> tuple[float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    step()
    return time.perf_counter() - wall, time.process_time() - cpu


def refresh_after_a_day(workspace: Workspace, last_rows: list[Row]) -> tuple[float, float]:
    with workspace.database.write() as connection:
        connection.execute(tables.days.delete().where(tables.days.c.date == LAST_DAY))
        connection.execute(tables.days.insert(), [row | {"stored_at": workspace.now()} for row in last_rows])
    return timed(lambda: refresh_dashboard(workspace))


def measure_refreshes(folder: Path, last_rows: list[Row]) -> None:
    with open_workspace(folder) as workspace:
        timings = {
            "build from nothing": [timed(lambda: refresh_dashboard(workspace))],
            "refresh after a day": [refresh_after_a_day(workspace, last_rows) for _ in range(REPEATS)],
            "refresh with no change": [timed(lambda: refresh_dashboard(workspace)) for _ in range(REPEATS)],
        }
        files = refresh_dashboard(workspace)
    sizes = dict.fromkeys(("dashboard", "scripts", "data", "csv"), 0.0)
    for path in files:
        sizes[path.parent.name] += path.stat().st_size / 2**20
    parts = ", ".join(f"{part} {size:.2f}" for part, size in sizes.items()).replace("dashboard", "page")
    print(f"  {len(files)} files, {sum(sizes.values()):.1f} MiB: {parts}")
    for name, found in timings.items():
        wall, cpu = map(statistics.median, zip(*found, strict=True))
        print(f"  {name:28}{wall:>7.2f} s wall{cpu:>7.2f} s CPU")


def measure_responses(page: Path) -> None:
    """The CPU time is that of the page's main thread; for opening, it is counted from the load event."""
    steps = {"open, with every chart": f"() => ({SETTLE})(0)"}
    for name, action in ACTIONS.items():
        steps[name] = f"() => {{ const start = performance.now(); {action}; return ({SETTLE})(start); }}"
    timings: dict[str, list[list[float]]] = {name: [] for name in steps}
    with chromium() as browser:
        for _ in range(REPEATS):
            with visit(browser, page, before_load=lambda tab: tab.set_default_timeout(0)) as seen:
                tools, used = seen.page.context.new_cdp_session(seen.page), 0.0
                tools.send("Performance.enable")
                for name, script in steps.items():
                    settled, longest = seen.page.evaluate(script)
                    metrics = {each["name"]: each["value"] for each in tools.send("Performance.getMetrics")["metrics"]}
                    timings[name].append([settled / 1000, metrics["ThreadTime"] - used, longest / 1000])
                    used = metrics["ThreadTime"]
                if seen.errors or seen.requests:
                    sys.exit(f"The page failed: {seen.errors + seen.requests}")
    for name, found in timings.items():
        settled, cpu, longest = map(statistics.median, zip(*found, strict=True))
        print(f"  {name:28}{settled:>7.2f} s wall{cpu:>7.2f} s CPU{longest:>7.2f} s longest pause")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--blocks", type=int, default=20)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="Work in this new folder, and leave it.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        root = options.keep or Path(scratch)
        run_one_month(root / "month")
        for years in options.years:
            print(f"{options.blocks} blocks, {12 * years} months:")
            folder = root / f"{years}-years"
            measure_refreshes(folder, store_history(root / "month", folder, years, options.blocks))
            measure_responses(folder / "dashboard" / "index.html")


if __name__ == "__main__":
    main()
