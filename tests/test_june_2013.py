"""The main job from end to end, with default settings, on the swap curves of the sell-off in June 2013."""

import json
from email import message_from_bytes, policy
from pathlib import Path

import numpy as np
import pytest

from tests.support.cli import almwatch


@pytest.fixture(scope="module")
def demo(shared_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "june"
    return almwatch("demo", folder, "--curves", shared_data / "swap" / "fred", "--month", "2013-06", "--json").json


def ask(demo, *arguments):
    return json.loads(almwatch("-C", demo["workspace"], *arguments, "--json").out)


def test_it_opens_in_may_and_stores_twenty_days_for_each_block(demo):
    days = ask(demo, "results")["days"]
    assert (demo["opening"], days[0]["previous_date"], days[-1]["date"]) == ("2013-05-31", "2013-05-31", "2013-06-28")
    assert [day["block"] for day in days] == ["annuity", "ltc"] * 20
    assert all(day["in_domain"] and not day["provisional"] for day in days)


def test_the_sell_off_is_emailed_to_the_asset_managers(demo):
    alerts = ask(demo, "alerts", "list", "--from", "2013-06-20", "--to", "2013-06-24")["alerts"]
    assert any(alert["block"] == "annuity" and alert["state"] == "opened" and alert["sent"] for alert in alerts)
    emails = [message_from_bytes(Path(file).read_bytes(), policy=policy.default) for file in demo["emails"]]
    assert any(email["To"] == "asset-managers@example.com" and "Breach" in email["Subject"] for email in emails)


def test_it_writes_the_report_and_the_dashboard(demo):
    written = [Path(file) for file in demo["files"] if Path(file).stat().st_size > 1000]
    assert {file.suffix for file in written if file.parent.name == "reports"} == {".html", ".pdf", ".xlsx"}
    assert "index.html" in {file.name for file in written}


@pytest.mark.parametrize("date", ["2013-06-20", "2013-06-21", "2013-06-24"])
def test_the_proxy_matches_the_full_model_on_other_paths(demo, date):
    (day,) = ask(demo, "results", "--from", date, "--to", date, "--block", "annuity")["days"]
    arguments = ("--date", "2013-05-31", "--curve-date", date, "--seed", 99, "--key-rates", "--block", "annuity")
    (full,) = ask(demo, "value", *arguments)["blocks"]
    dv01, full_dv01 = (np.array(list(each["dv01"].values())) for each in (day, full))
    assert abs(day["pvfb"] - full["pvfb"]) < 3e-4 * full["account_value"]
    assert np.abs(dv01 - full_dv01).max() < 0.02 * np.abs(full_dv01).sum()
