"""`almwatch report` on months that are empty, short, broken or out of date."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest

from jobs.curves import import_curves
from jobs.workspace import open_workspace
from monitor.reports.monthly.outline import compose, in_brief
from tests.support.cli import almwatch
from tests.support.reports import Written, facts_of, sheet_table
from tests.support.vendor import import_runs, run_vendor, vendor_block
from tests.support.workspaces import START, TENORS, invented_curves, sample_workspace


def reported(sample, month="2023-05"):
    sample("report", month)
    return Written(sample, month)


def daily_rows(written):
    return sheet_table(written.book["1 fixed Breakage"], "Daily changes")


def test_a_month_with_no_figures_gets_a_message_and_no_files(tmp_path):
    sample = sample_workspace(tmp_path)
    assert "No day has been run yet" in sample("report", "2023-05", expect=2).err
    sample("run", "--through", "2023-05-02")
    assert "Monitoring starts on 2023-05-01" in sample("report", "2023-04", expect=2).err
    assert "The latest day stored is 2023-05-02" in sample("report", "2023-06", "--json", expect=2).json["error"]
    assert "YYYY-MM" in sample("report", "../x", expect=2).err
    assert not (tmp_path / "reports").exists()


def test_one_day(tmp_path, monkeypatch):
    sample = sample_workspace(tmp_path / "w")
    sample("run", "--through", "2023-05-01")
    monkeypatch.chdir(tmp_path)
    result = almwatch("-C", "w", "report", "2023-05", "--json").json
    written, [day] = Written(sample, "2023-05"), sample.days()
    assert result["files"] == [str(path.resolve()) for path in (written.html, written.pdf, written.xlsx)]
    assert written.opens_with(result["summary"][0].partition(". ")[0])
    assert written.opens_with("so far, to 2023-05-01")
    assert written.says("The month is not closed.")
    assert daily_rows(written)["Month"]["Breakage"] == pytest.approx(day["breakage"])
    assert "2023-05.pdf" in (sample.root / "dashboard" / "index.html").read_text(encoding="utf-8")

    before = [Path(file).read_bytes() for file in result["files"]]
    sample("report", "2023-05")
    assert [Path(file).read_bytes() for file in result["files"]] == before


def test_a_gap_on_the_last_business_day(tmp_path):
    curves = invented_curves()
    del curves[dt.date(2023, 5, 31)]
    sample = sample_workspace(tmp_path, curves=curves)
    sample("run", "--through", "2023-06-01")
    written = reported(sample)
    assert written.opens_with("That is the breakage for the month")
    assert written.opens_with("1 business day with figures missing")
    assert written.says("Bridge to next month's opening")
    assert list(daily_rows(written))[-2:] == ["2023-05-30", "Month"]


def test_days_that_were_never_run_still_count_in_the_month(tmp_path):
    sample = sample_workspace(tmp_path)
    sample("run", "--date", "2023-05-10")
    written, [day] = reported(sample), sample.days()
    rows = {name: row["Breakage"] for name, row in daily_rows(written).items()}
    whole, last = day["breakage_mtd"], day["breakage"]
    assert rows == pytest.approx({"2023-05-10": last, "Not yet run": whole - last, "Month": whole})
    assert written.opens_with("7 business days with figures missing")


def test_negative_rates_that_never_move(tmp_path):
    curves = {date: np.full(8, -0.002) for date in (START, dt.date(2023, 5, 1))}
    sample = sample_workspace(tmp_path, curves=curves, limits="")
    sample("run", "--through", "2023-05-01")
    written = reported(sample)
    assert written.opens_with("No gain or loss")
    assert written.opens_with("The 7y rate ended where it began, at -0.20%")
    assert written.opens_with("No limits are set")


def test_it_warns_of_a_corrected_curve_until_the_days_are_restated(tmp_path):
    sample, date = sample_workspace(tmp_path), dt.date(2023, 5, 2)
    sample("run", "--through", date)
    with open_workspace(tmp_path) as workspace:
        import_curves(workspace, {date: dict(zip(TENORS, (sample.curves[date] + 2e-4).tolist(), strict=True))}, "test")
    assert "not all restated yet" in " ".join(in_brief(facts_of(sample, "2023-05")))
    sample("run", "--through", date)
    told = " ".join(in_brief(facts_of(sample, "2023-05")))
    assert "not all restated yet" not in told
    assert "1 day restated" in told


def test_assets_that_arrive_in_mid_month(tmp_path):
    sample = sample_workspace(tmp_path)
    sample.import_assets("2023-05-02", 15e6, [0, 0, 0, 0, 0, 0, 4, 8])
    sample("run", "--through", "2023-05-04")
    assert in_brief(facts_of(sample, "2023-05"))[-1] == (
        "No asset data is held at the opening, so the assets are assumed matched until the first position."
    )


def test_a_vendors_model_and_holdings(tmp_path):
    sample = sample_workspace(tmp_path, liabilities=vendor_block())
    import_runs(sample, run_vendor(sample))
    holdings = sample.write("held.csv", "id,type,face,price,maturity\nZ,zero,30000000,45,2045-04-28\n")
    sample("assets", "import", holdings, "--date", START)
    sample("run", "--through", "2023-06-01")
    written = reported(sample)
    revalued = sum(day["asset_change_full"] for day in sample.days("--to", "2023-05-31"))
    assert daily_rows(written)["Month"]["Assets, fully revalued"] == pytest.approx(revalued)
    assert written.opens_with("the full model cannot be run at the close")
    assert written.says("The next opening is provisional")

    awaiting_runs = compose(facts_of(sample, "2023-06")).chapters[0]
    [(verdict, ends)] = (section.items for section in awaiting_runs.sections if section.title == "Proxy")
    assert verdict.rows[0].status == "Out of date"
    assert ends.rows[0][[column.heading for column in ends.columns].index("Full model")] is None


def test_if_one_file_cannot_be_replaced_none_is(tmp_path):
    sample, folder = sample_workspace(tmp_path), tmp_path / "reports"
    sample("run", "--through", "2023-05-01")
    (folder / "2023-05.xlsx").mkdir(parents=True)
    (folder / "2023-05.html").write_text("the old page")
    assert "2023-05.xlsx" in sample("report", "2023-05", expect=1).err
    assert {path.name for path in folder.iterdir()} == {"2023-05.html", "2023-05.xlsx"}
    assert (folder / "2023-05.html").read_text() == "the old page"
