import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from valuation.errors import ValuationError
from valuation.liabilities.cashflows import CashFlows
from valuation.liabilities.funding import break_even


def test_payments_are_sorted_and_those_at_one_time_added():
    flows = CashFlows([3, 1, 3], [5, 2, -1])
    assert flows.to_json() == {"times": [1, 3], "amounts": [2, 4]}
    assert [part.amounts.tolist() for part in flows.split(1)] == [[2], [4]]


@pytest.mark.parametrize(("times", "amounts"), [([1, 2], [1]), ([-0.1], [1]), ([1], [np.nan]), ([np.inf], [1])])
def test_impossible_cash_flows_are_refused(times, amounts):
    with pytest.raises(ValuationError):
        CashFlows(times, amounts)


@given(st.floats(-0.1, 0.5).filter(lambda rate: abs(rate) > 1e-4), st.integers(1, 120))
def test_the_irr_of_an_annuity_certain(rate, years):
    annuity = CashFlows(np.arange(1, years + 1), np.ones(years))
    assert annuity.irr((1 - (1 + rate) ** -years) / rate) == pytest.approx(rate, abs=1e-9)


def test_the_irr_is_the_one_nearest_zero_or_none():
    assert CashFlows([1, 2], [230, -132]).irr(100) == pytest.approx(0.1)
    assert CashFlows([1], [100]).irr(-5) is None


def test_no_irr_is_made_up_where_every_rate_fits():
    assert CashFlows([0], [100]).irr(100) is None


def test_break_even_finds_the_root_of_a_falling_deficit():
    assert break_even(lambda rate: np.exp(-3 * rate) - 0.5, 0.085) == pytest.approx(np.log(2) / 3)
    assert break_even(lambda rate: 5.0, 0.085) is None
