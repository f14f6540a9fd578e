"""The daily run on fixed cash flows, whose value on any curve the tests work out for themselves."""

import datetime as dt

import numpy as np
import pytest

from tests.support.workspaces import START, TENORS, invented_curves, sample_workspace
from valuation.curves.spec import CurveSpec

YEARS = np.arange(1, 41)
MAY_10, MAY_11, MAY_12 = (dt.date(2023, 5, day) for day in (10, 11, 12))


def pvfb(rates):
    return CurveSpec().build(rates).discount(YEARS) @ (1_000_000 - 20_000 * YEARS)


def without(curves, *dates):
    return {day: rates for day, rates in curves.items() if day not in dates}


@pytest.fixture
def sample(tmp_path):
    return sample_workspace(tmp_path / "w")


def test_a_month_against_direct_valuation(tmp_path, database_url, monkeypatch):
    monkeypatch.setenv("ALMWATCH_DATABASE_URL", database_url)
    sample = sample_workspace(tmp_path / "w")
    sample("run", "--through", "2023-05-31")
    days, opening = sample.days(), sample.curves[START]
    dv01 = np.array([pvfb(opening + bump) - pvfb(opening - bump) for bump in np.eye(8) * 1e-6]) * 50
    assert len(days) == 22
    before, total = opening, 0.0
    for day in days:
        rates = sample.curves[dt.date.fromisoformat(day["date"])]
        up, middle, down = (pvfb(rates + shift) for shift in (1e-4, 0, -1e-4))
        total += middle - pvfb(before) - dv01 @ (rates - before) * 1e4
        assert day["pvfb"] == pytest.approx(middle, rel=1e-12)
        assert day["duration"] == pytest.approx((down - up) / middle / 2e-4, rel=1e-5)
        assert day["convexity"] == pytest.approx((up - 2 * middle + down) / middle / 1e-8, rel=1e-3)
        assert day["liability_change"] == pytest.approx(middle - pvfb(before), abs=1e-6)
        assert day["asset_change"] == pytest.approx(dv01 @ (rates - before) * 1e4, abs=0.01)
        assert day["breakage_mtd"] == pytest.approx(total, abs=0.01)
        causes = sum(day["breakage_mismatch"].values()) + day["breakage_convexity"] + day["breakage_higher_order"]
        assert causes == pytest.approx(day["breakage"], abs=1e-8)
        assert day["assets_matched"]
        before = rates
    assert sum(day["breakage_convexity"] for day in days) == pytest.approx(total, rel=0.06)


def test_running_again_changes_nothing_and_sends_nothing(sample):
    sample("run", "--through", "2023-06-05")
    stored, emails = (sample.root / "almwatch.db").read_bytes(), sample.emails()
    assert emails
    for arguments in (["--through", "2023-06-05"], ["--date", "2023-06-05"], ["--date", "2023-05-15"]):
        assert "up to date" in sample("run", *arguments).out
    assert (sample.root / "almwatch.db").read_bytes() == stored
    assert sample.emails() == emails


def test_days_in_any_order_give_the_same_figures(sample, tmp_path):
    sample("run", "--through", "2023-05-12")
    other = sample_workspace(tmp_path / "other")
    other("run", "--date", MAY_11)
    assert [day["date"] for day in other.days()] == ["2023-05-11"]
    other("run", "--through", "2023-05-12")
    assert other.days() == sample.days()


def test_a_month_end_opens_the_next_month_and_bridges_to_it(sample):
    sample.write("flows-2023-05.csv", "time,amount\n10,5000000\n")
    result = sample("run", "--through", "2023-06-01", "--json").json
    assert [each["date"] for each in result["calibrated"]] == ["2023-04-28", "2023-05-31"]
    assert result["closed"] == [{"block": "fixed", "month": "2023-05"}]
    (june,) = sample.days("--from", "2023-06-01")
    values = [
        5e6 * CurveSpec().build(sample.curves[day]).discount(10) for day in (dt.date(2023, 5, 31), dt.date(2023, 6, 1))
    ]
    assert june["liability_change"] == pytest.approx(values[1] - values[0])
    assert june["breakage_mtd"] == june["breakage"]
    assert not june["provisional"]


def test_a_day_with_no_quotes_is_recorded_and_the_next_day_spans_it(tmp_path):
    curves = invented_curves()
    sample = sample_workspace(tmp_path, curves=without(curves, MAY_11))
    sample("run", "--through", MAY_12)
    assert [day["date"] for day in sample("results", "--json").json["missed"]] == ["2023-05-11"]
    assert sample.days()[-1]["liability_change"] == pytest.approx(pvfb(curves[MAY_12]) - pvfb(curves[MAY_10]))
    assert ("2023-05-11", "missing_curve") in {(alert["date"], alert["limit"]) for alert in sample.alerts()}

    sample.import_curves({MAY_11: curves[MAY_11]})
    assert sample("results", "--json").json["missed"] == []
    assert sample.days()[-1]["liability_change"] == pytest.approx(pvfb(curves[MAY_12]) - pvfb(curves[MAY_11]))


def test_with_no_curve_at_the_month_end_the_day_before_opens_the_next_month(tmp_path):
    curves = invented_curves()
    sample = sample_workspace(tmp_path, curves=without(curves, dt.date(2023, 5, 31)))
    sample("run", "--through", "2023-06-01")
    assert sample.days()[-1]["previous_date"] == "2023-05-30"
    sample.import_curves(curves)
    last_of_may, first_of_june = sample.days()[-2:]
    assert last_of_may["date"] == first_of_june["previous_date"] == "2023-05-31"
    assert first_of_june["breakage_mtd"] == first_of_june["breakage"]


def test_days_after_the_newest_curve_are_awaited_and_are_no_gaps(tmp_path):
    sample = sample_workspace(tmp_path, curves=invented_curves(through=MAY_10))
    outcome = sample("run", "--through", MAY_12, "--json", expect=1)
    assert (outcome.json["waiting_for"], outcome.json["missed"]) == ("2023-05-11", [])
    assert sample.days()[-1]["date"] == "2023-05-10"
    sample.import_curves(invented_curves())
    sample("run", "--through", MAY_12)
    assert [alert["state"] for alert in sample.alerts() if alert["limit"] == "late_curve"] == ["opened", "resolved"]


def test_imported_durations_drive_the_asset_change(sample):
    durations = np.array([0, 0.5, 0, 1, 0, 2, 3, 4])
    sample.import_assets("2023-04-30", 15e6, durations)  # a Sunday, so it counts for the Friday
    sample("run", "--date", "2023-05-01")
    (day,) = sample.days()
    move = sample.curves[dt.date(2023, 5, 1)] - sample.curves[START]
    assert day["asset_change"] == pytest.approx(-15e6 * durations @ move)
    assert day["duration_gap"] == pytest.approx(15e6 * 10.5 / day["pvfb"] - day["duration"])
    assert not day["assets_matched"]
    assert not day["provisional"]


def test_a_rebalancing_resets_the_assets_from_its_close(sample):
    sample("run", "--through", MAY_12)
    before = {day["date"]: day for day in sample.days()}
    on = before["2023-05-11"]
    assert on["limits"][0]["level"]
    sample.import_assets(MAY_11, on["pvfb"], [-on["dv01"][tenor] / on["pvfb"] * 1e4 for tenor in TENORS])
    after = {day["date"]: day for day in sample.days()}
    assert after["2023-05-10"] == before["2023-05-10"]
    assert after["2023-05-11"]["breakage"] == pytest.approx(on["breakage"])
    assert after["2023-05-11"]["duration_gap"] == pytest.approx(0, abs=1e-9)
    move = sample.curves[MAY_12] - sample.curves[MAY_11]
    assert after["2023-05-12"]["asset_change"] == pytest.approx(np.array(list(on["dv01"].values())) @ move * 1e4)
    assert sample.alerts()[-1]["state"] == "resolved"


def test_a_block_with_a_bad_file_does_not_stop_the_others(tmp_path):
    sample = sample_workspace(tmp_path, names=("first", "second"))
    text = (tmp_path / "almwatch.toml").read_text().replace("flows-{month}", "bad", 1)
    sample.write("almwatch.toml", text)
    sample.write("bad.csv", "time,amount\n1,100\n2,1OO\n")
    assert "bad.csv, line 3, amount" in sample("run", "--through", MAY_10, expect=2).err
    assert {day["block"] for day in sample.days()} == {"second"}


@pytest.mark.parametrize("command", [["run", "--through", "2023-06-30"], ["calibrate", "--date", START]])
def test_a_bad_file_stores_nothing(sample, command):
    sample.write("flows-2023-04.csv", "time,amount\n1,100\n2,1OO\n")
    before = (sample.root / "almwatch.db").read_bytes()
    assert sample(*command, expect=2).err.count("flows-2023-04.csv, line 3") == 1
    assert (sample.root / "almwatch.db").read_bytes() == before
    assert sample.emails() == []


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--date", "2023-05-29"], 0, "not a business day"),
        (["--date", "2022-01-03"], 2, "before the first opening"),
        (["--date", "2023-13-01"], 2, "not a date"),
        (["--date", "2023-05-01", "--through", "2023-05-02"], 2, "not both"),
    ],
)
def test_dates_that_give_no_day(sample, arguments, code, message):
    outcome = sample("run", *arguments, expect=code)
    assert message in outcome.out + outcome.err
    assert sample.days() == []


def test_a_block_cannot_open_without_a_curve(tmp_path):
    sample = sample_workspace(tmp_path, curves=invented_curves(after=MAY_10))
    assert "no curve for 2023-04-28" in sample("run", "--through", MAY_12, expect=2).err
