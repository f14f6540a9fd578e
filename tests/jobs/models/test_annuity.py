"""The annuity block as the commands see it."""

import numpy as np
import pytest

from jobs.models.annuity_model import default_paths
from jobs.models.contract import Resources
from monitor.liability import Market
from proxies.proxy import Proxy
from tests.support.annuity import DATE, MARKET, example_model, quick_workspace
from tests.support.cli import almwatch
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.errors import ValuationError
from valuation.liabilities.annuity.strata import Strata

MOVES = MonthlyMoves.built_in(CurveSpec().years)


def test_the_example_is_a_billion_whose_duration_moves_with_rates(tmp_path):
    model = example_model(tmp_path, policies=200)
    low, high = (model.value(Market(MARKET.rates + shift), paths=32, key_rates=True) for shift in (-0.01, 0.01))
    low_duration, high_duration = (-each.dv01.sum() / each.pvfb * 1e4 for each in (low, high))
    assert model.totals["account_value"] == pytest.approx(1e9, abs=0.01)
    assert 2 < high_duration < low_duration - 1 < 7


def test_asking_for_dv01s_does_not_change_the_value(tmp_path):
    model = example_model(tmp_path)
    assert model.value(MARKET).pvfb == pytest.approx(model.value(MARKET, key_rates=True).pvfb, rel=1e-13)
    assert model.value(MARKET).pvfb != model.value(MARKET, seed=2).pvfb


def test_larger_blocks_get_fewer_paths():
    paths = [default_paths(rows) for rows in (1, 300, 2_000, 100_000, 10**7)]
    assert paths == sorted(paths, reverse=True)
    assert all(count >= 32 and count.bit_count() == 1 for count in paths)


def test_volatility_as_a_driver_is_hull_whites(tmp_path):
    market = Market(MARKET.rates, {"volatility": 0.013})
    driven = example_model(tmp_path, market=market, edit=str, paths=64, proxy={"drivers": {"volatility": 0.004}})
    fixed = example_model(tmp_path, edit=str, paths=64, hull_white={"volatility": 0.013})
    assert driven.value(market) == fixed.value(MARKET)
    assert driven.value(market).pvfb > driven.value(Market(MARKET.rates, {"volatility": 0.007})).pvfb
    with pytest.raises(ValuationError, match="as a decimal"):
        driven.value(Market(MARKET.rates, {"volatility": 1.3}))


def test_validation_measures_the_error_of_the_policy_sample(tmp_path, monkeypatch):
    """It runs every policy, so a sample that misrepresents the block shows as an error."""

    def error():
        checks = example_model(tmp_path).calibrate(MOVES, Resources()).validation["checks"]
        return max(check["error"] for check in checks if check["name"].startswith("Parallel"))

    fair = error()
    only_the_first = Strata(np.array([0]), np.array([1e9]))
    monkeypatch.setattr(Strata, "by_profile", lambda profiles, account_values: only_the_first)
    assert error() > 2 * fair


def test_the_proxy_opens_at_the_full_value(tmp_path):
    model = example_model(tmp_path, policies=1)
    proxy = Proxy.from_json(model.calibrate(MOVES, Resources()).document["proxy"])
    assert proxy.value(MARKET.rates) == pytest.approx(model.value(MARKET).pvfb, rel=1e-12)


def test_a_bad_policy_file_exits_with_2_and_stores_nothing(tmp_path):
    sample = quick_workspace(tmp_path)
    path = tmp_path / "inputs" / "annuity" / "policies-2023-04.csv"
    path.write_text(path.read_text().replace("A-7,", "A-3,"))
    assert "policies-2023-04.csv, line 8" in sample("calibrate", "--date", DATE, expect=2).err
    assert sample("run", "--through", "2023-05-02", expect=None).code
    assert not sample.days()


def test_with_default_settings_the_proxy_meets_its_targets_in_june_2013(tmp_path, shared_data):
    almwatch("init", tmp_path, "--example", "annuity", "--date", "2013-05-31")
    almwatch("-C", tmp_path, "curves", "import", shared_data / "swap" / "fred")
    found = almwatch("-C", tmp_path, "backtest", "--from", "2013-06", "--to", "2013-06", "--days", 3, "--json").json
    summary = found["summary"]
    assert (summary["days"], summary["days_on_full_model"], summary["failed_months"]) == (20, 0, [])
    assert [row["tolerance"] for row in summary["errors"]] == [3, 1, 1, 2]
    assert all(row["worst"] < row["tolerance"] / 2 for row in summary["errors"])
