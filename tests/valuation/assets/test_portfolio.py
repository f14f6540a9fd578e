import json

import numpy as np
import pytest

from valuation.assets.portfolio import Portfolio
from valuation.curves.spec import CurveSpec
from valuation.errors import ValuationError


def test_a_zero_has_the_closed_form_sensitivities():
    spec, rates = CurveSpec(quotes="zero", zero_compounding="continuous"), np.full(8, 0.03)
    zero, value = Portfolio.netted([10.0], [1e6]), 1e6 * np.exp(-0.3)
    assert zero.value(spec, rates) == pytest.approx(value)
    assert zero.dv01(spec, rates) == pytest.approx([0, 0, 0, 0, 0, 0, -10e-4 * value, 0], abs=1e-6)
    assert zero.second_derivative(spec, rates) == pytest.approx(100 * value, rel=1e-6)


def test_portfolios_net_by_time():
    total = Portfolio.netted([2, 1, 2], [1, 5, 3]) + Portfolio.netted([2], [2]) * -3 + Portfolio.cash(7)
    assert (total.times.tolist(), total.amounts.tolist()) == ([0, 1, 2], [7, 5, -2])


def test_a_stored_portfolio_comes_back_and_a_newer_one_is_refused():
    stored = json.loads(json.dumps(Portfolio.netted([0.1, 1 / 3], [1e-3, 2 / 7]).to_json()))
    assert Portfolio.from_json(stored).amounts.tolist() == [1e-3, 2 / 7]
    with pytest.raises(ValuationError, match="Upgrade"):
        Portfolio.from_json(stored | {"version": 2})
    with pytest.raises(ValuationError, match="not a stored portfolio"):
        Portfolio.from_json({})
