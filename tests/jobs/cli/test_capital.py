import json

import numpy as np
import pytest

from jobs.analysis.capital import last_opening, month_end_capital
from jobs.workspace import open_workspace
from tests.jobs.cli.risk_samples import PROXIED, run_through_may
from tests.support.cli import almwatch
from tests.support.workspaces import START, sample_workspace


@pytest.fixture(scope="module")
def fixed(tmp_path_factory):
    sample = run_through_may(tmp_path_factory.mktemp("fixed"))
    sample.import_assets(START, 20e6, [0, 0, 0, 0, 1, 1, 3, 4])
    sample("run", "--through", "2023-05-12")
    return sample


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    limits = "duration_gap = { warning = 0.05, breach = 0.1 }"
    return run_through_may(tmp_path_factory.mktemp("proxied"), liabilities=PROXIED, limits=limits)


def test_surplus_is_the_stored_figure_and_leverage_reproduces_it(fixed, tmp_path):
    found, day = fixed("capital", "surplus", "--chart", tmp_path / "s.png", "--json").json, fixed.days()[-1]
    assert (found["surplus"]["mean"], found["surplus"]["std_dev"]) == pytest.approx(
        (day["surplus_mean"], day["surplus_volatility"])
    )
    assert sum(found["std_dev_by_key_rate"].values()) == pytest.approx(day["surplus_volatility"])
    assert found["leverage"]["capital_volatility"] * found["surplus"]["value"] == pytest.approx(
        day["surplus_volatility"]
    )
    assert "Leverage, over one month" in fixed("capital", "surplus").out


def test_surplus_on_monthly_averages(fixed):
    found = fixed("capital", "surplus", "--averages-from", "2022-01-01", "--json").json

    def average(month):
        return np.mean(
            [rates[0] for day, rates in fixed.curves.items() if str(day)[:7] == month and str(day) <= "2023-05-12"]
        )

    assert found["observations"] == 16
    assert found["mean_move"]["1y"] == pytest.approx((average("2023-05") - average("2022-01")) / 16)
    assert "at least 12" in fixed("capital", "surplus", "--averages-from", "2030-01-01", expect=2).err


def test_leverage_by_hand():
    typed = ("--assets", "110", "--liabilities", "100", "--asset-volatility", "3%", "--liability-volatility", "4%")
    found = almwatch("capital", "leverage", *typed, "--correlation", "0.9", "--json").json
    assert found["capital_volatility"] ** 2 == pytest.approx(0.33**2 + 0.4**2 - 2 * 0.33 * 0.4 * 0.9)
    assert found["best_asset_volatility"] == pytest.approx(0.9 * 0.04 / 1.1)


def test_economic_capital_of_a_quadratic_block_is_its_convexity_on_the_historys_moves(proxied, tmp_path):
    rates = np.array([curve[4] for day, curve in proxied.curves.items() if day <= START])
    months = 0.5 * 2e10 * (rates[21:] - rates[:-21]) ** 2
    years = np.random.default_rng(5).choice(months, (200_000, 12)).sum(axis=1)
    found = proxied("capital", "economic", "--run-months", "1", "--chart", tmp_path / "e.png", "--json").json
    assert (found["valued_by"], found["moves"], found["months"]) == ("proxy", "historical", len(months))
    assert found["var"] == pytest.approx(np.quantile(years, 0.995), abs=4 * found["var_std_error"])
    assert found["cte"] == pytest.approx(np.sort(years)[-1000:].mean(), abs=4 * found["cte_std_error"])


def test_tighter_rules_need_less_capital(proxied):
    rules = [("--rule", "monthly"), ("--rule", "limit"), ("--match-convexity",)]
    monthly, limit, convexity = (proxied("capital", "economic", *rule, "--json").json["cte"] for rule in rules)
    assert convexity < 0.01 * monthly < limit < 0.95 * monthly


def test_the_month_end_figure_is_the_commands_and_can_be_stored(fixed):
    with open_workspace(fixed.root) as workspace:
        block = workspace.block(None)
        stored = json.dumps(month_end_capital(workspace, block, last_opening(workspace, block, None)), allow_nan=False)
    assert json.loads(stored) | {"files": []} == fixed("capital", "economic", "--json").json
    assert "by its derivatives" in fixed("capital", "economic").out


def test_a_short_history_is_replaced_by_simulated_moves_and_says_so(tmp_path):
    sample = sample_workspace(tmp_path, limits="")
    sample("calibrate", "--date", START)
    assert "moves are simulated" in sample("capital", "economic").out
    assert "no limit on a gap" in sample("capital", "economic", "--rule", "limit", expect=2).err


def test_adequacy_of_a_block_starts_from_its_opening_assets(fixed, tmp_path):
    found = fixed("capital", "adequacy", "--paths", "2000", "--chart", tmp_path / "a.png", "--json").json
    years = np.arange(1, 41)
    assert (found["assets"], found["date"], len(found["mixes"])) == (20e6, str(START), 6)
    assert found["mixes"][0]["cte"] == pytest.approx((1e6 - 2e4 * years) @ np.exp(-0.03 * years))
    assert found["mixes"][0]["shortfall_probability"] == 0 < found["mixes"][-1]["shortfall_probability"]


def test_the_assets_needed_at_a_level_fall_short_that_rarely(fixed):
    command = (
        "capital",
        "adequacy",
        "--cashflows",
        fixed.root / "flows-2023-04.csv",
        "--mean-return",
        "5%",
        "--volatility",
        "9%",
    )
    needed = almwatch(*command, "--reserve-rate", "4%", "--json").json["mixes"][0]["var"]
    assert " 5.00%" in almwatch(*command, "--reserve-rate", "4%", "--assets", needed).out


@pytest.mark.parametrize(("command", "message"), [("adequacy", "depend on rates"), ("factors", "no such block")])
def test_a_tool_that_does_not_apply_to_a_block_says_so(proxied, command, message):
    assert message in proxied("capital", command, expect=2).err


def test_one_years_factor_capital_with_a_changed_factor():
    amounts = ("--reserves", "200e6", "--premium", "80,000,000", "--claims", "40e6", "--assets", "300e6")
    found = almwatch("capital", "factors", *amounts, "--profit", "5.91e6", "--factor", "multiple=200%", "--json").json
    assert (found["capital"], found["return_on_capital"]) == pytest.approx((59.1e6, 0.1))
    assert 'Did you mean "claims"' in almwatch("capital", "factors", *amounts, "--factor", "claim=1%", expect=2).err
    assert "equal to 1" in almwatch("capital", "factors", *amounts, "--factor", "claims=25", expect=2).err


def test_a_care_block_runs_off_with_its_own_premiums(tmp_path):
    sample = sample_workspace(tmp_path / "curves")
    almwatch("init", tmp_path / "care", "--example", "ltc", "--date", START, "--policies", "50")
    care = ("-C", tmp_path / "care")
    almwatch(*care, "curves", "import", sample.root / "curves.csv")
    almwatch(*care, "calibrate", "--date", START)
    found = almwatch(*care, "capital", "factors", "--earned-rate", "4%", "--chart", tmp_path / "f.png", "--json").json
    assert found["bases"]["premium"] == pytest.approx(18.8e6, rel=0.03)
    assert found["lifetime_return"] == pytest.approx(0.04)
    assert "Over the whole run-off" in almwatch(*care, "capital", "factors").out

    with (tmp_path / "care" / "almwatch.toml").open("a") as settings:
        settings.write("[blocks.capital_factors]\npremium = 0.2\nclaims = 0.5\n")
    charges = almwatch(*care, "capital", "factors", "--factor", "claims=0", "--json").json["charges"]
    assert (charges["premium"], charges["claims"]) == pytest.approx((2 * found["charges"]["premium"], 0))
