"""A company with several kinds of block, and readers of the three forms of its report."""

import datetime as dt
import email
import email.policy
import subprocess
from html.parser import HTMLParser

import numpy as np
import openpyxl

from jobs.operations.notify import notify
from jobs.operations.report_mail import issue_reports
from jobs.outputs.report_facts import read_facts
from jobs.workspace import open_workspace
from monitor.assets import AssetPosition
from monitor.store.assets import save_position
from tests.support.needs import program
from tests.support.workspaces import BLOCK, START, TENORS, invented_curves, sample_workspace

GAP, CORRECTED = dt.date(2023, 6, 14), dt.date(2023, 6, 22)
ACCOUNT_VALUE = 200e6

_SETTINGS = """title = "Example Life"
notice = "All figures are simulated."
currency = "EUR"
drivers = "drivers.csv"
recipients = [{ address = "risk@example.com", level = "none", report = true }]"""
_SAVINGS_MODEL = """
import numpy as np

def pvfb(rates, drivers):
    excess = rates[4:7].mean() - 0.029
    return 200e6 * (np.exp(-4 * excess) + 90 * excess**2 + 0.5 * (drivers["volatility"] - 0.01))
"""
_SAVINGS = f"""kind = "python"
file = "savings.py"
account_value = {ACCOUNT_VALUE}
proxy = {{ curves = 128, max_terms = 30, fit_slopes = false, drivers = {{ volatility = 0.004 }} }}"""
_SAVINGS_LIMITS = """duration_gap = { warning = 0.3, breach = 0.6 }
hedge_drift = { warning = 0.15, breach = 0.4 }
breakage_mtd = { warning = 0.01, breach = 0.02 }"""
_CARE = """kind = "cashflows"
cashflows = "care.csv"
valuation = { kind = "static-control", strategy = "match", scenarios = 600, total_return_index = "index.csv" }"""


def company(root):
    """Run to 7 July 2023. June has a gap and a corrected curve.

    `fixed` has no account value, matched assets and a late file. `savings` has a proxy, a driver and its own assets.
    `care` is under static control, and starts a month later.
    """
    curves = invented_curves(through=dt.date(2023, 7, 7))
    del curves[GAP]
    sample = sample_workspace(root, curves=curves, settings=_SETTINGS)
    blocks = BLOCK.format(name='"savings"', start=START, liabilities=_SAVINGS, limits=_SAVINGS_LIMITS)
    blocks += BLOCK.format(name='"care"', start="2023-05-31", liabilities=_CARE, limits="")
    sample.write("almwatch.toml", (root / "almwatch.toml").read_text() + blocks)
    sample.write("flows-2023-04.csv", "time,amount\n" + "".join(f"{year},6000000\n" for year in range(1, 31)))
    sample.write("savings.py", _SAVINGS_MODEL)
    sample.write("care.csv", "time,amount\n" + "".join(f"{year},4000000\n" for year in range(1, 51)))
    for name, column, first, step in (("drivers", "volatility", 0.01, 2e-5), ("index", "index", 100, 0.05)):
        rows = "".join(f"{day},{first + step * number:.5f}\n" for number, day in enumerate(curves))
        sample.write(f"{name}.csv", f"date,{column}\n{rows}")
    with open_workspace(root) as workspace, workspace.database.write() as connection:
        for date in (START, dt.date(2023, 5, 31), dt.date(2023, 6, 30)):
            held = AssetPosition.from_durations(date, 205e6, np.array([0, 0, 0, 0.1, 1.0, 1.3, 1.2, 0]))
            source = {"source": f"assets-{date}.csv", "sha256": "5a" * 32, "now": workspace.now()}
            save_position(connection, "savings", held, TENORS, **source)
    sample("run", "--through", "2023-07-07")
    sample.import_curves({CORRECTED: curves[CORRECTED] + 0.0003})
    sample("run", "--through", "2023-07-07")
    return sample


def emailed_report(sample):
    """Issue the reports that are due, as an unattended run does, and return the email."""
    with open_workspace(sample.root) as workspace:
        issue_reports(workspace)
        notify(workspace)
    emails = (email.message_from_bytes(path.read_bytes(), policy=email.policy.default) for path in sample.emails())
    [report] = (message for message in emails if "risk@example.com" in message["To"])
    return report


def facts_of(sample, month):
    with open_workspace(sample.root) as workspace:
        return read_facts(workspace, month)


class Page(HTMLParser):
    """`tables` holds each table's title and rows of text, headings first, in the page's order."""

    def __init__(self, path):
        super().__init__()
        self.tables, self.tags, self.text = [], set(), ""
        self._start = 0
        self.feed(path.read_text(encoding="utf-8").partition("</head>")[2])

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag in ("figcaption", "th", "td"):
            self._start = len(self.text)
        elif tag == "table":
            self.tables.append((self._caption, []))
        elif tag == "tr":
            self.tables[-1][1].append([])

    def handle_data(self, data):
        self.text += data

    def handle_endtag(self, tag):
        if tag == "figcaption":
            self._caption = self.text[self._start :]
        elif tag in ("th", "td"):
            self.tables[-1][1][-1].append(self.text[self._start :])


def pdf_pages(path):
    """Each page's text, with single spaces."""
    command = [program("pdftotext"), "-layout", "-enc", "UTF-8", path, "-"]
    text = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    return [" ".join(page.replace("\N{ZERO WIDTH SPACE}", "").split()) for page in text.split("\f")[:-1]]


def sheet_tables(sheet):
    """Each table's title and rows of cells, headings first."""
    rows = [[cell for cell in row if cell.has_style or cell.value is not None] for row in sheet.iter_rows()]
    prose = {merged.min_row for merged in sheet.merged_cells.ranges}
    in_table = [len(row) > 1 and row[0].row not in prose for row in rows]
    starts = [place for place in range(1, len(rows)) if in_table[place] and not in_table[place - 1]]
    return [(rows[start - 1][0].value, rows[start : [*in_table, False].index(False, start)]) for start in starts]


def sheet_table(sheet, title):
    """The rows of the table whose title starts so, as values by heading, by their first cell."""
    [table] = (rows for its, rows in sheet_tables(sheet) if its.startswith(title))
    headings, *rows = ([cell.value for cell in row] for row in table)
    return {str(row[0]).removesuffix(" 00:00:00"): dict(zip(headings, row, strict=True)) for row in rows}


def sheet_text(sheet):
    return "\n".join(cell for row in sheet.iter_rows(values_only=True) for cell in row if isinstance(cell, str))


class Written:
    """A month's files in reports/."""

    def __init__(self, sample, month):
        self.html, self.pdf, self.xlsx = (sample.root / f"reports/{month}.{kind}" for kind in ("html", "pdf", "xlsx"))
        self.page, self.pages, self.book = Page(self.html), pdf_pages(self.pdf), openpyxl.load_workbook(self.xlsx)

    def opens_with(self, words):
        """Whether the summary says this in every form."""
        summaries = self.page.text.partition("Back to")[0], self.pages[0], sheet_text(self.book["Summary"])
        return all(words in " ".join(text.split()) for text in summaries)

    def says(self, words):
        texts = self.page.text, " ".join(self.pages), " ".join(map(sheet_text, self.book))
        return all(words in " ".join(text.split()) for text in texts)
