import re

import pytest

from tests.support.cli import almwatch

BONDS = "id,price,time,amount\none,96,1,100\nthree,88,3,100\n"
VASICEK = (
    "--model",
    "vasicek",
    "--short-rate",
    "3%",
    "--volatility",
    "1%",
    "--mean-reversion",
    "0.2",
    "--long-rate",
    "4%",
)


@pytest.fixture
def dedicate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(method, *options, owed="time,amount\n2,1000\n", bonds=BONDS, expect=0):
        (tmp_path / "owed.csv").write_text(owed)
        (tmp_path / "bonds.csv").write_text(bonds)
        files = ("--liabilities", "owed.csv", "--bonds", "bonds.csv")
        return almwatch("hedge", "dedicate", *files, "--method", method, *options, expect=expect)

    return run


@pytest.mark.parametrize(("options", "growth"), [((), 1), (("--min-rate", "0.02", "--max-rate", "0.08"), 1.02)])
def test_cash_matching_needs_no_workspace(dedicate, options, growth):
    found = dedicate("cash-match", *options, "--json").json
    assert found["cost"] == pytest.approx(960 / growth)
    assert found["holdings"] == pytest.approx({"one": 10 / growth})


def test_risk_control_borrows_while_that_is_cheaper_and_gives_cost_against_width(dedicate):
    found = dedicate("risk-control", "--min-rate", "2%", "--max-rate", "500bp", "--json").json
    assert found["holdings"] == pytest.approx({"three": 10.5})
    assert [row["balance"] for row in found["cash_flows"]] == pytest.approx([-1000, 0])
    assert [row["cost"] for row in found["cost_by_width"]] == pytest.approx(
        [min(880 * (1 + row["max_rate"]), 960 / (1 + row["min_rate"])) for row in found["cost_by_width"]]
    )
    assert found["cost_by_width"][0]["width"] == 0


@pytest.mark.parametrize("options", [("--rate", "4%"), ("--min-rate", "2%", "--max-rate", "6%")])
def test_immunization_at_the_rate_or_in_the_middle_of_the_bounds(dedicate, options):
    found = dedicate("immunize", *options, "--json").json
    assert found["holdings"] == pytest.approx({"one": 5 / 1.04, "three": 5 * 1.04})


def test_immunization_with_no_rate_says_which_it_took(dedicate):
    rate = dedicate("immunize", "--json").json["rate"]
    assert 100 / 96 / (1 + rate) + 100 / 88 / (1 + rate) ** 3 == pytest.approx(2)
    assert f"{rate:.3%} is the yield of the bonds" in dedicate("immunize").out


def test_bounds_by_period_from_a_file(dedicate, tmp_path):
    (tmp_path / "bounds.csv").write_text("time,min_rate,max_rate\n2,0%,20%\n3,0%,3%\n")
    assert dedicate("risk-control", "--bounds", "bounds.csv", "--json").json["cost"] == pytest.approx(880 * 1.03)


def test_a_models_bounds_cost_more_at_higher_confidence_and_take_a_cap(dedicate):
    low, high, capped = (
        dedicate("risk-control", *VASICEK, *options, "--no-widths", "--json").json["cost"]
        for options in (("--confidence", "0.5"), ("--confidence", "99%"), ("--max-rate", "4%"))
    )
    assert low < high
    assert capped == pytest.approx(880 * 1.04)


def test_dated_liabilities_and_bonds_by_their_terms(dedicate):
    files = {"owed": "date,amount\n2025-06-30,1020\n", "bonds": "id,price,coupon,maturity\nT,99,4%,2025-06-30\n"}
    assert dedicate("cash-match", "--date", "2025-03-31", "--json", **files).json["cost"] == pytest.approx(1000)


def test_an_infeasible_problem_says_what_cannot_be_met_and_cash_mends_it(dedicate):
    early = "time,amount\n0.5,70\n1,100\n"
    refused = dedicate("cash-match", "--json", owed=early, expect=1)
    assert "time 0.5 cannot be met: the shortfall is 70.00" in refused.json["error"]
    assert dedicate("cash-match", "--cash", "--json", owed=early).json["holdings"] == pytest.approx(
        {"cash": 70, "one": 1}
    )


def test_many_dates_are_shown_by_year_and_drawn(dedicate, tmp_path):
    monthly = "time,amount\n" + "".join(f"{month / 12},100\n" for month in range(12, 61))
    shown = dedicate("risk-control", "--min-rate", "0", "--max-rate", "6%", "--chart", "plan.png", owed=monthly).out
    due_by_year = re.findall(r"^ *([1-5]) +[\d,.]+ +([\d,.]+) +-?[\d,.]+$", shown, re.MULTILINE)
    assert due_by_year == [("1", "100.00"), *((year, "1,200.00") for year in "2345")]
    assert "Wrote " in shown
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "needs bounds"),
        (("--min-rate", "2%"), "needs bounds"),
        (("--min-rate", "2", "--max-rate", "6"), "write it as 2% or 0.02"),
        (("--min-rate", "nan", "--max-rate", "6%"), "not a number"),
        (("--min-rate", "6%", "--max-rate", "2%"), "is above the highest"),
        (("--model", "cir"), "needs --long-rate, --mean-reversion, --short-rate, --volatility"),
        (("--volatility", "1%"), "no effect without --model"),
        (("--confidence", "90%"), "no effect without --model"),
        ((*VASICEK, "--drift", "1%"), "no effect with vasicek"),
        (("--rate", "3%"), "is for immunize"),
        (("--chart", "plan.pdf"), ".png or .svg"),
    ],
)
def test_bad_options_exit_with_2(dedicate, options, message):
    assert message in dedicate("risk-control", *options, expect=2).err
