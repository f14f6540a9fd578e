"""Refreshes the static site in dashboard/ from one state of the database, writing only what has changed."""

import datetime as dt
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import sqlalchemy as sa

from jobs.daily.basis import DayBasis
from jobs.logs import log
from jobs.workspace import Workspace
from monitor.calendar import month_end, month_start
from monitor.reports.dashboard.facts import BlockFacts, Facts
from monitor.reports.dashboard.history import COLUMNS, MonthHistory
from monitor.reports.dashboard.page import index_page, keep_scripts, model_file
from monitor.reports.dashboard.position import limits_csv
from monitor.reports.dashboard.site import Site, data_script, edition_of, open_site
from monitor.reports.dashboard.sliders import model_data, model_opening_id
from monitor.store import overview
from monitor.store.alerts import read_open_alerts, read_steps
from monitor.store.days import StoredDay, latest_date, read_missed_days, read_stored_days
from monitor.store.openings import read_opening

_RECENT = dt.timedelta(days=31)


def refresh_dashboard(workspace: Workspace) -> list[Path]:
    """Bring the site up to date, and return the absolute paths of all its files, index.html first."""
    with workspace.lock(), open_site(workspace.root / "dashboard") as site, workspace.database.read() as connection:
        facts = _read_facts(connection, workspace)
        months = {
            month: _keep_month(site, connection, month, stored, facts.starts)
            for month, stored in overview.read_month_editions(connection, list(facts.starts)).items()
        }
        models = {block.day.block: _keep_model(site, connection, block) for block in facts.blocks}
        keep_scripts(site)
        site.keep_text("csv/limits.csv", limits_csv(facts))
        reports = {path.name for path in (workspace.root / "reports").glob("????-??.*")}
        # The page comes last, so that it never asks for a file that is not there yet.
        site.keep_text("index.html", index_page(facts, months, models, reports))
    return [site.files[-1], *site.files[:-1]]


def refresh_or_warn(workspace: Workspace, warning: str) -> None:
    """For a job whose own work is done, and which a file that cannot be replaced should not fail."""
    try:
        refresh_dashboard(workspace)
    except OSError as error:
        log.warning("%s: %s", warning, error)


def _keep_month(site: Site, connection: sa.Connection, month: str, stored: str, starts: Mapping[str, dt.date]) -> str:
    @cache
    def history() -> MonthHistory:
        start = month_start(month)
        rows = overview.read_day_columns(connection, COLUMNS, list(starts), start, month_end(start))
        missed = [day for day in read_missed_days(connection, start, month_end(start)) if day.block in starts]
        openings = overview.read_opening_summaries(connection, {row["proxy_id"] for row in rows})
        return MonthHistory(rows, missed, openings, starts)

    edition = edition_of(stored, starts)
    site.keep(f"data/{month}.js", edition, lambda: data_script(month, edition, history().for_charts()))
    site.keep(f"csv/days-{month}.csv", edition, lambda: history().as_csv())
    return edition


def _keep_model(site: Site, connection: sa.Connection, block: BlockFacts) -> str:
    name, edition = model_file(block.day.block), edition_of(block.opening.id, block.opening.stored_at)

    def script() -> str:
        return data_script(name, edition, model_data(read_opening(connection, model_opening_id(block))))

    site.keep(f"data/{name}.js", edition, script)
    return edition


def _read_facts(connection: sa.Connection, workspace: Workspace) -> Facts:
    settings = workspace.settings
    starts = {block.name: block.start for block in settings.blocks}
    dates = {name: date for name in starts if (date := latest_date(connection, name))}
    latest = [read_stored_days(connection, date, date, name)[0] for name, date in dates.items()]
    openings = overview.read_opening_summaries(connection, [row.day.proxy_id for row in latest])
    reached = max(dates.values(), default=min(starts.values()))
    next_day = workspace.calendar.after(reached)
    shown = {None, *starts}
    return Facts(
        title=settings.title,
        currency=settings.currency,
        notice=settings.notice,
        starts=starts,
        blocks=[_block_facts(connection, row, openings[row.day.proxy_id]) for row in latest],
        removed=[name for name in overview.read_opened_blocks(connection) if name not in starts],
        open_alerts=[alert for alert in read_open_alerts(connection) if alert.block in shown],
        recent_steps=[step for step in read_steps(connection, reached - _RECENT) if step.alert.block in shown],
        next_day=next_day,
        next_deadline=settings.schedule.deadline_at(next_day, workspace.calendar).astimezone(settings.schedule.zone),
    )


def _block_facts(connection: sa.Connection, row: StoredDay, opening: overview.OpeningSummary) -> BlockFacts:
    position, _ = DayBasis.parse(row.basis).assets[-1]
    rebalanced = None if position is None else overview.read_position_dv01(connection, position)
    closing = overview.read_latest_closing_check(connection, row.day.block)
    return BlockFacts(row.day, row.stored_at, opening, closing, rebalanced)
