"""Readers of the dashboard: as files, and in the browser."""

import csv
import datetime as dt
import json
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.support.browser import DESKTOP, visit
from tests.support.reports import Page

PATIENCE_MS = 120_000


class Index(Page):
    """The text and tables of a workspace's index.html. A table of limits has no caption."""

    _caption = ""

    def __init__(self, sample):
        super().__init__(sample.root / "dashboard/index.html")


def refreshed(sample):
    """The folder, after `almwatch dashboard`."""
    sample("dashboard")
    return sample.root / "dashboard"


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def month_data(folder, month):
    script = (folder / "data" / f"{month}.js").read_text()
    return json.loads(f"[{script.removeprefix('almwatch.receive(').rpartition(')')[0]}]")[2]


def settle(page):
    expect(page.locator('[aria-busy="true"]')).to_have_count(0, timeout=PATIENCE_MS)
    assert page.locator(".failed .trouble").all_inner_texts() == []


@contextmanager
def opened(browser, folder, size=DESKTOP, now=dt.datetime(2023, 5, 1, tzinfo=dt.UTC)):
    """The page with every chart drawn. On leaving, it must have raised no error and asked for nothing but files."""

    def prepare(page):
        page.set_default_timeout(PATIENCE_MS)
        page.clock.install(time=now)

    with visit(browser, folder / "index.html", size, prepare) as seen:
        settle(seen.page)
        yield seen
        assert (seen.errors, seen.requests) == ([], [])


def traces(page, chart):
    """What Plotly was given for a chart, by the name of each trace."""
    found = page.evaluate("id => document.getElementById(id).data", chart)
    return {trace.get("name"): trace for trace in reversed(found)}


def points(trace):
    return {x: y for x, y in zip(trace["x"], trace["y"], strict=True) if x is not None}
