import numpy as np
import pytest

from jobs.analysis.quick_liability import ByExpansion, ByProxy
from proxies.domain import Domain
from proxies.proxy import Proxy
from valuation.curves.spec import CurveSpec
from valuation.liabilities.cashflows import CashFlows
from valuation.types import BP


def test_beyond_the_domain_the_polynomial_gives_way_to_the_edges_slope_and_the_opening_convexity():
    """V = P₃(u) + 7v, where u is the rate over ±1% and v is another driver; P₃(1) = 1 and P₃′(1) = 6."""
    domain = Domain.box(["5y", "volatility"], [0.03, 0.2], 0.01)
    proxy = Proxy(domain, np.array([[0, 0], [3, 0], [0, 1]]), np.array([0.0, 1, 7]))
    found = ByProxy(proxy, np.array([[2e4]]))(np.array([[0.035], [0.06]]))
    assert found.pvfb == pytest.approx([-0.4375, 1 + 6 * 2 + 4])
    assert found.dv01[:, 0] / BP == pytest.approx([37.5, 600 + 400])
    assert found.in_domain.tolist() == [True, False]


@pytest.mark.parametrize("move_bp", [[-150] * 8, [100] * 8, [-77, -100, -120, -130, -141, -160, -177, -166]])
def test_the_expansion_of_a_long_annuity_is_near_its_revaluation_in_a_very_bad_month(move_bp):
    spec, flows = CurveSpec(), CashFlows(np.arange(1.0, 61), np.exp(-np.arange(60) / 25))
    rates, move = np.linspace(0.02, 0.034, 8), np.array(move_bp) * BP
    expansion = ByExpansion.of_cash_flows(flows, spec, rates)
    hedged = flows.present_value(spec.build(rates)) + expansion.dv01 @ move / BP
    exact = flows.present_value(spec.build(rates + move))
    assert expansion(rates + move).pvfb - hedged == pytest.approx(exact - hedged, rel=0.05)
    slopes = [
        (expansion(rates + move + bump).pvfb - expansion(rates + move - bump).pvfb) / 2 for bump in np.eye(8) * BP
    ]
    assert expansion(rates + move).dv01 == pytest.approx(slopes, rel=1e-4)
