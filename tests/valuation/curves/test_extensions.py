from typing import get_args

import numpy as np
import pytest
import QuantLib as ql
from python_calamine import CalamineWorkbook

from valuation.curves.corrected import CorrectedDipole, CorrectedMonopole
from valuation.curves.curve import Curve
from valuation.curves.extensions import (
    CoxIngersollRoss,
    Dipole,
    ExtensionKinds,
    FrozenSpot,
    GradedForward,
    HullWhite,
    Monopole,
    SmithWilson,
    Vasicek,
)
from valuation.curves.spec import CurveSpec
from valuation.errors import NoSolutionError
from valuation.hedging.implied import implied_hedge
from valuation.liabilities.cashflows import CashFlows
from valuation.types import BP

SPEC = CurveSpec()
RATES = np.array([0.34, 0.47, 0.68, 0.95, 1.24, 1.76, 2.33, 3.24]) / 100
CURVE = SPEC.build(RATES)
Z = float(CURVE.discount(30))
F = float(np.log(CURVE.discount(29.75) / Z) / 0.25)
PAST = np.array([0.5, 3.0, 10.0, 45.0, 90.0])
TAIL = CashFlows(30 + PAST, np.array([5.0, 4.0, 9.0, 3.0, 1.0]))
KINDS = [pytest.param(kind(), id=kind().kind) for kind in get_args(ExtensionKinds)]

MANISTRE = CorrectedMonopole(
    mean=0.0515,
    volatility=0.01,
    speed=0.2,
    cost_of_capital=0.05,
    diversification=0.8,
    shock=2.8,
    correlation=0.75,
    spot_volatility=0.01,
)


def forward(extension, years_past, curve=CURVE, step=1e-4):
    """The instantaneous forward rate."""
    times = curve.horizon + np.asarray(years_past)
    return (curve.log_discount(times - step, extension) - curve.log_discount(times + step, extension)) / (2 * step)


def at_horizon(extension):
    """K"""
    return float(TAIL.present_value(CURVE, extension)) / Z


def tail_hedge(extension):
    hedge = extension.tail_hedge(CURVE, TAIL.times, TAIL.amounts)
    return dict(zip(hedge.times, hedge.faces, strict=True))


def test_the_corrected_monopole_has_manistres_spreads():
    """Manistre (2009): 12.5 bp for convexity, 60 for capital and 113 for correlation leave 3.30%."""
    with_capital = MANISTRE.model_copy(update={"correlation": 0})
    convexity_alone = with_capital.model_copy(update={"cost_of_capital": 0})
    ultimate = [0.0515, *(forward(each, 150) for each in (convexity_alone, with_capital, MANISTRE))]
    assert -np.diff(ultimate) / BP == pytest.approx([12.5, 60, 113], abs=0.501)
    assert -np.diff(ultimate)[0] / BP == pytest.approx(12.5, abs=1e-4)
    assert ultimate[-1] == pytest.approx(0.0330, abs=0.5 * BP)


def test_smith_wilson_gives_eiopas_rates(shared_data):
    """EIOPA's risk-free rates for the euro on 2025-12-31, from their first 20 years."""
    workbook = CalamineWorkbook.from_path(shared_data / "euro" / "EIOPA_RFR_20251231_Term_Structures.xlsx")
    rows = workbook.get_sheet_by_name("RFR_spot_no_VA").to_python()
    years, published = np.array([row[:2] for row in rows if isinstance(row[0], float)]).T
    spec = CurveSpec(key_tenors=tuple(f"{year}y" for year in range(1, 21)), quotes="zero")
    discounts = spec.build(published[:20]).discount(years, SmithWilson(ultimate_forward=0.033, speed=0.073632))
    assert years[-1] == 150
    assert np.abs(discounts ** (-1 / years) - 1 - published).max() < 0.3 * BP


def test_smith_wilson_tends_to_its_ultimate_forward():
    assert forward(SmithWilson(ultimate_forward=0.042), 160) == pytest.approx(np.log(1.042), abs=1e-8)


def test_smith_wilson_says_what_to_change_when_it_turns_negative():
    with pytest.raises(NoSolutionError, match=r"Raise its speed from 0\.01"):
        SPEC.build(np.full(8, 0.12)).discount(100, SmithWilson(speed=0.01))


def test_the_simple_extensions_follow_their_definitions():
    assert CURVE.discount(TAIL.times, FrozenSpot()) == pytest.approx(Z ** (TAIL.times / 30), rel=1e-12)
    assert CURVE.discount(TAIL.times, Monopole(rate=0.04)) == pytest.approx(Z * 1.04**-PAST, rel=1e-12)
    assert forward(Dipole(), PAST) == pytest.approx(F, abs=1e-9)
    graded = np.interp(PAST, [0, 15], [F, np.log(1.05)])
    assert forward(GradedForward(final_rate=0.05, years=15), PAST) == pytest.approx(graded, abs=1e-9)


@pytest.mark.parametrize(
    ("extension", "model"),
    [
        (Vasicek(mean=0.045, speed=0.15, volatility=0.012), ql.Vasicek(F, 0.15, 0.045, 0.012)),
        (CoxIngersollRoss(mean=0.045, speed=0.15, volatility=0.06), ql.CoxIngersollRoss(F, 0.045, 0.15, 0.06)),
    ],
)
def test_short_rate_tails_match_quantlib(extension, model):
    expected = [Z * model.discountBond(0, years, F) for years in PAST]
    assert CURVE.discount(TAIL.times, extension) == pytest.approx(expected, rel=1e-10)


def test_hull_white_continues_a_curve_of_its_own_model():
    model = ql.Vasicek(0.04, 0.2, 0.05, 0.015)
    times = np.arange(121) / 4
    curve = Curve(times, np.log([model.discountBond(0, time, 0.04) for time in times]))
    expected = [model.discountBond(0, time, 0.04) for time in TAIL.times]
    assert curve.discount(TAIL.times, HullWhite(mean=0.05, volatility=0.015)) == pytest.approx(expected, rel=1e-5)
    assert curve.discount(TAIL.times, Vasicek(mean=0.05, volatility=0.015)) != pytest.approx(expected, rel=1e-3)


def test_the_corrected_monopoles_forward_rates():
    faded, theta = 1 - np.exp(-0.2 * PAST), 0.0515 - (30 * 0.01 * 0.75 * 0.01 + 0.05 * 0.8 * 2.8 * 0.01) / 0.2
    expected = F * (1 - faded) + theta * faded - 0.01**2 * (1 + 0.05 * 0.8 * 2.8**2) * faded**2 / (2 * 0.2**2)
    assert forward(MANISTRE, PAST) == pytest.approx(expected, abs=1e-9)


def test_the_corrected_dipoles_forward_rates():
    sigma, mean, beta, v, rho, price, u = 0.005, 0.0002, 0.3, 0.0004, -0.6, 0.05 * 0.8 * 2.8, PAST
    extension = CorrectedDipole(
        volatility=sigma, mean_slope=mean, slope_speed=beta, slope_volatility=v, correlation=rho
    )
    g = F - float(np.log(CURVE.discount(28.75) / CURVE.discount(29)) / 0.25)
    big_g = (np.exp(-beta * u) + beta * u - 1) / beta**2
    variance = sigma**2 * u**2 + 2 * rho * sigma * v * u * big_g + v**2 * (1 + price * 2.8) * big_g**2
    expected = F + g * (1 - np.exp(-beta * u)) / beta - 0.125 * sigma**2 * u + big_g * (beta * mean - price * v)
    assert forward(extension, u) == pytest.approx(expected - variance / 2, abs=1e-9)


@pytest.mark.parametrize("extension", [Monopole(), MANISTRE])
def test_a_monopole_holds_only_the_last_bond(extension):
    assert tail_hedge(extension) == pytest.approx({30: at_horizon(extension)}, rel=1e-8)


@pytest.mark.parametrize("extension", [Dipole(), CorrectedDipole()])
def test_a_dipole_is_long_the_last_bond_and_short_the_one_before(extension):
    value = at_horizon(extension)
    duration = CURVE.discount(TAIL.times, extension) @ (TAIL.amounts * PAST) / Z / value
    expected = {29.75: -value * duration / 0.25 * np.exp(-F * 0.25), 30: value * (1 + duration / 0.25)}
    assert tail_hedge(extension) == pytest.approx(expected, rel=1e-7)


def test_capital_is_the_diversified_cost_of_the_shock():
    def capital(extension, fall_in_log_discount):
        values = CURVE.discount(TAIL.times, extension) * TAIL.amounts
        return 0.8 * values @ np.expm1(fall_in_log_discount)

    faded = (1 - np.exp(-0.2 * PAST)) / 0.2
    dipole = CorrectedDipole(slope_speed=0.2, slope_volatility=0.0003)
    assert MANISTRE.capital(CURVE, TAIL.times, TAIL.amounts) == pytest.approx(capital(MANISTRE, 2.8 * 0.01 * faded))
    expected = capital(dipole, 2.8 * 0.0003 * (PAST - faded) / 0.2)
    assert dipole.capital(CURVE, TAIL.times, TAIL.amounts) == pytest.approx(expected)
    assert Dipole().capital(CURVE, TAIL.times, TAIL.amounts) is None


@pytest.mark.parametrize("extension", KINDS)
@pytest.mark.parametrize("rates", [RATES, RATES - 0.036], ids=["positive", "negative"])
def test_the_implied_hedge_moves_like_the_value(extension, rates):
    flows, curve = TAIL + CashFlows(np.array([0.0, 4.1, 30.0]), np.array([-1.0, 2.0, 3.0])), SPEC.build(rates)
    held = extension.anchored(curve)
    bumped = SPEC.dv01(lambda curves: flows.present_value(curves, held), rates)
    assert implied_hedge(flows, curve, extension).dv01(SPEC, rates) == pytest.approx(bumped, rel=1e-5, abs=1e-9)
    assert flows.present_value(curve, held) == pytest.approx(flows.present_value(curve, extension), rel=1e-12)


@pytest.mark.parametrize("extension", KINDS)
def test_an_extension_starts_where_the_curve_ends(extension):
    assert CURVE.discount([12, 30 + 1e-9], extension) == pytest.approx(CURVE.discount([12, 30]), rel=1e-9)
    assert not len(extension.tail_hedge(CURVE, np.empty(0), np.empty(0)).times)
