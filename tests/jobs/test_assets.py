import datetime as dt

import numpy as np
import pytest

from tests.support.workspaces import START, TENORS, sample_workspace
from valuation.assets.holdings import Bond
from valuation.assets.terms import BondTerms
from valuation.curves.spec import CurveSpec

HOLDINGS = f"""\
date,id,type,face,price,coupon,maturity,start,side
{START},C,cash,1000000,,,,,
{START},Z,zero,30000000,45,,2045-04-28,,
{START},B,bond,2000000,101.5,4%,2033-01-28,,
{START},S,swap,5000000,,3.2%,2035-04-28,2025-04-28,receive
"""


@pytest.fixture
def sample(tmp_path):
    return sample_workspace(tmp_path)


def test_holdings_are_valued_at_their_prices_and_sum_to_the_position(sample):
    (position,) = sample("assets", "value", sample.write("held.csv", HOLDINGS), "--json").json["positions"]
    values = [holding["market_value"] for holding in position["holdings"]]
    assert values[:3] == pytest.approx([1e6, 13.5e6, 2e6 * (1.015 + 0.01)])
    assert position["market_value"] == pytest.approx(sum(values))
    for tenor in TENORS:
        assert position["dv01"][tenor] == pytest.approx(sum(h["dv01"][tenor] for h in position["holdings"]), abs=1e-4)
    assert "Total" in sample("assets", "value", sample.root / "held.csv").out
    assert sample("assets", "list", "--json").json == {"positions": []}


def test_importing_holdings_restates_the_days_with_a_full_revaluation_beside_the_constant_one(sample):
    sample("run", "--through", "2023-05-26")
    file = sample.write("held.csv", "id,type,face,price,maturity\nZ,zero,30000000,45,2045-04-28\n")
    (position,) = sample("assets", "import", file, "--date", START, "--json").json["positions"]
    days, spec, opening, last = sample.days(), CurveSpec(), sample.curves[START], sample.curves[dt.date(2023, 5, 26)]
    zero = Bond(30e6, BondTerms(dt.date(2045, 4, 28)), 45).flows(START, spec.build(opening)).portfolio
    full, constant = (sum(day[name] for day in days) for name in ("asset_change_full", "asset_change"))
    assert position["market_value"] == pytest.approx(13.5e6)
    assert not any(day["assets_matched"] for day in days)
    assert full == pytest.approx(zero.value(spec, last) - 13.5e6)
    by_dv01s_alone = np.array(list(position["dv01"].values())) @ (last - opening) * 1e4
    assert 0 < abs(full - constant) < abs(full - by_dv01s_alone) / 2


def test_durations_are_stored_once(sample):
    durations = [0, 0.1, 0.2, 0.3, 0.4, 1, 4, 7]
    assert "1 stored" in sample.import_assets(START, 2e7, durations, convexity=250).out
    assert "0 stored, 1 unchanged" in sample.import_assets(START, 2e7, durations, convexity=250).out
    (position,) = sample("assets", "list", "--json").json["positions"]
    assert list(position["dv01"].values()) == pytest.approx(-2e3 * np.array(durations))
    assert (position["convexity"], position["full_revaluation"]) == (250, False)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("B,bond", "B,mortgage", 'line 4, type: "mortgage" is not one of'),
        ("101.5", "", "line 4, price: the value is missing"),
        ("101.5", "1.015", "line 4: the price, 1.015, is far from"),
        ("2035-04-28,2025-04-28", "2035-03-10,2023-03-10", "line 5: the swap needs a fixing"),
        (f"{START},C", "2023-09-29,C", "line 2: holdings are valued on the curve of their date"),
    ],
)
def test_a_holding_that_cannot_be_valued_refuses_the_file(sample, old, new, message):
    refused = sample("assets", "import", sample.write("held.csv", HOLDINGS.replace(old, new)), expect=2)
    assert message in refused.err
    assert sample("assets", "list", "--json").json == {"positions": []}


def test_an_unusual_spread_is_pointed_out(sample):
    imported = sample("assets", "import", sample.write("held.csv", HOLDINGS.replace("101.5", "31.5")), "--json")
    (warning,) = imported.json["warnings"]
    assert "line 4: the price of B implies a spread of 1," in warning


ZERO = "id,type,face,price,maturity\nZ,zero,30000000,50,2043-05-15\n"


def test_holdings_carried_into_a_month_open_it_at_their_value_and_dv01s_on_its_curve(sample):
    sample("assets", "import", sample.write("held.csv", ZERO), "--date", START)
    sample("run", "--through", "2023-06-01")
    spec, june = CurveSpec(), sample.days()[-1]
    zero = Bond(30e6, BondTerms(dt.date(2043, 5, 15)), 50).flows(START, spec.build(sample.curves[START])).portfolio
    opening, close = (sample.curves[day] for day in (dt.date(2023, 5, 31), dt.date(2023, 6, 1)))
    value = zero.value(spec, close)
    assert value < 14e6
    assert june["asset_value"] == pytest.approx(value, rel=1e-4)
    assert june["asset_change"] == pytest.approx(value - zero.value(spec, opening), rel=0.01)
    (shocked,) = sample("what-if", "--shift", "1", "--json").json["blocks"]
    assert shocked["before"]["asset_value_full"] == pytest.approx(value)


def test_holdings_valued_on_another_curve_are_provisional_until_they_are_imported_again(sample):
    file = sample.write("held.csv", ZERO)
    sample("assets", "import", file, "--date", START)
    sample.edit_settings("version = 1\n", 'version = 1\n[curves]\ninterpolation = "linear"\n')
    sample("calibrate", "--date", START)
    assert "importing again" in sample("what-if", "--shift", "1").out
    sample("run", "--through", "2023-05-01")
    (day,) = sample.days()
    assert day["asset_change"] == pytest.approx(day["asset_change_full"], rel=0.01)
    assert day["provisional_reasons"] == [
        "the holdings of 2023-04-28 were valued on a different curve, and need importing again"
    ]
    sample("assets", "import", file, "--date", START)
    assert not sample.days()[0]["provisional"]
