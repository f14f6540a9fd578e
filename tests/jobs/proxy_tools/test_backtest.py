import datetime as dt
import json

import numpy as np
import pytest

from jobs.models.proxy_settings import ProxySettings
from jobs.proxy_tools.backtest import furthest_days
from jobs.proxy_tools.backtest_summary import MEASURES, summarise
from tests.support.annuity import quick_workspace
from tests.support.workspaces import START, invented_curves, sample_workspace

MAY = ("--from", "2023-05", "--to", "2023-05")


@pytest.fixture
def sample(tmp_path):
    return quick_workspace(tmp_path, policies=12)


def test_its_errors_are_those_of_the_daily_run_against_the_full_model(sample):
    month = sample("backtest", *MAY, "--days", 1, "--effort", 8, "--json").json["months"][0]
    (day,) = [day for day in month["days"] if day["errors"]]
    assert not sample.days(), "a backtest stores no figure"
    assert day["move_bp"] == max(each["move_bp"] for each in month["days"])

    sample("run", "--through", day["date"])
    (own,) = sample.days("--from", day["date"], "--to", day["date"])
    arguments = ("--date", START, "--curve-date", day["date"], "--paths", 8192, "--seed", 9, "--key-rates", "--json")
    full = sample("value", *arguments).json["blocks"][0]
    gaps = np.array([own["dv01"][tenor] - dv01 for tenor, dv01 in full["dv01"].items()])
    percent = sum(map(abs, full["dv01"].values())) / 100
    errors, noise = day["errors"], np.hypot(day["noise"]["value_bp"], full["std_error"] / 1e5)
    assert abs(errors["value_bp"]) > 5 * noise, "a rough proxy, so that there is an error to measure"
    assert errors["value_bp"] == pytest.approx((own["pvfb"] - full["pvfb"]) / 1e5, abs=3 * noise)
    assert errors["parallel_dv01_percent"] == pytest.approx(gaps.sum() / percent, abs=0.2)
    assert abs(errors["key_rate_dv01_percent"]) == pytest.approx(np.abs(gaps).max() / percent, abs=0.4)


def test_it_carries_on_from_finished_months_until_an_input_changes(sample):
    sample("backtest", *MAY, "--days", 2)
    kept = sample.root / "backtests" / "annuity" / "2023-05.json"
    kept.write_text(json.dumps(json.loads(kept.read_text()) | {"terms": -1}))
    months = sample("backtest", "--to", "2023-06", "--days", 2, "--json").json["months"]
    assert [(month["month"], month["opening"], len(month["days"])) for month in months] == [
        ("2023-05", "2023-04-28", 22),
        ("2023-06", "2023-05-31", 21),
    ]
    assert months[0]["terms"] == -1
    sample.edit_settings("shock = 0.25", "shock = 0.3")
    assert sample("backtest", *MAY, "--days", 2, "--json").json["months"][0]["terms"] > 0


def test_days_outside_the_domain_are_counted_and_not_compared(tmp_path):
    sample = quick_workspace(tmp_path, policies=12, curves=invented_curves(dt.date(2023, 5, 31), drift_bp=9))
    outcome = sample("backtest", "--json").json
    days, summary = outcome["months"][0]["days"], outcome["summary"]
    assert all((day["method"] == "proxy") == (day["errors"] is not None) for day in days)
    assert 0 < summary["days_on_full_model"] == 22 - summary["days_compared"] < 22
    assert {row["moves"] for row in summary["errors"]} == {"ordinary", "large"}
    assert "would have been valued by the full model" in " ".join(sample("backtest").out.split())


@pytest.mark.parametrize("arguments", [("--from", "2024-01"), ("--effort", 0), ("--to", "May")])
def test_bad_usage_exits_with_2(sample, arguments):
    assert sample("backtest", *arguments, expect=2).err


def test_a_block_with_no_proxy_has_nothing_to_backtest(tmp_path):
    assert "without a proxy" in sample_workspace(tmp_path)("backtest", expect=2).err


def test_the_days_compared_are_the_furthest_of_each_stretch():
    moves, rows = np.array([0, 5, 9, 2, 1, 3, 8.0]), np.arange(1, 7)
    assert furthest_days(rows, moves, 2) == [2, 6]
    assert furthest_days(rows, moves, None) == furthest_days(rows, moves, 99) == rows.tolist()
    assert furthest_days(rows[:0], moves, 2) == []


def test_the_summary_takes_the_worst_and_the_median_of_the_months_worst_days():
    def month(name, *days):
        rows = [
            {"date": f"{name}-1{number}", "move_bp": move, "method": "proxy"}
            | {"errors": dict.fromkeys(MEASURES, error), "noise": dict.fromkeys(MEASURES, 0.1)}
            for number, (move, error) in enumerate(days)
        ]
        return {"month": name, "passed": True, "days": rows}

    months = [month("2020-01", (5, 0.1), (60, -1.5)), month("2020-02", (9, 0.4), (61, 4.5)), month("2020-03", (1, 0.2))]
    rows = {(row["measure"], row["moves"]): row for row in summarise(months, ProxySettings())["errors"]}
    change = rows["change_bp", "ordinary"]
    assert (change["worst"], change["worst_date"], change["typical"]) == (1.5, "2020-01-11", 0.4)
    assert [key for key, row in rows.items() if not row["within_tolerance"]] == [
        ("change_bp", "ordinary"),
        ("parallel_dv01_percent", "ordinary"),
        ("parallel_dv01_percent", "large"),
        ("key_rate_dv01_percent", "large"),
    ]
