"""The files hold the database's figures, and their totals are the monthly report's."""

import csv
import datetime as dt
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.reports.dashboard.downloads import csv_text
from monitor.reports.monthly.facts import Scope
from tests.support.dashboard import Index, csv_rows, month_data
from tests.support.reports import CORRECTED, GAP, facts_of

BY_TENOR = {"rate": "rates", "key_rate_gap": "key_rate_gaps", "drift": "drift_by_key_rate"}


def test_the_csv_files_hold_every_day_with_every_digit(company):
    files = sorted((company.root / "dashboard/csv").glob("days-*.csv"))
    rows = {(row["date"], row["block"]): row for path in files for row in csv_rows(path)}
    days = company.days()
    assert len(files) == 3 and len(rows) == len(days)
    for day in days:
        for name, cell in rows[day["date"], day["block"]].items():
            prefix, _, tenor = name.rpartition("_")
            if tenor in day["rates"]:
                assert float(cell) == day[BY_TENOR.get(prefix, prefix)][tenor]
            elif name != "restated_because":
                assert cell == str(day[name])


def test_the_csv_of_limits_holds_the_latest_readings(company):
    rows = csv_rows(company.root / "dashboard/csv/limits.csv")
    stored = [(day["block"], each) for day in company.days("--from", "2023-07-07") for each in day["limits"]]
    assert len(rows) == 4
    assert {(row["block"], row["limit"], float(row["value"]), row["level"] or None) for row in rows} == {
        (block, each["limit"], each["value"], each["level"]) for block, each in stored
    }


@pytest.mark.parametrize("month", ["2023-05", "2023-06"])
def test_the_totals_are_those_of_the_monthly_report(company, month):
    """In May one block has not started, and in June a day has no curve."""
    data, report = month_data(company.root / "dashboard", month), Scope(facts_of(company, month).blocks)
    assert set(data["dates"]) - set(map(str, report.days)) == ({str(GAP)} if month == "2023-06" else set())
    for date in report.days:
        total = {name: values[data["dates"].index(str(date))] for name, values in data["total"].items()}
        held, breakage = report.position(date), report.breakage_to(date).amount
        expected = {"pvfb": held.pvfb, "hedge_drift": report.hedge_drift(date), "breakage_mtd": breakage}
        expected |= {f"dv01_{tenor}": dv01 for tenor, dv01 in held.dv01.items()}
        expected["duration_gap"] = (sum(held.dv01.values()) - sum(held.asset_dv01.values())) / held.pvfb * 1e4
        assert {name: total[name] for name in expected} == pytest.approx(expected, rel=1e-8)


def test_gaps_restatements_and_provisional_days_are_listed(company):
    events = month_data(company.root / "dashboard", "2023-06")["events"]
    dates = {kind: set() for kind in ("No figures", "Restated", "Provisional")}
    for event in events:
        dates[event["kind"]].update(event["dates"])
    assert dates["No figures"] == {str(GAP)}
    assert dates["Restated"] == {str(CORRECTED), str(CORRECTED + dt.timedelta(days=1))}
    june = company.days("--from", "2023-06-01", "--to", "2023-06-30")
    assert dates["Provisional"] == {day["date"] for day in june if day["provisional"]} != set()


def test_the_page_gives_each_block_and_the_total(company):
    page, days = Index(company), company.days("--from", "2023-07-07")
    headings, *rows = dict(page.tables)["By block (EUR thousand)"]
    shown = {row[0]: dict(zip(headings, row, strict=True)) for row in rows}
    for name, own in [*((day["block"], [day]) for day in days), ("Total", days)]:
        for heading, field in (("PVFB", "pvfb"), ("Month to date", "breakage_mtd")):
            assert shown[name][heading] == f"{sum(day[field] for day in own) / 1000:z,.0f}"
    for words in ("All figures are simulated.", "Provisional figures for “fixed”", "No asset data for “fixed”"):
        assert words in page.text


@given(st.lists(st.text("=+-@\t\r\n '\",a1＝"), min_size=1, max_size=4), st.floats(allow_nan=False))
def test_no_text_cell_can_be_taken_for_a_formula(names, number):
    text = csv_text([{"block": name, "value": number} for name in names], ())
    _, *rows = csv.reader(io.StringIO(text, newline=""))
    for name, (cell, figure) in zip(names, rows, strict=True):
        assert cell in (name, f"'{name}") and float(figure) == number
        assert cell.strip()[:1] not in set("=+-@＝")
