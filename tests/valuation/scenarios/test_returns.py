import numpy as np
import pytest

from valuation.curves.spec import CurveSpec
from valuation.hedging.static_control.settings import StaticControlAssumptions
from valuation.scenarios.returns import ReturnScenarios, quarters

CURVE = CurveSpec().build(np.linspace(0.01, 0.03, 8))


def test_a_fixed_growth_of_8_percent_has_manistres_long_forward_rate():
    """Manistre (2009): 1.08·e^(−0.16²) − 1 = 5.27%. The mean discount factor's standard error here is 0.7 bp a year."""
    times, expected = StaticControlAssumptions(growth=0.08).expected_index(CURVE, 0)
    discounts = ReturnScenarios.lognormal(times[::20], expected[::20], 0.16, 400_000, seed=3).discounts
    assert discounts[-1].mean() ** (-1 / 30) - 1 == pytest.approx(0.0527, abs=2e-4)
    assert (1 / discounts[-1]).mean() ** (1 / 30) - 1 == pytest.approx(0.08, abs=2e-4)
    assert np.log(discounts[2] / discounts[1]).std() == pytest.approx(0.16 * np.sqrt(5), rel=0.005)


def test_growth_at_a_premium_follows_the_opening_curve():
    times, expected = StaticControlAssumptions(risk_premium=0.03).expected_index(CURVE, 44.9)
    assert times[-1] == 45
    assert expected[[40, 180]] == pytest.approx([1.03**10 / CURVE.discount(10), 1.03**45 / CURVE.discount(30) ** 1.5])


def test_a_longer_liability_leaves_the_earlier_scenarios_as_they_were():
    short, long = (ReturnScenarios.lognormal(t, 1.07**t, 0.16, 50, seed=5) for t in (quarters(3), quarters(9)))
    assert np.array_equal(short.discounts, long.discounts[:13])


def test_a_payment_between_times_is_shared_between_them():
    scenarios = ReturnScenarios(np.array([0.0, 1.0, 3.0]), np.array([[1.0, 1.0], [0.9, 1.1], [0.5, 0.7]]))
    assert scenarios.at(np.array([1.5, 3.0])) == pytest.approx(np.array([[0.8, 1.0], [0.5, 0.7]]))
    assert scenarios.on_grid(np.array([0.0, 1.5]), np.array([2.0, 8.0])) == pytest.approx([2, 6, 2])
