import datetime as dt
import os

import pytest
import sqlalchemy as sa

from jobs.workspace import open_workspace
from tests.support.workspaces import CASH_FLOWS, START, invented_curves, sample_workspace

MAY_10, MAY_31 = dt.date(2023, 5, 10), dt.date(2023, 5, 31)
THROUGH = "2023-06-06"


@pytest.fixture
def sample(tmp_path):
    made = sample_workspace(tmp_path / "w")
    made("run", "--through", THROUGH)
    return made


def figures(sample):
    return [{k: v for k, v in day.items() if k not in ("proxy_id", "restated_because")} for day in sample.days()]


def superseded(sample):
    return [day["date"] for day in sample("results", "--superseded", "--json").json["superseded"]]


def test_a_corrected_curve_restates_its_day_and_the_next_and_keeps_the_old_rows(tmp_path, database_url, monkeypatch):
    curves = invented_curves()
    clean = sample_workspace(tmp_path / "clean", curves=curves)
    clean("run", "--through", THROUGH)
    expected = figures(clean)

    monkeypatch.setenv("ALMWATCH_DATABASE_URL", database_url)
    sample = sample_workspace(tmp_path / "w", curves=curves | {MAY_10: curves[MAY_10] + 0.002})
    sample("run", "--through", THROUGH)
    wrong = sample.days("--from", MAY_10, "--to", MAY_10)[0]["pvfb"]
    assert sample.import_curves(curves)["corrected"] == 1
    assert superseded(sample) == ["2023-05-10", "2023-05-11"]
    assert figures(sample) == expected
    old, new = sample("explain", MAY_10, "--superseded", "--json").json["days"]
    assert (old["figures"]["pvfb"], old["reproduced"], new["reproduced"]) == (wrong, True, True)
    assert new["figures"]["restated_because"] == "its curve was corrected"


def test_a_corrected_month_end_curve_restates_the_month_that_it_opens(sample):
    sample.import_curves({MAY_31: sample.curves[MAY_31] + 0.0005})
    assert superseded(sample) == ["2023-05-31", "2023-06-01", "2023-06-02", "2023-06-05", "2023-06-06"]


def test_a_late_file_makes_figures_provisional_until_it_comes(sample):
    assert [day["provisional"] for day in sample.days("--from", MAY_31)] == [False, True, True, True, True]
    late = sample.days()[-1]["pvfb"]
    sample.write("flows-2023-05.csv", CASH_FLOWS + "0,1000\n")
    result = sample("run", "--through", THROUGH, "--json").json
    assert len(result["restated"]) == 4
    assert result["closed"] == [{"block": "fixed", "month": "2023-05"}]
    assert not any(day["provisional"] for day in sample.days())
    assert sample.days()[-1]["pvfb"] == pytest.approx(late + 1000)


def test_late_assets_are_carried_until_they_come(tmp_path):
    sample = sample_workspace(tmp_path)
    sample.write("flows-2023-05.csv", CASH_FLOWS)
    sample.import_assets(START, 15e6, [1] * 8)
    sample("run", "--through", THROUGH)
    assert sample.days()[-1]["provisional_reasons"] == ["the assets of 2023-04-28 stand in for those of 2023-05-31"]
    sample.import_assets(MAY_31, 15e6, [2] * 8)
    assert superseded(sample) == ["2023-06-01", "2023-06-02", "2023-06-05", "2023-06-06"]
    assert sample.days()[-1]["asset_dv01"]["1y"] == pytest.approx(-3000)
    assert not sample.days()[-1]["provisional"]


def test_a_correction_is_noticed_even_with_the_same_size_and_time(sample):
    file = sample.root / "flows-2023-04.csv"
    status = file.stat()
    file.write_text(CASH_FLOWS.replace("980000", "990000"))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert len(sample("run", "--through", THROUGH, "--json").json["restated"]) == 26


def test_touching_or_archiving_a_file_restates_nothing(sample):
    sample.write("flows-2023-05.csv", CASH_FLOWS)
    sample("run", "--through", THROUGH)
    (sample.root / "flows-2023-05.csv").unlink()
    (sample.root / "flows-2023-04.csv").touch()
    assert sample("run", "--through", THROUGH, "--json").json["restated"] == []


def test_new_settings_wait_for_the_next_opening_unless_applied(sample):
    before = sample.days()
    sample.edit_settings('kind = "frozen-spot"', 'kind = "dipole"')
    assert "calibrate --date 2023-05-31" in sample("run", "--through", THROUGH).out
    assert sample.days() == before
    sample("calibrate", "--date", MAY_31)
    assert superseded(sample) == ["2023-06-01", "2023-06-02", "2023-06-05", "2023-06-06"]
    assert sample.days()[-1]["pvfb"] != before[-1]["pvfb"]


def test_a_day_that_becomes_a_holiday_is_withdrawn(sample):
    sample.edit_settings("version = 1", "version = 1\ncalendar = { holidays = [2023-05-10] }")
    sample("run", "--through", THROUGH)
    (day,) = sample.days("--from", MAY_10, "--to", "2023-05-11")
    assert (day["date"], day["previous_date"]) == ("2023-05-11", "2023-05-09")


def test_a_day_is_explained_and_reproduced_with_the_files_gone(sample):
    (sample.root / "flows-2023-04.csv").unlink()
    sample.edit_settings('kind = "frozen-spot"', 'kind = "dipole"')
    (day,) = sample("explain", MAY_10, "--json").json["days"]
    assert day["reproduced"]
    assert day["settings"]["liabilities"]["valuation"]["kind"] == "frozen-spot"
    assert len(day["inputs"]["cashflows"]["sha256"]) == 64
    assert day["curve"]["quotes"]["7y"] == pytest.approx(sample.curves[MAY_10][5])


def test_a_figure_that_was_tampered_with_is_not_reproduced(sample):
    with open_workspace(sample.root) as workspace, workspace.database.write() as connection:
        connection.execute(sa.text("UPDATE days SET breakage = breakage + 0.01"))
    assert list(sample("explain", MAY_10, "--json", expect=1).json["days"][0]["differences"]) == ["breakage"]


def test_a_suspect_curve_is_held_until_accepted(tmp_path):
    curves = invented_curves()
    sample = sample_workspace(tmp_path, curves=curves | {MAY_10: curves[MAY_10] + 0.015})
    assert [curve["date"] for curve in sample("curves", "held", "--json").json["curves"]] == ["2023-05-10"]
    sample("run", "--through", "2023-05-12")
    assert "2023-05-10" not in [day["date"] for day in sample.days()]
    sample("curves", "accept", MAY_10)
    assert sample.days("--from", MAY_10)[0]["rates"]["1y"] == pytest.approx(curves[MAY_10][0] + 0.015)
    assert [alert["state"] for alert in sample.alerts() if alert["limit"] == "held_curve"] == ["opened", "resolved"]


def test_a_suspect_correction_leaves_the_old_curve_in_force_and_stays_rejected(sample):
    suspect = {MAY_10: sample.curves[MAY_10] + 0.015}
    assert sample.import_curves(suspect)["held"] == 1
    sample("curves", "reject", MAY_10)
    assert sample.import_curves(suspect)["held"] == 0
    assert superseded(sample) == []


def test_tenors_imported_apart_make_one_curve(tmp_path):
    sample = sample_workspace(tmp_path, curves={})
    sample("curves", "import", sample.write("short.csv", "date,1y,2y,3y,4y\n2023-05-10,2%,2.1%,2.2%,2.3%\n"))
    assert "no quote at or beyond 30y" in sample("curves", "show", MAY_10, expect=2).err
    sample("curves", "import", sample.write("long.csv", "date,5y,10y,30y\n2023-05-10,2.4%,2.6%,3%\n"))
    shown = sample("curves", "show", MAY_10, "--json").json
    assert shown["interpolated"] == ["7y"]
    assert (len(shown["times"]), shown["discount_factors"][0]) == (361, 1)
    assert shown["discount_factors"][12] == pytest.approx(1.01**-2)
