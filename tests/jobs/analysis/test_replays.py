import numpy as np
import pytest

from tests.support.workspaces import sample_workspace


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    sample = sample_workspace(tmp_path_factory.mktemp("replay"))
    sample("run", "--through", "2023-07-12")
    return sample


def rules(sample, *options):
    return {rule["rule"]: rule for rule in sample("replay", "--json", *options).json["rules"]}


def test_monthly_rebalancing_reproduces_the_stored_breakage_of_matched_assets(sample):
    stored, monthly = np.array([day["breakage"] for day in sample.days()]), rules(sample)["monthly"]
    assert (monthly["breakage"], monthly["worst_day"]) == pytest.approx((stored.sum(), stored.max()))
    assert monthly["volatility"] == pytest.approx(stored.std(ddof=1))
    assert monthly["worst_month"] == pytest.approx(max(stored[:22].sum(), stored[22:43].sum(), stored[43:].sum()))


def test_trading_more_often_costs_more_and_breaks_less(sample):
    found = rules(sample)
    monthly, weekly, daily = (found[name] for name in ("monthly", "weekly", "daily"))
    assert [rule["trades"] for rule in (monthly, weekly, daily)] == [2, 10 + 1, 50]
    assert monthly["cost"] < weekly["cost"] < daily["cost"]
    assert monthly["volatility"] > weekly["volatility"] > daily["volatility"]
    assert found["at 0.25 × the limits"]["trades"] > found["at the limits"]["trades"] >= 2
    matched = found["monthly, convexity matched"]
    assert matched["volatility"] < monthly["volatility"] / 3
    assert matched["carry"] > monthly["carry"] == 0


def test_months_replayed_apart_add_up(sample):
    whole = rules(sample, "--to", "2023-06-30")
    may, june = rules(sample, "--to", "2023-05-31"), rules(sample, "--from", "2023-06-15", "--to", "2023-06-30")
    for name, rule in whole.items():
        for figure in ("breakage", "cost", "trades", "carry"):
            assert rule[figure] == pytest.approx(may[name][figure] + june[name][figure])


def test_the_table_and_the_frontier_chart(sample, tmp_path):
    shown = sample("replay", "--scale", 0.3, "--chart", tmp_path / "frontier.svg").out
    assert "at 0.3 × the limits, convexity matched" in shown
    assert "<svg" in (tmp_path / "frontier.svg").read_text()
    assert rules(sample, "--to", "2023-05-01")["daily"]["volatility"] is None
    assert "no stored days" in sample("replay", "--from", "2024-01-01", expect=2).err
    assert "--scale" in sample("replay", "--scale", "nan", expect=2).err


def test_days_that_were_never_run_are_spanned_and_pointed_out(tmp_path):
    sample = sample_workspace(tmp_path, limits="")
    for day in ("2023-05-03", "2023-05-17"):
        sample("run", "--date", day)
    result = sample("replay", "--json").json
    assert result["rules"][0]["breakage"] == pytest.approx(sample.days()[-1]["breakage_mtd"])
    assert "have not been run" in result["notes"][0]
    assert "illustrative" in result["notes"][-1]
