import numpy as np
import pytest

from tests.support.long_blocks import FLOWS, csv_text, short_curve, short_workspace, write_returns
from tests.support.workspaces import START
from tests.valuation.hedging.static_control.problems import model_on, primal


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    return short_workspace(tmp_path_factory.mktemp("long"))


@pytest.fixture(scope="module")
def discounts(sample):
    return write_returns(sample)


def hedge(sample, *options, command="static-control", cashflows="flows-2023-04.csv", expect=0):
    file = ("--cashflows", cashflows) if cashflows else ()
    typed = [sample.root / each if str(each).endswith(".csv") else each for each in (*file, *options)]
    return sample("hedge", command, "--date", START, *typed, expect=expect)


def test_the_users_scenarios_give_the_primals_value_and_a_curve_that_reprices(sample, discounts):
    found = hedge(sample, "--cte", 0.4, "--returns", "returns.csv", "--json").json
    prices = short_curve(sample).discount(FLOWS.times[:20])
    expected, higher = (primal(FLOWS.amounts @ discounts, discounts[:20], prices, level) for level in (0.4, 0.6))
    assert found["value"] == pytest.approx(expected.fun, rel=1e-7)
    assert found["capital"] == pytest.approx(higher.fun - expected.fun, rel=1e-6)
    assert [bond["time"] for bond in found["hedge"]] == FLOWS.times[:20].tolist()
    assert [bond["face"] for bond in found["hedge"]] == pytest.approx(expected.x[:20], rel=1e-5)

    curve = {point["time"]: point["discount_factor"] for point in found["marginal_cost_curve"]}
    factors = np.array([curve[time] for time in FLOWS.times])
    assert factors[:20] == pytest.approx(prices, rel=1e-7)
    assert factors @ FLOWS.amounts == pytest.approx(found["value"], rel=1e-7)
    assert (1 + found["irr"]) ** -FLOWS.times @ FLOWS.amounts == pytest.approx(found["value"])
    assert found["hedge_value"] + found["total_return_value"] == pytest.approx(found["value"])
    assert found["hedge_duration"] * found["hedge_value"] == pytest.approx(-1e4 * sum(found["dv01"].values()))
    assert 0 < found["std_error"] < 0.02 * found["value"]


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ((), {}),
        (("--cte", 0.85), {"level": 0.85}),
        (("--seed", 7), {"seed": 7}),
        (("--growth", 0.05), {"growth": 0.05}),
        (("--risk-premium", 0.01), {"risk_premium": 0.01}),
    ],
)
def test_options_reach_the_lognormal_scenarios(sample, options, arguments):
    curve = short_curve(sample)
    expected = model_on(curve, 12, 400, **arguments).solve(FLOWS, curve).value
    assert hedge(sample, "--scenarios", 400, *options, "--json").json["value"] == pytest.approx(expected, rel=1e-9)


def test_a_block_brings_its_own_settings_and_options_go_over_them(sample):
    def found(*options):
        return hedge(sample, *options, "--json", cashflows=None).json

    usual = found("--block", "fixed")
    assert usual["value"] == pytest.approx(sample("value", "--date", START, "--json").json["blocks"][0]["pvfb"])
    assert found("--volatility", 0.25)["value"] > usual["value"]
    assert found("--capital-cte", 0.95)["capital"] > usual["capital"] > 0
    for each in usual["strategies"]:
        assert found("--strategy", each["strategy"])["value"] == each["value"] >= usual["value"]


def test_the_value_is_allocated_to_contracts(sample):
    sample.write("contracts.csv", "contract,time,amount\n007,3,100\nb,11.1,500\n007,9,-40\nc,3,100\n")
    found = hedge(sample, "--scenarios", 400, "--json", cashflows="contracts.csv").json
    curve = {point["time"]: point["discount_factor"] for point in found["marginal_cost_curve"]}
    expected = {"007": 100 * curve[3] - 40 * curve[9], "b": 500 * curve[11.1], "c": 100 * curve[3]}
    assert {part["contract"]: part["value"] for part in found["allocation"]} == pytest.approx(expected)
    assert sum(expected.values()) == pytest.approx(found["value"])


def test_cash_flows_that_vary_are_hedged_with_options(sample, discounts):
    guarantee, bonus = 1000 * np.maximum(1.1 - 1 / discounts[15], 0), 50 / discounts[39]
    rows = [("guarantee", f"s{n}", 4, each) for n, each in enumerate(guarantee)]
    rows += [("bonus", f"s{n}", 10, each) for n, each in reversed(list(enumerate(bonus)))]
    sample.write("varying.csv", csv_text(["contract", "scenario", "time", "amount"], rows))
    sample.write("options.csv", "id,type,expiry,strike,price\nP4,put,4,1.1,0.09\n")
    options = "--returns", "returns.csv", "--options", "options.csv"
    found = hedge(sample, *options, "--json", cashflows="varying.csv").json
    assert found["instruments"] == [{"id": "P4", "units": pytest.approx(1000), "value": pytest.approx(90)}]
    assert [part["value"] for part in found["allocation"]] == pytest.approx([90, 50])
    assert found["value"] == pytest.approx(140)
    table = hedge(sample, *options, cashflows="varying.csv").out
    assert all(text in table for text in ("140.0000", "Options held", "guarantee", "marginal cost curve"))


def test_an_unbounded_value_gets_advice_and_no_number(sample):
    outcome = hedge(sample, "--growth", 0.25, "--scenarios", 400, "--json", expect=1)
    assert list(outcome.json) == ["error"]
    assert "Raise the CTE level or the number of scenarios" in outcome.err


@pytest.mark.parametrize(
    ("text", "options", "told"),
    [
        ("time,amount\n9,1\n", ("--cte", 40), "40 would be 4000%; write it as 40% or 0.4"),
        ("time,amount\n9,1\n", ("--capital-cte", 0.5), "must be above 0.6"),
        ("time,amount\n9,1\n", ("--growth", 0.08, "--risk-premium", 0.02), "not both"),
        ("time,amount\n9,1\n", ("--block", "fixed"), "not both"),
        ("time,amount\n9,1\n", ("--returns", "returns.csv", "--seed", 2), "--seed shapes the lognormal scenarios"),
        ("time,amount\n13,1\n", ("--returns", "returns.csv"), "Give scenarios that reach the last payment"),
        ("scenario,time,amount\ns0,9,1\n", (), "give them with --returns"),
        ("scenario,time,amount\ns0,9,1\n", ("--returns", "returns.csv"), 'scenario "s1" has no cash flows'),
        ("scenario,time,amount\nx,9,1\n", ("--returns", "returns.csv"), "line 2, scenario: the returns have no"),
    ],
)
def test_bad_requests_are_refused(sample, discounts, text, options, told):
    sample.write("bad.csv", text)
    assert told in hedge(sample, *options, cashflows="bad.csv", expect=2).err


def test_every_extension_is_set_beside_static_control(sample):
    found = hedge(sample, "--set", "monopole.rate=0.02", "--json", command="extensions", cashflows=None).json
    methods = {each["method"]: each for each in found["methods"]}
    assert len(methods) == 11
    assert methods["static-control"]["value"] == hedge(sample, "--json", cashflows=None).json["value"]
    factors = short_curve(sample).discount(np.minimum(FLOWS.times, 5)) * 1.02 ** -np.maximum(FLOWS.times - 5, 0)
    assert methods["monopole"]["value"] == pytest.approx(factors @ FLOWS.amounts)
    assert [bond["time"] for bond in methods["dipole"]["tail_hedge"]] == [4.75, 5]
    with_capital = [name for name, each in methods.items() if each["capital"]]
    assert with_capital == ["corrected-monopole", "corrected-dipole", "static-control"]
    for each in methods.values():
        assert (1 + each["irr"]) ** -FLOWS.times @ FLOWS.amounts == pytest.approx(each["value"])
        assert each["duration"] * each["value"] == pytest.approx(-1e4 * sum(each["dv01"].values()))
    chart = sample.root / "reports" / f"extensions-fixed-{START}.png"
    assert found["files"] == [str(chart)]
    assert chart.read_bytes().startswith(b"\x89PNG")


def test_a_method_with_no_value_does_not_stop_the_others(sample):
    sample.write("far.csv", "time,amount\n90,1000\n")
    options = "--scenarios", 10, "--set", "corrected-dipole.volatility=0.1", "--chart", sample.root / "chart.svg"
    told = hedge(sample, *options, command="extensions", cashflows="far.csv").out
    assert "static-control: The static-control value is unbounded" in told
    assert "corrected-dipole: The curve extension's discount factor passes 1,000 by 90 years" in told
    assert "smith-wilson" in (sample.root / "chart.svg").read_text()


@pytest.mark.parametrize(
    ("options", "told"),
    [
        (("--set", "monopole=4"), "not of the form"),
        (("--set", "monopol.rate=0.04"), '"monopole"'),
        (("--set", "monopole.speed=1"), "the settings of monopole are: rate"),
        (("--set", "monopole.rate=4"), "Rates are decimals"),
        (("--chart", "chart.gif"), "must end in .png or .svg"),
    ],
)
def test_bad_comparisons_are_refused(sample, options, told):
    assert told in hedge(sample, *options, command="extensions", cashflows=None, expect=2).err
