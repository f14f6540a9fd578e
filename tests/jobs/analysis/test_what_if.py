import pytest

from tests.support.workspaces import START, sample_workspace

DAY, LATER = "2023-05-10", "2023-05-24"
BOND = """
def pvfb(curve):
    return 1e6 * float(curve.discount(9.0))
"""


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    sample = sample_workspace(tmp_path_factory.mktemp("what-if"))
    held = f"date,id,type,face,price,maturity\n{START},Z,zero,30000000,45,2045-04-28\n"
    sample("assets", "import", sample.write("held.csv", held))
    sample("run", "--through", LATER)
    return sample


def what_if(sample, *options):
    return sample("what-if", "--json", *options).json["blocks"][0]


def test_the_move_that_happened_gives_the_figures_that_were_stored(sample):
    result = what_if(sample, "--date", DAY, "--from", DAY, "--to", LATER)
    days = [day for day in sample.days() if day["date"] > DAY]
    for name in ("pvfb", "asset_value", "duration_gap", "dv01"):
        assert result["after"][name] == pytest.approx(days[-1][name])
    assert result["surplus_change"] == pytest.approx(-sum(day["breakage"] for day in days))
    revalued = result["after"]["asset_value_full"] - result["before"]["asset_value_full"]
    assert revalued == pytest.approx(sum(day["asset_change_full"] for day in days))


def test_typed_shocks_add_up_and_follow_the_dv01s(sample):
    result = what_if(sample, "--shift", "-0.005%", "--key-rate", "120m=+1bp")
    dv01 = sample.days()[-1]["dv01"]
    assert result["date"] == LATER
    assert result["liability_change"] == pytest.approx(dv01["10y"] - 0.5 * sum(dv01.values()), rel=0.01)
    assert what_if(sample, "--shift", 0)["surplus_change"] == pytest.approx(0, abs=1e-6)


def test_the_tables_and_the_chart(sample, tmp_path):
    shown = sample("what-if", "--shift", 100, "--chart", tmp_path / "gaps.png").out
    assert "Surplus, revalued in full" in shown
    assert (tmp_path / "gaps.png").stat().st_size > 5000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "Give a shock"),
        (("--shift", "0.01"), "looks like a decimal. Write 100"),
        (("--shift", "nan"), "not a number"),
        (("--shift", "9000"), "too large"),
        (("--key-rate", "6y=5"), "not one of the key tenors"),
        (("--key-rate", "10y"), "equals sign"),
        (("--key-rate", "1y=5", "--key-rate", "12m=5"), "twice"),
        (("--key-rate", "30y=1900"), "make no curve"),
        (("--from", DAY), "both --from and --to"),
        (("--from", "2020-03-02", "--to", DAY), "no curve for 2020-03-02"),
        (("--driver", "volatility=0.001"), 'no driver "volatility"'),
        (("--shift", "5", "--date", "2023-05-13"), "not a business day"),
    ],
)
def test_a_shock_that_makes_no_sense_is_refused(sample, options, message):
    assert message in sample("what-if", *options, expect=2).err


def test_outside_the_proxys_range_the_full_model_takes_over(tmp_path):
    sample = sample_workspace(tmp_path, liabilities='kind = "python"\nfile = "model.py"\nproxy = { curves = 512 }')
    sample.write("model.py", BOND)
    sample("calibrate", "--date", START)
    inside, outside = what_if(sample, "--shift", 10), what_if(sample, "--shift", 600)
    assert (inside["in_domain"], inside["method"]) == (True, "proxy")
    assert (outside["in_domain"], outside["method"]) == (False, "full model")
    assert "outside the proxy's range" in outside["notes"][0]


def test_a_date_before_the_block_starts_is_refused_with_its_start(sample):
    assert f"starts on {START}" in sample("what-if", "--shift", "1", "--date", "2023-04-25", expect=2).err
