import numpy as np
import pytest

from tests.jobs.cli.risk_samples import PROXIED, run_through_may
from tests.support.cli import almwatch


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bullet.csv").write_text("time,amount\n7,1000\n")
    (tmp_path / "barbell.csv").write_text(f"time,amount\n2,{500 / 1.05**5}\n12,{500 * 1.05**5}\n")
    return tmp_path


@pytest.fixture(scope="module")
def fixed(tmp_path_factory):
    return run_through_may(tmp_path_factory.mktemp("fixed"))


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    return run_through_may(tmp_path_factory.mktemp("proxied"), liabilities=PROXIED)


BOTH = ("--cashflows", "bullet.csv", "--asset-cashflows", "barbell.csv", "--rate", "5%")


def test_a_bullet_backed_by_a_barbell(files):
    shape = ("--transient-years", "4", "--shape", "late:5y=0,6y=1", "--chart", "risk.svg")
    found = almwatch("risk", "vulnerability", *BOTH, *shape, "--json").json
    owed, held, surplus = found["liabilities"], found["assets"], found["surplus"]
    assert [
        owed[name] for name in ("yield", "macaulay_duration", "modified_duration", "effective_duration")
    ] == pytest.approx([0.05, 7, 7 / 1.05, 7 / 1.05])
    assert owed["indexes"] == pytest.approx({"permanent": 7, "transient": 2, "late": 1.5})
    assert held["indexes"] == pytest.approx({"permanent": 7, "transient": 1.75, "late": 3.25})
    assert (owed["m_squared"], held["m_squared"]) == pytest.approx((0, 25))
    assert owed["worst_case_index"] == pytest.approx(1.05**7 - 1)
    assert surplus["worst_case_loss"] == pytest.approx(1000 - 500 / 1.05**5)
    assert (surplus["effective_duration"], surplus["indexes"]["late"]) == (None, None)
    assert surplus["change_per_bp"]["late"] == pytest.approx(-1.75e-4 * owed["value"])
    assert b"<svg" in (files / "risk.svg").read_bytes()


def test_eckleys_value_on_typed_zero_rates(files):
    (files / "eckley.csv").write_text("time,amount\n3,-1000\n6,-1000\n9,1416.547\n")
    found = almwatch("risk", "vulnerability", "--cashflows", "eckley.csv", "--zero-rates", "9y=8%,3y=7%,6y=7.5%")
    assert "-755.63" in found.out


def test_a_block_and_its_own_file_agree(fixed):
    block = fixed("risk", "vulnerability", "--date", "2023-05-12", "--json").json["liabilities"]
    file = fixed(
        "risk", "vulnerability", "--date", "2023-05-12", "--cashflows", fixed.root / "flows-2023-04.csv", "--json"
    ).json
    assert block["effective_duration"] == pytest.approx(fixed.days()[-1]["duration"])
    for name in ("value", "effective_duration", "macaulay_duration", "worst_case_index"):
        assert block[name] == pytest.approx(file["liabilities"][name], rel=1e-5)
    assert block["indexes"]["permanent"] == pytest.approx(file["liabilities"]["indexes"]["permanent"], rel=0.005)
    assert "past 30y" in file["notes"][0]


def test_a_block_with_options_has_the_proxys_measures_and_says_which_it_lacks(proxied):
    found = proxied("risk", "vulnerability", "--json").json
    owed = found["liabilities"]
    assert owed["effective_convexity"] == pytest.approx(proxied.days()[-1]["convexity"])
    assert owed["effective_convexity"] == pytest.approx(2e10 / owed["value"], rel=0.01)
    assert owed["indexes"]["permanent"] == pytest.approx(owed["effective_duration"], rel=0.02)
    assert owed["indexes"]["transient"] == pytest.approx(0.75 * owed["indexes"]["permanent"], rel=0.02)
    assert owed["macaulay_duration"] is owed["m_squared"] is owed["worst_case_index"] is None
    assert "depend on rates" in proxied("risk", "vulnerability").out


def test_levins_convexity_gain_as_typed():
    found = almwatch("risk", "convexity", "--gap", "65.4", "--volatility", "1.2%", "--rebalancings", "6", "--json").json
    assert (found["gain_share"]["mean"], found["gain_share"]["std_dev"]) == pytest.approx((0.0047, 0.0027), abs=5e-5)


def test_a_barbell_gains_from_its_dispersion():
    found = almwatch("risk", "convexity", *BOTH, "--volatility", "1%", "--json").json
    assert found["gain"]["mean"] == pytest.approx(0.5e-4 * 25 / 1.05**2 * 1000 / 1.05**7, rel=1e-4)


def test_a_blocks_convexity_costs_what_its_historys_variance_implies(proxied):
    rates = np.array([curve[4] for day, curve in proxied.curves.items() if str(day) <= "2023-04-28"])
    found = proxied("risk", "convexity", "--json").json
    assert found["gain"]["mean"] == pytest.approx(-0.5 * 2e10 * 12 * np.var(rates[21:] - rates[:-21], ddof=1), rel=1e-3)
    assert "no convexity on record" in proxied("risk", "convexity").out


@pytest.mark.parametrize(
    ("bonds", "code", "shown"),
    [
        ("A,70,7,100\n", 0, "Value: 700.0000"),
        ("A,150,1,100\nA,150,7,100\n", 0, "Least: 0.0000\nGreatest: 1,500.0000"),
        ("A,70,7,100\nB,71,7,100\n", 1, "bring in 0.7092% of the amount traded"),
    ],
)
def test_bond_prices_give_a_value_a_range_or_an_arbitrage(files, bonds, code, shown):
    (files / "bonds.csv").write_text(f"id,price,time,amount\n{bonds}")
    command = ("risk", "price", "--cashflows", "bullet.csv", "--bonds", "bonds.csv")
    assert shown in almwatch(*command, expect=code).out
    assert bool(almwatch(*command, "--json", expect=code).json["arbitrage"]) == bool(code)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("vulnerability", "--cashflows", "bullet.csv"), "or give --cashflows with --rate"),
        (("vulnerability", "--rate", "3%"), "go with --cashflows"),
        (("vulnerability", *BOTH, "--zero-rates", "1y=3%"), "not both"),
        (("vulnerability", "--cashflows", "bullet.csv", "--zero-rates", "1y=3"), "write it as 3%"),
        (("vulnerability", *BOTH, "--shape", "2y=1"), "needs a name"),
        (("vulnerability", *BOTH, "--shape", "up:2y=high"), "not a number"),
        (("convexity", "--cashflows", "bullet.csv", "--rate", "3%"), "--asset-cashflows"),
        (("convexity", "--gap", "10"), "needs --volatility"),
    ],
)
def test_bad_usage_exits_with_2(arguments, message):
    assert message in almwatch("risk", *arguments, expect=2).err
