"""The report as one page that needs no other file."""

from monitor.reports.html import render_page
from monitor.reports.monthly.content import Report, kind_of


def as_html(report: Report) -> bytes:
    return render_page("report/report.html", report=report, kind_of=kind_of).encode()
