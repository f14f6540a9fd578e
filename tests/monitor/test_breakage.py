import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.assets import AssetPosition
from monitor.breakage import Rebalancing, month_to_date
from monitor.drift import hedge_drift
from monitor.gaps import measure_gaps
from monitor.inputs.curves.reader import read_curves
from monitor.inputs.options import CurveReadOptions
from monitor.limits import Limits
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.curves.zero_bonds import ZeroBonds

SPEC = CurveSpec()
RATES = np.linspace(0.02, 0.04, 8)
DAY = dt.date(2013, 5, 31)


def breakage(rebalancings, rates, liability_change=0.0, hessian=None):
    hessian = np.zeros((8, 8)) if hessian is None else hessian
    return month_to_date(
        rebalancings, rates, liability_change=liability_change, driver_change=0.0, hessian=hessian, spec=SPEC
    )


def test_malone_and_wangs_daily_asset_changes(shared_data):
    """Malone and Wang 2014, June 2013. The scale of 1.018 is fitted."""
    quotes = read_curves([shared_data / "swap" / "fred"], CurveReadOptions()).quotes
    rates = {day: SPEC.key_rates(curve)[0] for day, curve in quotes.items() if DAY <= day < dt.date(2013, 7, 1)}
    dv01 = np.array([-24, 137, 0, 368, 332, -806, -332, 0]) * 1e3 * 1.018
    opening = [Rebalancing(AssetPosition(DAY, 1e9, dv01), rates[DAY], dv01)]
    for day, millions in {3: 1.98, 4: -2.77, 20: -11.87, 24: -10.37}.items():
        today = dt.date(2013, 6, day)
        before = max(date for date in rates if date < today)
        change = breakage(opening, rates[today]).since(breakage(opening, rates[before])).asset_change
        assert change / 1e6 == pytest.approx(millions, abs=0.02)


def test_a_liability_that_falls_less_than_its_assets_is_a_loss():
    assets = AssetPosition.from_durations(DAY, 1e9, np.full(8, 0.5))
    result = breakage([Rebalancing(assets, RATES, assets.dv01)], RATES + 0.001, liability_change=-3e6)
    assert result.asset_change == pytest.approx(-4e6)
    assert result.amount == pytest.approx(1e6)


def test_asset_convexity_is_the_textbook_term_for_a_parallel_move():
    assets = AssetPosition.from_durations(DAY, 1e6, np.arange(8) / 4, convexity=80)
    assert assets.change(np.full(8, 0.01)) == pytest.approx(1e6 * (-7 * 0.01 + 0.5 * 80 * 0.01**2))
    assert assets.dv01_after(np.full(8, 0.01)).sum() == pytest.approx(100 * (-7 + 80 * 0.01))


@given(st.integers(0, 999))
def test_a_quadratic_liability_leaves_nothing_to_higher_orders_across_a_rebalancing(seed):
    random = np.random.default_rng(seed)
    slope, root = random.normal(0, 1e9, 8), random.normal(0, 1e5, (8, 8))
    hessian = root @ root.T
    middle, end = RATES + random.normal(0, 0.003, (2, 8))
    rebalancings = [
        Rebalancing(
            AssetPosition.from_durations(DAY, 1e9, random.normal(size=8), random.normal(0, 50)),
            rates,
            (slope + hessian @ (rates - RATES)) * 1e-4,
        )
        for rates in (RATES, middle)
    ]
    move = end - RATES
    result = breakage(rebalancings, end, slope @ move + move @ hessian @ move / 2, hessian)
    assert result.higher_order == pytest.approx(0, abs=1e-6)
    assert abs(result.convexity) > 1


def test_bonds_do_not_drift_from_themselves_but_a_changed_profile_does():
    bonds, moves = ZeroBonds(SPEC.years, np.arange(1.0, 9) * 1e6), MonthlyMoves.built_in(SPEC.years)
    opening, today = bonds.dv01(SPEC, RATES), bonds.dv01(SPEC, RATES + 0.01)
    assert hedge_drift(bonds, opening, today, SPEC, RATES + 0.01, moves).headline == 0
    drift = hedge_drift(bonds, opening, today + np.array([30, 0, 0, 0, 0, 0, -40, 0]), SPEC, RATES + 0.01, moves)
    assert drift.headline == pytest.approx(70 / np.abs(opening).sum())
    assert np.linalg.norm(drift.by_component) == pytest.approx(50)


def test_gaps_are_positive_where_the_assets_are_longer():
    gaps = measure_gaps(1e6, np.array([-100.0, -300]), 2e7, np.array([-300.0, -300]), 5e7)
    assert (gaps.duration, gaps.mix, gaps.convexity) == pytest.approx((2, 0.25, 30))


@pytest.mark.parametrize(
    ("measure", "value", "level"),
    [
        ("duration_gap", 0.1, None),
        ("duration_gap", -0.15, "warning"),
        ("duration_gap", 0.21, "breach"),
        ("breakage_mtd", 0.21, "breach"),
        ("breakage_mtd", -0.21, None),
    ],
)
def test_levels(measure, value, level):
    limits = Limits(**{measure: {"warning": 0.1, "breach": 0.2}})
    (reading,) = limits.read(dict.fromkeys(Limits.model_fields, value), {})
    assert reading.level == level


def test_a_tenors_own_limit_replaces_the_common_one():
    limits = Limits(key_rate_gap={"warning": 1, "breach": 2}, key_rate_gap_by_tenor={"7y": {"warning": 3, "breach": 4}})
    readings = limits.read(dict.fromkeys(Limits.model_fields), {"5y": 2.5, "7y": 2.5})
    assert {reading.limit: reading.level for reading in readings} == {
        "key_rate_gap_5y": "breach",
        "key_rate_gap_7y": None,
    }
