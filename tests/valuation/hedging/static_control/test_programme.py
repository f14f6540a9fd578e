import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.valuation.hedging.static_control.problems import primal
from valuation.hedging.static_control import programme
from valuation.hedging.static_control.programme import optimise, tail_weights

UNBOUNDED = 3


def random_problem(seed, count, instruments, mispricing):
    random = np.random.default_rng(seed)
    payoffs = random.lognormal(0, 0.3, (instruments, count))
    losses = random.normal(size=instruments) @ payoffs + random.standard_t(3, count)
    return losses, payoffs, payoffs.mean(axis=1) * (1 + random.normal(0, mispricing, instruments))


def check_against_primal(losses, payoffs, prices, level):
    found, expected = optimise(losses, payoffs, prices, level), primal(losses, payoffs, prices, level)
    assert (found is None) == (expected.status == UNBOUNDED)
    if found:
        left = losses - found.holdings @ payoffs
        assert found.weights @ losses == pytest.approx(expected.fun, abs=1e-7)
        assert found.holdings @ prices + tail_weights(left, level) @ left == pytest.approx(expected.fun, abs=1e-7)
        assert payoffs @ found.weights == pytest.approx(prices, abs=1e-8)
    return found


@given(
    seed=st.integers(0, 10**6),
    count=st.integers(2, 300),
    instruments=st.integers(1, 12),
    mispricing=st.sampled_from([0.0, 0.02, 0.1]),
    level=st.sampled_from([0.0, 0.05, 0.4, 0.6, 0.9, 0.999]),
)
def test_any_problem_agrees_with_the_primal_or_is_unbounded_with_it(seed, count, instruments, mispricing, level):
    check_against_primal(*random_problem(seed, count, instruments, mispricing), level)


@pytest.mark.parametrize(("mispricing", "bounded"), [(0.02, True), (0.3, False)])
def test_the_answer_does_not_rest_on_a_good_start(monkeypatch, mispricing, bounded):
    monkeypatch.setattr(programme, "smoothed_optimum", lambda losses, rows, totals: np.zeros(len(rows)))
    assert bool(check_against_primal(*random_problem(1, 400, 8, mispricing), 0.6)) == bounded


def test_instruments_may_repeat_one_another_but_not_at_another_price():
    losses, payoffs, prices = random_problem(2, 200, 4, 0.01)
    assert check_against_primal(losses, payoffs[[0, 1, 2, 3, 0]], prices[[0, 1, 2, 3, 0]], 0.6)
    assert optimise(losses, payoffs[[0, 1, 0]], prices[[0, 1, 0]] + [0, 0, 1e-4], 0.6) is None


def test_the_tail_takes_a_part_share_of_the_scenario_at_its_edge():
    assert tail_weights(np.array([3.0, 9.0, 1.0, 7.0, 5.0]), 0.5) == pytest.approx([0, 0.4, 0, 0.4, 0.2])
