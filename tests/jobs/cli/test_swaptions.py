import tomllib

import pytest

from tests.support.cli import almwatch
from tests.support.workspaces import START, sample_workspace
from tests.valuation.scenarios.test_swaptions import normal_volatility
from valuation.curves.spec import CurveSpec
from valuation.scenarios.hull_white import HullWhite


def test_the_printed_settings_hold_the_parameters_behind_the_quotes(tmp_path):
    sample = sample_workspace(tmp_path, settings='[reading]\nunits = "percent"')
    curve = CurveSpec().build(sample.curves[START])
    rows = [
        ",".join(
            [
                f"{expiry}y",
                *(f"{1e4 * normal_volatility(curve, 0.04, 0.009, expiry, tenor, 2):.3f}" for tenor in (2, 25)),
            ]
        )
        for expiry in (1, 10)
    ]
    file = sample.write("vols.csv", "\n".join(["expiry,2y,25y", *rows]))

    found = sample("swaptions", file, "--date", START, "--chart", tmp_path / "fit.png", "--json").json

    model = HullWhite(**tomllib.loads(found["settings"])["blocks"]["liabilities"]["hull_white"])
    assert (model.mean_reversion, model.volatility) == pytest.approx((0.04, 0.009), abs=2e-5)
    assert found["largest_error"] < 1e-6
    assert "end after 30y" in found["notes"][0]
    assert found["settings"] in sample("swaptions", file, "--date", START).out


def test_a_fit_that_should_not_be_trusted_says_why(tmp_path):
    (tmp_path / "vols.csv").write_text("expiry,5y\n1y,20\n10y,30\n")
    shown = almwatch("swaptions", tmp_path / "vols.csv", "--rate", "-0.5%").out
    assert "end of its range" in shown
    assert "Black volatilities" in shown
