import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.valuation.hedging.dedication.problems import bond_list, flows, from_matrix, zeros
from valuation.errors import NoSolutionError
from valuation.hedging.dedication.immunization import both_sides, immunize, market_yield
from valuation.liabilities.cashflows import CashFlows


def test_a_barbell_about_one_liability_splits_its_value_by_the_lever_rule():
    value = 1000 / 1.05**4
    purchase = immunize(flows({4: 1000}), zeros(0.05, 1, 10), 0.05)
    assert purchase.units * purchase.bonds.prices == pytest.approx([value * 6 / 9, value * 3 / 9])


@given(st.integers(0, 10_000), st.floats(-0.01, 0.1))
def test_the_three_conditions_hold_by_finite_differences(seed, rate):
    random = np.random.default_rng(seed)
    times, due = np.arange(1.0, 16), np.r_[0, random.uniform(0, 100, 13), 0]
    bonds = from_matrix(times, np.eye(15), (1 + rate) ** -times * random.uniform(0.98, 1.02, 15))
    purchase = immunize(CashFlows(times, due), bonds, rate)

    down, level, up = ((purchase.units - due) @ (1 + rate + step) ** -times for step in (-1e-4, 0, 1e-4))
    held, owed = both_sides(CashFlows(times, due), purchase, rate)

    assert level >= -1e-7
    assert (up - down) / 2e-4 == pytest.approx(0, abs=0.01)
    assert held.first_derivative == pytest.approx(owed.first_derivative)
    assert (up - 2 * level + down) / 1e-8 == pytest.approx(held.second_derivative - owed.second_derivative, abs=0.05)
    assert held.second_derivative >= owed.second_derivative * (1 - 1e-9)


def test_the_cheaper_of_two_like_bonds_is_bought():
    bonds = bond_list(dear=(0.83, {4: 1}), cheap=(0.82, {4: 1}))
    assert immunize(flows({4: 1000}), bonds, 0.05).holdings == pytest.approx({"cheap": 1000})


@pytest.mark.parametrize(
    ("liabilities", "maturities", "obstacle"),
    [
        ({4: 1000}, (5, 10), r"duration of 4\.00 years cannot be matched.*z5"),
        ({12: 1000}, (5, 10), r"convexity cannot be reached.*z10"),
        ({1: 1000, 20: 1000}, (5, 10), "convexity cannot be reached"),
        ({1: 1000, 20: -1000}, (5, 10), "do not fall in value"),
    ],
)
def test_an_infeasible_problem_names_the_condition(liabilities, maturities, obstacle):
    with pytest.raises(NoSolutionError, match=obstacle):
        immunize(flows(liabilities), zeros(0.05, *maturities), 0.05)


@pytest.mark.parametrize("rate", [-0.005, 0.05])
def test_bonds_priced_at_one_rate_have_that_yield(rate):
    assert market_yield(zeros(rate, 1, 7, 30)) == pytest.approx(rate)
